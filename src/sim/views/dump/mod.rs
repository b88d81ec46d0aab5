//! Waveform files, streamed. An instant is a clock cycle that begins with a rising edge.

mod fst;
mod period;
mod vcd;

use std::io;

pub use self::fst::Fst;
pub use self::period::Period;
pub use self::vcd::Vcd;
use super::shown::{Form, Patterns, Shown, Source};
use crate::base::model::{InstanceId, Strings};
use crate::base::support::names::{Namespace, identifier};
use crate::base::support::{HashMap, Name, SecondaryMap, mask, ones};
use crate::hardware::emit::{Ports, Selection, VerilogOptions};
use crate::sim::{BLOCK, Channel, Frame, Layout};

/// One step of the header of a file.
pub enum Declaration {
    Scope(Name),
    EndOfScope,
    /// They are numbered from 0, and that is the clock.
    Variable(Selection, Form),
}

/// A variable by its number, and its new value; `None` is ⊥.
pub type Change = (u32, Option<u64>);

pub trait Format {
    fn declare(&mut self, declarations: &[Declaration], period: Period) -> io::Result<()>;

    /// `time` is later than any before.
    fn change(&mut self, time: u64, changes: &[Change], strings: &Strings) -> io::Result<()>;

    fn finish(&mut self, time: u64) -> io::Result<()>;
}

pub struct Dump<F> {
    pub format: F,
    /// Each with its value in the file so far. They are numbered from 1.
    variables: Vec<(Shown, Option<u64>)>,
    /// Those of each instant of a block.
    changes: Vec<Vec<Change>>,
    period: u64,
    /// The instants before the next.
    instants: u64,
}

/// Gives the things shown in the order of their declarations. Ports have their Verilog names.
fn declarations(layout: &Layout, all: Vec<Shown>) -> (Vec<Declaration>, Vec<Shown>) {
    let (origins, ports) = (&layout.origins, Ports::new(&layout.interface, &VerilogOptions::default()));
    let (inputs, outputs): (HashMap<_, _>, HashMap<_, _>) =
        (ports.inputs.into_iter().collect(), ports.outputs.into_iter().collect());
    let (mut inside, mut children) =
        (SecondaryMap::<InstanceId, Vec<_>>::new(), SecondaryMap::<InstanceId, Vec<_>>::new());
    all.into_iter().for_each(|shown| inside[shown.instance].push(shown));
    origins.instances.keys().filter_map(|id| Some((origins.parent(id)?, id))).for_each(|it| children[it.0].push(it.1));

    let clock = Declaration::Variable(Selection { port: "clk".into(), low: None, width: 1 }, Form::Bit);
    let (mut list, mut order, mut taken) =
        (vec![Declaration::Scope(ports.module), clock], Vec::new(), Namespace::default());
    ["clk"]
        .into_iter()
        .chain(ports.declared.iter().map(|port| port.name.as_str()))
        .for_each(|name| taken.reserve(name));
    // `None` closes a scope.
    let mut pending = vec![Some(InstanceId::TOP)];
    while let Some(step) = pending.pop() {
        let Some(instance) = step else {
            // One with nothing to show is left out.
            let is_empty = list.pop_if(|last| matches!(last, Declaration::Scope(_))).is_some();
            list.extend((!is_empty).then_some(Declaration::EndOfScope));
            continue;
        };
        if instance != InstanceId::TOP {
            list.push(Declaration::Scope(origins.instances[instance].name.clone()));
            taken = Namespace::default();
        }
        for shown in std::mem::take(&mut inside[instance]) {
            let name = match shown.source {
                Source::Input(pin) => inputs[&pin].clone(),
                Source::Output(pin) => outputs[&pin].clone(),
                _ => Selection { port: taken.fresh(&identifier(&shown.name)), low: None, width: shown.channel.width },
            };
            list.push(Declaration::Variable(name, shown.form.clone()));
            order.push(shown);
        }
        pending.extend([None].into_iter().chain(children[instance].iter().rev().copied().map(Some)));
    }
    (list, order)
}

impl<F: Format> Dump<F> {
    /// So many instants come before the first that it is given.
    pub fn new(mut format: F, layout: &Layout, patterns: &Patterns, period: Period, instants: u64) -> io::Result<Self> {
        let (declarations, order) = declarations(layout, Shown::all(layout, patterns));
        format.declare(&declarations, period)?;
        let variables = order.into_iter().map(|shown| (shown, None)).collect();
        Ok(Self { format, variables, changes: vec![Vec::new(); BLOCK], period: period.ticks(), instants })
    }

    fn time(&self, instants: u64) -> io::Result<u64> {
        instants.checked_mul(self.period).ok_or_else(|| io::Error::other("the time no longer fits in 64 bits"))
    }

    /// `unknown` are the output channels that are ⊥ in the block's last instant.
    pub fn block(&mut self, frame: &Frame, unknown: &[Channel]) -> io::Result<()> {
        for (number, (shown, last)) in (1..).zip(&mut self.variables).filter(|_| frame.length > 0) {
            let is_unknown = shown.is_among(unknown);
            let length = frame.length - usize::from(is_unknown);
            record(shown, last, frame, length, |instant, value| self.changes[instant].push((number, Some(value))));
            self.changes[frame.length - 1].extend(is_unknown.then_some((number, None)));
        }
        self.time(self.instants.saturating_add(frame.length as u64))?;
        for changes in &mut self.changes[..frame.length] {
            changes.push((0, Some(1)));
            self.format.change(self.instants * self.period, changes, &frame.strings)?;
            self.format.change(self.instants * self.period + self.period / 2, &[(0, Some(0))], &frame.strings)?;
            changes.clear();
            self.instants += 1;
        }
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<F> {
        let end = self.time(self.instants)?;
        self.format.finish(end).map(|()| self.format)
    }
}

/// Tells `change` of each of the first `length` instants in which `shown` has a new value. One beside a status stays as it
/// was last given.
fn record(shown: &Shown, last: &mut Option<u64>, frame: &Frame, length: usize, mut change: impl FnMut(usize, u64)) {
    let block = shown.block(frame);
    let status = match shown.form {
        Form::Bit => {
            let levels = block.0[shown.channel.offset];
            let changed = (levels ^ (levels << 1 | last.unwrap_or(!levels & 1))) & mask(length as u32);
            ones(changed).for_each(|instant| change(instant, levels >> instant & 1));
            return *last = Some(levels >> length.saturating_sub(1) & 1);
        }
        Form::Value { status, .. } => status,
        Form::Text(_) => None,
    };
    let given = status.map_or(u64::MAX, |status| block.0[status.offset]);
    for instant in ones((given | u64::from(last.is_none())) & mask(length as u32)) {
        let word = if given >> instant & 1 == 1 { block.get(shown.channel, instant) } else { 0 };
        if last.replace(word) != Some(word) {
            change(instant, word);
        }
    }
}
