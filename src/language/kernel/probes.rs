//! The points of a program that waveforms and coverage observe. Every engine reports the same list.

use smol_str::format_smolstr;

use super::{PauseId, Program, SignalId, SignalRole, Stmt};
use crate::base::model::{OriginId, Probe, ProbeId, ProbeKind};
use crate::base::support::{HashMap, Name, PrimaryMap};

/// What identifies a probe in every copy that rewriting makes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum ProbeKey {
    Signal(SignalId),
    Value(SignalId),
    Pause(PauseId),
    Emission(OriginId),
    /// A test that holds, or a delay that elapses.
    Holds(OriginId),
    Fails(OriginId),
}

#[derive(Default)]
pub struct Probes {
    pub list: PrimaryMap<ProbeId, Probe>,
    ids: HashMap<ProbeKey, ProbeId>,
}

impl Probes {
    pub fn of(program: &Program, wanted: impl Fn(ProbeKind) -> bool) -> Self {
        let mut probes = Self::default();
        let mut add = |key: ProbeKey, kind: ProbeKind, name: &Name, origin: OriginId| {
            if wanted(kind) {
                probes.ids.entry(key).or_insert_with(|| probes.list.push(Probe { kind, name: name.clone(), origin }));
            }
        };
        let (symbols, tree) = (&program.symbols, &program.tree);
        let (holds, fails, elapses) = ("test holds".into(), "test fails".into(), "delay elapses".into());
        for (_, node) in tree.preorder(program.root) {
            let origin = node.origin;
            match &node.stmt {
                Stmt::Signal(signals, _) => {
                    for &id in signals.iter().filter(|&&id| symbols.signals[id].role == SignalRole::Local) {
                        let signal = &symbols.signals[id];
                        let name = program.origins.name(signal.origin);
                        add(ProbeKey::Signal(id), ProbeKind::Signal, name, signal.origin);
                        if let Some(ty) = symbols.signal_type(id) {
                            let name = format_smolstr!("{name}_value");
                            add(ProbeKey::Value(id), ProbeKind::Value(ty), &name, signal.origin);
                        }
                    }
                }
                Stmt::Pause(pause) => {
                    add(ProbeKey::Pause(*pause), ProbeKind::Pause, program.origins.name(origin), origin)
                }
                Stmt::Emit(signal, _) if symbols.signals[*signal].role != SignalRole::Trap => {
                    add(ProbeKey::Emission(origin), ProbeKind::Emission, &symbols.signals[*signal].name, origin);
                }
                Stmt::Branch(..) if !symbols.implied_tests.contains(&origin) => {
                    add(ProbeKey::Holds(origin), ProbeKind::Branch, &holds, origin);
                    add(ProbeKey::Fails(origin), ProbeKind::Branch, &fails, origin);
                }
                Stmt::Suspend(..) => add(ProbeKey::Holds(origin), ProbeKind::Branch, &holds, origin),
                Stmt::Abort(_, cases) => {
                    cases
                        .iter()
                        .for_each(|case| add(ProbeKey::Holds(case.origin), ProbeKind::Branch, &elapses, case.origin));
                }
                _ => {}
            }
        }
        probes
    }

    pub fn find(&self, key: ProbeKey) -> Option<ProbeId> {
        if self.ids.is_empty() { None } else { self.ids.get(&key).copied() }
    }
}
