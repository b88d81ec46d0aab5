//! What waveforms and coverage observe. A variable or a count is shown through a register of its own, since the one
//! that the circuit has may hold anything while it is idle, or count in another code.

use super::Circuit;
use super::flow::{Outcome, Values};
use crate::base::model::{ProbeId, ProbeKind};
use crate::base::support::SecondaryMap;
use crate::hardware::netlist::{Cell, Meaning, Net, Operator, Role};
use crate::language::kernel::{CountId, PauseId, ProbeKey, VariableId};

#[derive(Clone, Default)]
struct Sightings {
    /// When each copy is active, and what it then shows; for a count, what it is loaded with. The first wins.
    shown: Vec<(Net, Net)>,
    /// Of a count: its scope is selected, and it takes a step.
    running: Vec<Net>,
    steps: Vec<Net>,
}

#[derive(Default)]
pub struct Probed(SecondaryMap<ProbeId, Sightings>);

impl Circuit<'_> {
    pub(super) fn probe(&mut self, key: ProbeKey, active: Net, shown: Net) {
        if let Some(probe) = self.options.probes.find(key) {
            self.probed.0[probe].shown.push((active, shown));
        }
    }

    pub(super) fn probe_pause(&mut self, pause: PauseId, is_here: Net) {
        self.probe(ProbeKey::Pause(pause), is_here, Net::TRUE);
        if let Some((thread, place)) = self.options.probes.thread_at(pause) {
            let place = self.net.word(place, self.options.probes.list[thread].width());
            self.probed.0[thread].shown.push((is_here, place));
        }
    }

    /// Shows what a variable holds wherever control leaves its scope for this instant.
    pub(super) fn probe_variable(&mut self, variable: VariableId, go: Net, outcome: &Outcome) {
        if self.options.probes.find(ProbeKey::Variable(variable)).is_none() {
            return;
        }
        let started: Vec<_> = outcome.started.0.iter().map(|(_, flow)| self.gated(go, flow)).collect();
        for flow in started.iter().chain(outcome.resumed.0.iter().map(|(_, flow)| flow)) {
            let value = self.read(variable, &flow.values);
            self.probe(ProbeKey::Variable(variable), flow.active, value);
        }
    }

    pub(super) fn probe_load(&mut self, count: CountId, go: Net, values: &Values) {
        let Some(probe) = self.options.probes.find(ProbeKey::Count(count)) else { return };
        let (expr, width) = (self.symbols.counts[count].times, self.options.probes.list[probe].width());
        let times = self.expression(expr, Net::FALSE, values);
        let is_signed = self.symbols.exprs[expr].ty.is_signed();
        let whole = self.net.resize(times, 64, is_signed);
        let is_too_few =
            self.net.with_constant(if is_signed { Operator::LessSigned } else { Operator::Less }, whole, 1);
        let (one, narrowed) = (self.net.word(1, width), self.net.resize(whole, width, false));
        let loaded = self.net.mux(is_too_few, one, narrowed);
        self.probed.0[probe].shown.push((go, loaded));
    }

    pub(super) fn probe_step(&mut self, count: CountId, is_running: Net, occurs: Net) {
        if let Some(probe) = self.options.probes.find(ProbeKey::Count(count)) {
            self.probed.0[probe].running.push(is_running);
            self.probed.0[probe].steps.push(occurs);
        }
    }

    pub(super) fn close_probes(&mut self) {
        for (id, key) in self.options.probes.keys() {
            if let ProbeKey::Word(memory, address) = key {
                let memory = self.memory(memory);
                let address = self.net.word(address, self.net.memories[memory].address_width());
                let word = self.net.add(Cell::Read(memory, address), self.net.memories[memory].width);
                self.probed.0[id].shown.push((Net::TRUE, word));
            }
        }
        for (id, probe) in self.options.probes.list.iter() {
            self.net.origin = probe.origin;
            let Sightings { shown, running, steps } = std::mem::take(&mut self.probed.0[id]);
            let zero = self.net.word(0, probe.width());
            let value = match probe.kind {
                ProbeKind::Variable(_) => {
                    let (register, last) = self.net.register(probe.width(), 0, Role::Data);
                    self.net.netlist.registers[register].next = self.net.first_of(&shown, last);
                    self.net.registers[register].next
                }
                ProbeKind::Count(_) => {
                    let (register, left) = self.net.register(probe.width(), 0, Role::Data);
                    let (step, fewer) = (self.net.any(steps), self.net.with_constant(Operator::Subtract, left, 1));
                    let unless_loaded = self.net.mux(step, fewer, left);
                    self.net.netlist.registers[register].next = self.net.first_of(&shown, unless_loaded);
                    let is_running = self.net.any(running);
                    self.net.mux(is_running, left, zero)
                }
                _ => self.net.first_of(&shown, zero),
            };
            self.net.tap(Meaning::Probe(id), probe.origin, value, true);
        }
    }
}
