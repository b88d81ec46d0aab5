//! Signals: their status, their value, and `pre`.

use super::flow::Values;
use super::{Circuit, Context, Latch, Moment};
use crate::base::model::PortId;
use crate::base::source::Code;
use crate::base::support::{HashMap, HashSet};
use crate::hardware::netlist::{Cell, Meaning, Net, Pin, Role};
use crate::language::kernel::{Awaited, ExprId, ProbeKey, Program, Signal, SignalId, SignalRole, Status, Stmt, StmtId};

/// One incarnation of a signal.
#[derive(Clone)]
pub struct Wires {
    status: Net,
    was_present: Net,
    /// The statement that is its scope; `None` for the whole program.
    scope: Option<StmtId>,
    /// When each emitter is reached.
    causes: Vec<Net>,
    /// `None` for a pure signal.
    value: Option<ValueWires>,
}

#[derive(Clone)]
struct ValueWires {
    /// Every emitter has run or been ruled out: 1 or ⊥.
    settled: Net,
    /// The value given in this instant, while the signal is present.
    given: Net,
    /// For a port with no constant initial value, what stands for its register in the first instant.
    held: Option<Net>,
    emitters: Vec<Emitter>,
}

#[derive(Clone, Copy)]
struct Emitter {
    go: Net,
    /// It has run, the values that it reads being settled.
    done: Net,
    value: Net,
    /// Its place in the text; `None`, which comes first, for the environment.
    rank: Option<usize>,
}

/// Numbers the emissions of values as they stand in the text. They are built in another order: the handlers of an
/// abort come before its body.
pub fn emission_ranks(program: &Program) -> HashMap<StmtId, usize> {
    if program.symbols.variables.is_empty() {
        return HashMap::default();
    }
    let emissions = program.tree.preorder(program.root).filter(|(_, node)| matches!(node.stmt, Stmt::Emit(_, Some(_))));
    emissions.map(|(id, _)| id).zip(0..).collect()
}

/// The valued signals that only `emit next` gives a value.
pub fn only_pending(program: &Program) -> HashSet<SignalId> {
    let is_input = |role| matches!(role, SignalRole::Port(port) if program.interface.ports[port].direction.is_input());
    let signals = program.symbols.signals.iter();
    let candidates = signals.filter(|(_, it)| it.pending.is_some() && it.memory.is_some() && !is_input(it.role));
    let mut found: HashSet<SignalId> = candidates.map(|(id, _)| id).collect();
    if !found.is_empty() {
        for (_, node) in program.tree.preorder(program.root) {
            if let Stmt::Emit(signal, _) = node.stmt {
                found.remove(&signal);
            }
        }
    }
    found
}

