//! The reference interpreter as an engine.

use std::sync::Arc;

use super::{Engine, Stop};
use crate::base::model::ProbeId;
use crate::base::support::{EntityRef, SecondaryMap};
use crate::language::kernel::{CountId, ProbeKey, Probes, Program, SignalRole, Stmt, StmtId};
use crate::language::semantics::{Event, Interpreter, Reaction, State};
use crate::sim::{Channel, Frame};

pub struct Interp {
    interpreter: Interpreter,
    probes: Arc<Probes>,
    keys: Vec<(ProbeId, ProbeKey)>,
    /// The statement that each count times.
    scopes: SecondaryMap<CountId, StmtId>,
    instants: u64,
}

impl Interp {
    pub fn new(program: Program, probes: Arc<Probes>) -> Self {
        let mut scopes = SecondaryMap::new();
        for (_, node) in program.tree.preorder(program.root) {
            if let Stmt::Repeat(_, body) | Stmt::Abort(body, _) = node.stmt {
                node.stmt.counts().into_iter().for_each(|count| scopes[count] = body);
            }
        }
        Self { interpreter: Interpreter::new(program), keys: probes.keys(), probes, scopes, instants: 0 }
    }

    /// Shows what holds when the instant begins.
    fn observe_state(&self, frame: &mut Frame, instant: usize) {
        let (state, program, selected) =
            (&self.interpreter.state, &self.interpreter.program, self.interpreter.selected());
        let mut show = |probe: ProbeId, value| frame.outputs.set(frame.layout.probes[probe].1, instant, value);
        for &pause in &state.pauses {
            self.probes.find(ProbeKey::Pause(pause)).into_iter().for_each(|probe| show(probe, 1));
            self.probes.thread_at(pause).into_iter().for_each(|(thread, place)| show(thread, place));
        }
        for &(probe, key) in &self.keys {
            match key {
                ProbeKey::Count(count) if selected[self.scopes[count].index()] => show(probe, state.counts[count]),
                ProbeKey::Word(memory, address) => show(probe, state.word(program, memory, address)),
                _ => {}
            }
        }
    }

    fn show(&self, frame: &mut Frame, instant: usize, key: ProbeKey, value: u64) {
        if let Some(probe) = self.probes.find(key) {
            frame.outputs.set(frame.layout.probes[probe].1, instant, value);
        }
    }

    fn observe(&self, reaction: &Reaction, frame: &mut Frame, instant: usize) {
        for (port, _) in frame.layout.interface.outputs() {
            if let given @ Some(_) = reaction.port(port) {
                frame.outputs.set_port(frame.layout.outputs.ports[port], instant, given);
            }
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
        for &(probe, key) in &self.keys {
            if let ProbeKey::Variable(variable) = key {
                frame.outputs.set(frame.layout.probes[probe].1, instant, self.interpreter.state.store[variable]);
            }
        }
        for write in &reaction.record.writes {
            self.show(frame, instant, ProbeKey::Write(write.origin), 1);
            self.show(frame, instant, ProbeKey::Address(write.origin), write.address);
            self.show(frame, instant, ProbeKey::Data(write.origin), write.value);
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
            if !self.probes.list.is_empty() {
                self.observe_state(frame, instant);
            }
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
            self.interpreter.recycle(reaction);
        }
        frame.count();
        Ok(())
    }
}
