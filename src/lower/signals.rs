//! Signals: their status, their value, and `pre`.

use super::flow::Values;
use super::{Circuit, Context, Latch, Moment};
use crate::base::model::Direction;
use crate::base::support::deep;
use crate::hardware::netlist::{Cell, Meaning, Net, Pin, Role};
use crate::language::kernel::{ExprId, ProbeKey, SignalId, SignalRole, Stmt, StmtId, Test, TestId};

/// One incarnation of a signal.
#[derive(Clone, Default)]
pub struct Wires {
    status: Net,
    /// Every emitter has run or been ruled out: 1 or ⊥.
    settled: Net,
    /// The value given in this instant, while the signal is present.
    given: Net,
    /// For a port with no constant initial value, what stands for its register in the first instant.
    held: Option<Net>,
    was_present: Net,
    emitters: Vec<Emitter>,
}

#[derive(Clone, Copy)]
struct Emitter {
    go: Net,
    /// It has run, the values that it reads being settled.
    done: Net,
    value: Net,
}

impl Circuit<'_> {
    fn new_wires(&mut self, signal: SignalId) -> Wires {
        let status = self.net.wire(1);
        match self.symbols.signal_type(signal) {
            Some(ty) => {
                Wires { status, settled: self.net.wire(1), given: self.net.wire(ty.width()), ..Wires::default() }
            }
            None => Wires { status, ..Wires::default() },
        }
    }

    fn pre_latch(&mut self, signal: SignalId) -> &mut Latch {
        let latch = self.was_present[signal]
            .take()
            .unwrap_or_else(|| self.latch(self.symbols.signals[signal].origin, Role::Pre));
        self.was_present[signal].insert(latch)
    }

    pub(super) fn open_ports(&mut self) {
        for (id, signal) in self.symbols.global_signals() {
            self.net.origin = signal.origin;
            let SignalRole::Port(port) = signal.role else {
                let was_present = self.net.not(self.first_instant);
                self.signals[id] = Wires { status: Net::TRUE, was_present, ..Wires::default() };
                continue;
            };
            let mut wires = self.new_wires(id);
            if signal.has_pre {
                wires.was_present = self.pre_latch(id).output;
            }
            let direction = self.net.interface.ports[port].direction;
            if direction.is_input() {
                let go = if direction == Direction::Sensor {
                    Net::TRUE
                } else {
                    self.net.add(Cell::Input(Pin::Status(port)), 1)
                };
                let value =
                    signal.memory.map(|memory| self.net.add(Cell::Input(Pin::Value(port)), self.width_of(memory)));
                wires.emitters.push(Emitter { go, done: go, value: value.unwrap_or_default() });
            }
            if let Some(memory) = signal.memory {
                let initial = self.initial_value(memory, self.first_instant, &Values::default());
                if !self.preset(memory, initial) {
                    let stored = self.stored(memory);
                    wires.held = Some(self.net.mux(self.first_instant, initial, stored));
                }
            }
            self.signals[id] = wires;
        }
    }

    pub(super) fn close_ports(&mut self) {
        for (id, signal) in self.symbols.global_signals() {
            let SignalRole::Port(port) = signal.role else { continue };
            self.store_value(id, Net::TRUE, &Values::default());
            self.close_signal(id, Net::TRUE, Context { resume: Net::TRUE, hold: Net::FALSE, kill: Net::FALSE });
            if self.net.interface.ports[port].direction.is_output() {
                let Wires { status, given, .. } = self.signals[id];
                self.net.netlist.outputs.push((Pin::Status(port), status));
                self.net.netlist.outputs.extend(signal.memory.map(|_| (Pin::Value(port), given)));
            }
        }
    }

    /// Starts an incarnation whose scope is `body`.
    pub(super) fn open_signal(&mut self, signal: SignalId, body: StmtId) {
        let mut wires = self.at(self.symbols.signals[signal].origin, |circuit| circuit.new_wires(signal));
        // A scope with `pre` is never restarted in place, so its register is 0 whenever it is entered, unless a jump
        // left it in the instant before.
        if self.symbols.signals[signal].has_pre && self.tree[body].has_pause {
            let is_inside =
                if self.has_labels && self.tree[body].has_goto { self.selected(body, Moment::Now) } else { Net::TRUE };
            let was_present = self.pre_latch(signal).output;
            wires.was_present = self.net.and(was_present, is_inside);
        }
        self.signals[signal] = wires;
    }

    /// Connects the emitters. `lives_on` says that the scope pauses, given that it runs at all.
    pub(super) fn close_signal(&mut self, id: SignalId, lives_on: Net, context: Context) {
        let signal = &self.symbols.signals[id];
        let emitters = std::mem::take(&mut self.signals[id].emitters);
        let Wires { status, settled, given, was_present, .. } = self.signals[id];
        self.at(signal.origin, |circuit| {
            let emitted = circuit.net.any(emitters.iter().map(|emitter| emitter.go));
            circuit.net.redirect(status, emitted);
            circuit.net.tap(Meaning::Signal, signal.origin, status, true);
            circuit.probe(ProbeKey::Signal(id), status, Net::TRUE);
            if signal.has_pre {
                let (present, held) = (circuit.net.and(status, lives_on), circuit.net.and(was_present, context.hold));
                let either = circuit.net.or(present, held);
                let cause = circuit.net.and_not(either, context.kill);
                circuit.pre_latch(id).causes.push(cause);
            }
            if signal.memory.is_some() {
                let unfinished: Vec<Net> = emitters.iter().map(|it| circuit.net.and_not(it.go, it.done)).collect();
                let any_unfinished = circuit.net.any(unfinished);
                let all_finished = circuit.net.not(any_unfinished);
                let (proven, value) = (circuit.net.proven(all_finished, Net::TRUE), circuit.combine(id, &emitters));
                circuit.net.redirect(settled, proven);
                circuit.net.redirect(given, value);
                circuit.net.tap(Meaning::Settled, signal.origin, settled, true);
                circuit.net.tap(Meaning::Value, signal.origin, given, false);
                circuit.probe(ProbeKey::Value(id), status, given);
            }
        });
    }

    /// Without `combine`, the emission that comes last in the text wins.
    fn combine(&mut self, id: SignalId, emitters: &[Emitter]) -> Net {
        let (signal, width) = (&self.symbols.signals[id], self.net.width(self.signals[id].given));
        let Some((first, others)) = emitters.split_first() else { return self.net.word(0, width) };
        let (mut sum, mut any) = (first.value, first.go);
        if signal.combine.is_some() || self.options.faults {
            for next in others {
                let both = self.net.and(any, next.go);
                match signal.combine {
                    Some(function) => {
                        let combined = self.combined(function, id, [sum, next.value], both);
                        let with_next = self.net.mux(any, combined, next.value);
                        sum = self.net.mux(next.go, with_next, sum);
                    }
                    None => self.net.tap(Meaning::Fault, signal.origin, both, true),
                }
                any = self.net.or(any, next.go);
            }
        }
        let latest_first: Vec<(Net, Net)> = others.iter().rev().map(|emitter| (emitter.go, emitter.value)).collect();
        if signal.combine.is_some() { sum } else { self.net.first_of(&latest_first, first.value) }
    }

    pub(super) fn emit(&mut self, signal: SignalId, value: Option<ExprId>, go: Net, done: Net, values: &Values) {
        let value = value.map_or(Net::FALSE, |expr| self.expression(expr, go, values));
        self.probe(ProbeKey::Emission(self.net.origin), go, Net::TRUE);
        self.signals[signal].emitters.push(Emitter { go, done, value });
    }

    /// Whether the signal values that a statement reads are settled.
    pub(super) fn awaited(&mut self, stmt: &Stmt) -> Net {
        let read = stmt.expressions(self.symbols).into_iter().flat_map(|expr| self.symbols.awaited_signals(expr));
        self.net.all(read.map(|signal| self.signals[signal].settled))
    }

    /// `pre(?S)`.
    pub(super) fn previous_value(&mut self, signal: SignalId, values: &Values) -> Net {
        let memory = self.symbols.signals[signal].memory;
        self.signals[signal].held.or_else(|| memory.map(|memory| self.read(memory, values))).unwrap_or_default()
    }

    /// `?S`, for a statement that runs when `go` is 1.
    pub(super) fn current_value(&mut self, signal: SignalId, go: Net, values: &Values) -> Net {
        let Wires { status, given, .. } = self.signals[signal];
        let previous = self.previous_value(signal, values);
        self.at(self.symbols.signals[signal].origin, |circuit| {
            let while_read = if go == Net::TRUE { status } else { circuit.net.loose(status, go) };
            let select = circuit.net.proven(status, while_read);
            circuit.net.mux(select, given, previous)
        })
    }

    pub(super) fn store_value(&mut self, signal: SignalId, when: Net, values: &Values) {
        if let Some(memory) = self.symbols.signals[signal].memory {
            let value = self.current_value(signal, Net::TRUE, values);
            self.store(memory, when, value);
        }
    }

    pub(super) fn test(&mut self, test: TestId) -> Net {
        let symbols = self.symbols;
        let mut all = |parts: &[TestId]| parts.iter().map(|&part| deep(|| self.test(part))).collect::<Vec<Net>>();
        match &symbols.tests[test] {
            Test::Present(signal) => self.signals[*signal].status,
            Test::Pre(signal) => self.signals[*signal].was_present,
            Test::Not(inner) => {
                let inner = all(&[*inner])[0];
                self.net.not(inner)
            }
            Test::And(parts) => {
                let parts = all(parts);
                self.net.all(parts)
            }
            Test::Or(parts) => {
                let parts = all(parts);
                self.net.any(parts)
            }
        }
    }
}