impl Circuit<'_> {
    fn wires(&mut self, signal: SignalId) -> &mut Wires {
        self.signals[signal].as_mut().expect("a signal is used only in its scope")
    }

    fn value_wires(&mut self, signal: SignalId) -> &mut ValueWires {
        self.wires(signal).value.as_mut().expect("only a valued signal has its value used")
    }

    /// Starts an incarnation that was absent in the last instant, and has no emitter yet.
    fn new_incarnation(&mut self, signal: SignalId, scope: Option<StmtId>) {
        let status = self.net.wire(1);
        let value = self.symbols.signal_type(signal).map(|ty| ValueWires {
            settled: self.net.wire(1),
            given: self.net.wire(ty.width()),
            held: None,
            emitters: Vec::new(),
        });
        self.signals[signal] = Some(Wires { status, was_present: Net::FALSE, scope, causes: Vec::new(), value });
    }

    fn pre_latch(&mut self, signal: SignalId) -> &mut Latch {
        let Signal { origin, role, .. } = self.symbols.signals[signal];
        let role = if let SignalRole::Pending(_) = role { Role::Pending } else { Role::Pre };
        let latch = self.was_present[signal].take().unwrap_or_else(|| self.latch(origin, role));
        self.was_present[signal].insert(latch)
    }

    pub(super) fn open_ports(&mut self) {
        for (id, signal) in self.symbols.global_signals() {
            self.net.origin = signal.origin;
            if signal.role == SignalRole::Tick {
                let was_present = self.net.not(self.first_instant);
                self.signals[id] =
                    Some(Wires { status: Net::TRUE, was_present, scope: None, causes: Vec::new(), value: None });
                continue;
            }
            self.new_incarnation(id, None);
            if signal.has_pre {
                self.wires(id).was_present = self.pre_latch(id).output;
            }
            match signal.role {
                SignalRole::Port(port) if self.net.interface.ports[port].direction.is_input() => {
                    self.connect_input(id, port)
                }
                _ => self.deliver(id),
            }
            if let Some(memory) = signal.memory {
                let initial = self.initial_value(memory, self.first_instant, &Values::default());
                if !self.preset(memory, initial) {
                    let stored = self.stored(memory);
                    self.value_wires(id).held = Some(self.net.mux(self.first_instant, initial, stored));
                }
            }
        }
    }

    /// The environment is one more emitter.
    fn connect_input(&mut self, signal: SignalId, port: PortId) {
        let is_sensor = !self.net.interface.ports[port].has_status();
        let go = if is_sensor { Net::TRUE } else { self.net.add(Cell::Input(Pin::Status(port)), 1) };
        self.wires(signal).causes.push(go);
        if let Some(ty) = self.symbols.signal_type(signal) {
            let value = self.net.add(Cell::Input(Pin::Value(port)), ty.width());
            self.value_wires(signal).emitters.push(Emitter { go, done: go, value, rank: None });
        }
    }

    /// If `signal` is what `emit next` emits, makes its past an emitter of its owner.
    fn deliver(&mut self, signal: SignalId) {
        let Signal { role: SignalRole::Pending(owner), memory, .. } = self.symbols.signals[signal] else { return };
        let go = self.wires(signal).was_present;
        self.wires(owner).causes.push(go);
        if let Some(memory) = memory {
            let value = self.stored(memory);
            self.value_wires(owner).emitters.push(Emitter { go, done: go, value, rank: None });
        }
    }

    pub(super) fn close_ports(&mut self) {
        for (id, signal) in self.symbols.global_signals().filter(|(_, signal)| signal.role != SignalRole::Tick) {
            self.store_value(id, Net::TRUE, &Values::default());
            self.close_signal(id, Net::TRUE, Context { resume: Net::TRUE, hold: Net::FALSE, kill: Net::FALSE });
            let SignalRole::Port(port) = signal.role else { continue };
            if !self.net.interface.ports[port].direction.is_output() {
                continue;
            }
            if signal.is_value {
                let value = self.current_value(id, Net::TRUE, &Values::default());
                self.net.netlist.outputs.push((Pin::Value(port), value));
            } else {
                let wires = self.wires(id);
                let (status, given) = (wires.status, wires.value.as_ref().map(|value| value.given));
                self.net.netlist.outputs.push((Pin::Status(port), status));
                self.net.netlist.outputs.extend(given.map(|given| (Pin::Value(port), given)));
            }
        }
    }

    /// Starts an incarnation whose scope is `body`.
    pub(super) fn open_signal(&mut self, signal: SignalId, body: StmtId) {
        self.at(self.symbols.signals[signal].origin, |circuit| circuit.new_incarnation(signal, Some(body)));
        // A scope with `pre` is never restarted in place, so its register is 0 whenever it is entered, unless a jump
        // left it in the instant before.
        if self.symbols.signals[signal].has_pre && self.tree[body].has_pause {
            let is_inside =
                if self.has_labels && self.tree[body].has_goto { self.selected(body, Moment::Now) } else { Net::TRUE };
            let was_present = self.pre_latch(signal).output;
            self.wires(signal).was_present = self.net.and(was_present, is_inside);
        }
        self.deliver(signal);
    }

    /// Connects the emitters. `lives_on` says that the scope pauses, given that it runs at all.
    pub(super) fn close_signal(&mut self, id: SignalId, lives_on: Net, context: Context) {
        let signal = &self.symbols.signals[id];
        let Wires { status, was_present, causes, value, .. } = self.wires(id).clone();
        self.at(signal.origin, |circuit| {
            let emitted = circuit.net.any(causes);
            circuit.net.redirect(status, emitted);
            circuit.net.tap(Meaning::Signal, signal.origin, status, true);
            // The register of a pending emission is 1 even where the scope is suspended or aborted.
            let waiting = signal.pending.map_or(Net::FALSE, |pending| circuit.wires(pending).was_present);
            let undelivered = circuit.net.and_not(waiting, context.resume);
            let shown = circuit.net.and_not(status, undelivered);
            circuit.probe(ProbeKey::Signal(id), shown, Net::TRUE);
            if shown != status {
                // With two taps, neither net is taken for the signal itself.
                circuit.net.tap(Meaning::Signal, signal.origin, shown, true);
            }
            if signal.has_pre {
                let (present, held) = (circuit.net.and(status, lives_on), circuit.net.and(was_present, context.hold));
                let either = circuit.net.or(present, held);
                let cause = circuit.net.and_not(either, context.kill);
                circuit.pre_latch(id).causes.push(cause);
            }
            if let Some(value) = value {
                circuit.probe(ProbeKey::Value(id), shown, value.given);
                circuit.close_value(id, value);
            }
        });
    }

    fn close_value(&mut self, id: SignalId, ValueWires { settled, given, emitters, .. }: ValueWires) {
        let unfinished: Vec<Net> = emitters.iter().map(|it| self.net.and_not(it.go, it.done)).collect();
        let any_unfinished = self.net.any(unfinished);
        let all_finished = self.net.not(any_unfinished);
        let proven = self.net.proven(all_finished, Net::TRUE);
        let value = match self.symbols.signals[id].combine {
            _ if emitters.is_empty() => self.net.word(0, self.net.width(given)),
            Some(_) => self.combine(id, &emitters),
            None => self.last_emission(emitters),
        };
        self.net.redirect(settled, proven);
        self.net.redirect(given, value);
        self.net.tap(Meaning::Settled, self.net.origin, settled, true);
        self.net.tap(Meaning::Value, self.net.origin, given, false);
    }

    fn combine(&mut self, id: SignalId, emitters: &[Emitter]) -> Net {
        let function = self.symbols.signals[id].combine.expect("the signal is combined");
        let (mut sum, mut any) = (emitters[0].value, emitters[0].go);
        for next in &emitters[1..] {
            let both = self.net.and(any, next.go);
            let combined = self.combined(function, id, [sum, next.value], both);
            let with_next = self.net.mux(any, combined, next.value);
            sum = self.net.mux(next.go, with_next, sum);
            any = self.net.or(any, next.go);
        }
        sum
    }

    /// Without `combine` two emissions are a fault, and the one that comes last in the text wins.
    fn last_emission(&mut self, mut emitters: Vec<Emitter>) -> Net {
        emitters.sort_by_key(|emitter| emitter.rank);
        let (first, others) = (emitters[0], &emitters[1..]);
        if self.options.faults {
            let mut any = first.go;
            for next in others {
                let both = self.net.and(any, next.go);
                self.fault(Code::MultipleEmission, both);
                any = self.net.or(any, next.go);
            }
        }
        let latest_first: Vec<(Net, Net)> = others.iter().rev().map(|emitter| (emitter.go, emitter.value)).collect();
        self.net.first_of(&latest_first, first.value)
    }

    /// The emission `id`, which is reached when `go` is 1, and has what it reads when `done` is.
    pub(super) fn emit(
        &mut self,
        id: StmtId,
        signal: SignalId,
        value: Option<ExprId>,
        [go, done]: [Net; 2],
        values: &Values,
    ) {
        if let Some(expr) = value {
            let (value, rank) = (self.expression(expr, go, values), Some(self.emission_ranks[&id]));
            self.value_wires(signal).emitters.push(Emitter { go, done, value, rank });
        }
        self.probe(ProbeKey::Emission(self.net.origin), go, Net::TRUE);
        self.wires(signal).causes.push(go);
    }

    /// 1 or ⊥.
    pub(super) fn is_settled(&mut self, awaited: Awaited) -> Net {
        match awaited {
            Awaited::Value(signal) => self.value_wires(signal).settled,
            Awaited::Status(signal) => {
                let present = self.wires(signal).status;
                let absent = self.net.not(present);
                let either = self.net.or(present, absent);
                self.net.proven(either, Net::TRUE)
            }
        }
    }

    pub(super) fn status(&mut self, status: Status) -> Net {
        match status {
            Status::Present(signal) => self.wires(signal).status,
            Status::WasPresent(signal) => self.wires(signal).was_present,
            Status::WasAbsent(signal) => {
                let Wires { was_present, scope, .. } = *self.wires(signal);
                // A scope with `pre` is never restarted in place, so it is old exactly if it holds a selected pause.
                let is_old = match scope {
                    Some(body) => self.selected(body, Moment::Now),
                    None => self.net.not(self.first_instant),
                };
                self.net.and_not(is_old, was_present)
            }
        }
    }

    /// `pre(?S)`.
    pub(super) fn previous_value(&mut self, signal: SignalId, values: &Values) -> Net {
        let memory = self.symbols.signals[signal].memory.expect("only a valued signal has its value used");
        self.value_wires(signal).held.unwrap_or_else(|| self.read(memory, values))
    }

    /// `?S`, for a statement that runs when `go` is 1.
    pub(super) fn current_value(&mut self, signal: SignalId, go: Net, values: &Values) -> Net {
        // The last value that `emit next` gave is then the value, and comes straight from its register.
        if let Some(pending) = self.symbols.signals[signal].pending.filter(|_| self.only_pending.contains(&signal)) {
            return self.previous_value(pending, values);
        }
        let (status, given) = (self.wires(signal).status, self.value_wires(signal).given);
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
}
