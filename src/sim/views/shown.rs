//! The things that a waveform can show, and the patterns that choose among them.

use std::sync::Arc;

use crate::base::model::{InstanceId, Origins, ProbeKind, Type};
use crate::base::support::Name;
use crate::hardware::netlist::Pin;
use crate::sim::frame::Block;
use crate::sim::{Channel, Frame, Layout};

/// Names with `*` for any characters and `?` for one. With none, all is chosen but the words of memories.
#[derive(Clone, Default)]
pub struct Patterns(pub Vec<String>);

fn matches(pattern: &str, name: &str) -> bool {
    let (pattern, name) = (pattern.as_bytes(), name.as_bytes());
    // After a mismatch, the last `*` takes one character more.
    let (mut at, mut read, mut last_star) = (0, 0, None);
    while read < name.len() {
        match (pattern.get(at), &mut last_star) {
            (Some(b'*'), _) => (at, last_star) = (at + 1, Some((at + 1, read))),
            (Some(&wanted), _) if wanted == b'?' || wanted == name[read] => (at, read) = (at + 1, read + 1),
            (_, Some((after, taken))) => (at, read, *taken) = (*after, *taken + 1, *taken + 1),
            (_, None) => return false,
        }
    }
    pattern[at..].iter().all(|&byte| byte == b'*')
}

/// A pattern may give the name alone or after its instances, and an array for its elements.
fn is_named_by(pattern: &str, origins: &Origins, instance: InstanceId, name: &str) -> bool {
    let whole = name.split_once('[').map_or(name, |(array, _)| array);
    let is_meant = |name| matches(pattern, name) || matches(pattern, &origins.qualified(instance, name, "."));
    is_meant(name) || is_meant(whole)
}

impl Patterns {
    pub fn choose(&self, origins: &Origins, instance: InstanceId, name: &str) -> bool {
        self.0.is_empty() || self.0.iter().any(|pattern| is_named_by(pattern, origins, instance, name))
    }

    /// A word of a memory has to be asked for with its brackets.
    pub fn choose_word(&self, origins: &Origins, instance: InstanceId, name: &str) -> bool {
        self.0.iter().any(|pattern| pattern.contains('[') && is_named_by(pattern, origins, instance, name))
    }

    /// The first pattern that chooses nothing, and the names that there are.
    pub fn idle(&self, layout: &Layout) -> Option<(&str, Vec<Name>)> {
        let all = Shown::all(layout, &Self::default());
        let idle =
            self.0.iter().find(|&it| !all.iter().any(|shown| shown.is_chosen(&Self(vec![it.clone()]), layout)))?;
        Some((idle, all.into_iter().map(|shown| shown.name).collect()))
    }
}

#[derive(Clone)]
pub enum Form {
    Bit,
    /// It counts only while `status` is 1, if there is one.
    Value {
        ty: Type,
        status: Option<Channel>,
    },
    /// An index into these.
    Text(Arc<[Name]>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    Input(Pin),
    Output(Pin),
    Probe(ProbeKind),
}

impl Source {
    /// Whether their channels are in the same block.
    pub fn is_beside(self, other: Self) -> bool {
        matches!(self, Self::Input(_)) == matches!(other, Self::Input(_))
    }
}

#[derive(Clone)]
pub struct Shown {
    pub name: Name,
    /// For a value beside a status, the name of that.
    pub owner: Option<Name>,
    pub instance: InstanceId,
    pub source: Source,
    pub channel: Channel,
    pub form: Form,
}

impl Shown {
    /// The pins in their order, inputs first, and then the probes. A value follows its status.
    pub fn all(layout: &Layout, patterns: &Patterns) -> Vec<Self> {
        let mut all = Vec::new();
        for (side, source) in [(&layout.inputs, Source::Input as fn(_) -> _), (&layout.outputs, Source::Output)] {
            for &(pin, channel) in &side.pins {
                let (own, status) = (&layout.interface.ports[pin.port()].name, side.ports[pin.port()].status);
                let form = pin.ty(&layout.interface).map_or(Form::Bit, |ty| Form::Value { ty, status });
                let owner = Some(own.clone()).filter(|_| status.is_some_and(|status| status != channel));
                let name = if owner.is_some() { format!("{own}_value").into() } else { own.clone() };
                all.push(Self { name, owner, instance: InstanceId::TOP, source: source(pin), channel, form });
            }
        }
        let mut last_status = None;
        for &(ref probe, channel) in layout.probes.values().filter(|(probe, _)| probe.kind.is_in_waveforms()) {
            let (owner, status) = last_status.clone().filter(|_| matches!(probe.kind, ProbeKind::Value(_))).unzip();
            let form = match probe.kind.ty() {
                Some(ty) => Form::Value { ty, status },
                None if probe.kind == ProbeKind::Thread => Form::Text(probe.places.clone()),
                None => {
                    last_status = Some((probe.name.clone(), channel));
                    Form::Bit
                }
            };
            let instance = layout.origins[probe.origin].instance;
            all.push(Self {
                name: probe.name.clone(),
                owner,
                instance,
                source: Source::Probe(probe.kind),
                channel,
                form,
            });
        }
        all.retain(|shown| shown.is_chosen(patterns, layout));
        all
    }

    fn is_chosen(&self, patterns: &Patterns, layout: &Layout) -> bool {
        [&self.name].into_iter().chain(&self.owner).any(|name| patterns.choose(&layout.origins, self.instance, name))
    }

    pub fn block<'f>(&self, frame: &'f Frame) -> &'f Block {
        if let Source::Input(_) = self.source { &frame.inputs } else { &frame.outputs }
    }

    /// Whether it is among the output channels that are ⊥.
    pub fn is_among(&self, unknown: &[Channel]) -> bool {
        !matches!(self.source, Source::Input(_)) && unknown.contains(&self.channel)
    }
}

#[test]
fn a_star_takes_what_it_must() {
    let cases = [
        ("*", "", true),
        ("a*b*c", "abbbc", true),
        ("a*b", "abc", false),
        ("M[1?]", "M[12]", true),
        ("M[1?]", "M[1]", false),
    ];
    for (pattern, name, expected) in cases {
        assert_eq!(matches(pattern, name), expected, "{pattern} {name}");
    }
}
