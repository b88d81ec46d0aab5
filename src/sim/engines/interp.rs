//! The reference interpreter as an engine.

use std::sync::Arc;

use super::{Engine, Stop};
use crate::language::kernel::{ProbeKey, Probes, Program, SignalRole, Stmt};
use crate::language::semantics::{Event, Interpreter, Reaction, State};
use crate::sim::{Channel, Frame};

pub struct Interp {
    interpreter: Interpreter,
    probes: Arc<Probes>,
    instants: u64,
}

impl Interp {
    pub fn new(program: Program, probes: Arc<Probes>) -> Self {
        Self { interpreter: Interpreter::new(program), probes, instants: 0 }
    }

    fn show(&self, frame: &mut Frame, instant: usize, key: ProbeKey, value: u64) {
        if let Some(probe) = self.probes.find(key) {
            frame.outputs.set(frame.layout.probes[probe].1, instant, value);
        }
    }

    fn observe(&self, reaction: &Reaction, frame: &mut Frame, instant: usize) {
        for (port, &channels) in frame.layout.outputs.ports.iter() {
            frame.outputs.set_port(channels, instant, reaction.port(port));
        }
        if !frame.layout.checks.is_empty() {
            reaction.broken().for_each(|check| frame.outputs.set(frame.layout.channel_of(check), instant, 1));
        }
        if self.probes.list.is_empty() {
            return;
        }
        for signal in
            reaction.signals.live.iter().map(|&id| &reaction.signals.all[id]).filter(|it| it.status == Some(true))
        {
            self.show(frame, instant, ProbeKey::Signal(signal.signal), 1);
            self.show(frame, instant, ProbeKey::Value(signal.signal), signal.value.unwrap_or(0));
        }
        let tree = &self.interpreter.program.tree;
        for event in &reaction.record.events {
            let key = match *event {
                Event::Runs(id) if matches!(tree[id].stmt, Stmt::Emit(..)) => ProbeKey::Emission(tree[id].origin),
                Event::Tests(origin, true) => ProbeKey::Holds(origin),
                Event::Tests(origin, false) => ProbeKey::Fails(origin),
                _ => continue,
            };
            self.show(frame, instant, key, 1);
        }
    }

    fn unknown(&self, reaction: &Reaction, frame: &Frame) -> Vec<Channel> {
        let (layout, mut unknown) = (&frame.layout, Vec::new());
        for it in reaction.signals.live.iter().map(|&id| &reaction.signals.all[id]) {
            let probe = |key| self.probes.find(key).map(|probe| layout.probes[probe].1);
            let (status, value) = match self.interpreter.program.symbols.signals[it.signal].role {
                SignalRole::Port(port) => {
                    (layout.outputs.ports[port].status, layout.outputs.ports[port].value.map(|it| it.0))
                }
                _ => (probe(ProbeKey::Signal(it.signal)), probe(ProbeKey::Value(it.signal))),
            };
            unknown.extend(status.filter(|_| it.status.is_none()).into_iter().chain(value.filter(|_| !it.is_settled)));
        }
        unknown
    }
}

impl Engine for Interp {
    fn reset(&mut self) {
        self.interpreter.state.reset();
    }

    fn power_up(&mut self) {
        self.interpreter.state = State::default();
    }

    fn run_block(&mut self, frame: &mut Frame) -> Result<(), Box<Stop>> {
        frame.outputs.0.fill(0);
        for instant in 0..frame.length {
            self.instants += 1;
            self.interpreter
                .state
                .pauses
                .iter()
                .for_each(|&pause| self.show(frame, instant, ProbeKey::Pause(pause), 1));
            let mut reaction = self.interpreter.react(&|port| frame.input(port, instant));
            self.observe(&reaction, frame, instant);
            let fault =
                reaction.fault.take().map(|fault| fault.note(format!("this happens in instant {}", self.instants)));
            let stuck = reaction.is_stuck.then(|| reaction.not_constructive(&self.interpreter.program, self.instants));
            if let Some(problem) = stuck.or(fault) {
                frame.length = instant + 1;
                frame.count();
                return Err(Box::new(Stop { problem, unknown: self.unknown(&reaction, frame) }));
            }
        }
        frame.count();
        Ok(())
    }
}
