//! Scopes, and the registers that keep variables and signal values between instants.

use super::flow::{Outcome, Values};
use super::{Circuit, Context};
use crate::base::support::{HashMap, SecondaryMap, mask};
use crate::hardware::netlist::{Net, RegisterId, Role};
use crate::language::kernel::{Completion, Program, Stmt, StmtId, VariableId, variables_used};

#[derive(Default)]
pub struct Variables {
    cells: SecondaryMap<VariableId, Option<Storage>>,
    /// What each thread and loop body uses of the variables outside it, sorted, and whether it writes each.
    usage: HashMap<StmtId, Vec<(VariableId, bool)>>,
}

/// All copies of a scope share one register.
#[derive(Clone)]
struct Storage {
    register: RegisterId,
    output: Net,
    /// When to store what. The copy that comes first in the text is the latest incarnation, and wins.
    writes: Vec<(Net, Net)>,
}

impl Variables {
    pub fn new(program: &Program) -> Self {
        let mut variables = Self::default();
        if !program.symbols.variables.is_empty() {
            variables_used(program, program.root, &mut |parent, child, usage, _| {
                if matches!(program.tree[parent].stmt, Stmt::Parallel(_) | Stmt::Loop(_) | Stmt::Repeat(..))
                    && !usage.is_empty()
                {
                    let mut sorted: Vec<_> = usage.iter().map(|(&variable, it)| (variable, it.writes)).collect();
                    sorted.sort_unstable();
                    variables.usage.insert(child, sorted);
                }
            });
        }
        variables
    }

    fn usage(&self, body: StmtId) -> &[(VariableId, bool)] {
        self.usage.get(&body).map_or(&[], Vec::as_slice)
    }

    pub fn written_by(&self, body: StmtId) -> Vec<VariableId> {
        self.usage(body).iter().filter(|it| it.1).map(|it| it.0).collect()
    }
}

impl Circuit<'_> {
    fn storage(&mut self, variable: VariableId) -> &mut Storage {
        let storage = self.variables.cells[variable].take().unwrap_or_else(|| {
            let (origin, width) = (self.symbols.variables[variable].origin, self.width_of(variable));
            let (register, output) = self.at(origin, |circuit| circuit.net.register(width, 0, Role::Data));
            Storage { register, output, writes: Vec::new() }
        });
        self.variables.cells[variable].insert(storage)
    }

    /// The value that a variable had at the end of the last instant.
    pub(super) fn stored(&mut self, variable: VariableId) -> Net {
        self.storage(variable).output
    }

    pub(super) fn read(&mut self, variable: VariableId, values: &Values) -> Net {
        values.get(variable).unwrap_or_else(|| self.stored(variable))
    }

    pub(super) fn store(&mut self, variable: VariableId, when: Net, value: Net) {
        self.storage(variable).writes.push((when, value));
    }

    /// The part of `values` that a thread needs, so that a wide parallel does not copy them all into each.
    pub(super) fn used_by(&self, thread: StmtId, values: &Values) -> Values {
        self.variables.usage(thread).iter().filter_map(|it| Some((it.0, values.get(it.0)?))).collect()
    }

    /// A wire for each variable that can differ between entering a loop and going round it.
    pub(super) fn carried_around(&mut self, body: StmtId, at_entry: &Values) -> Values {
        let mut variables = self.variables.written_by(body);
        variables.extend(at_entry.entries().iter().map(|entry| entry.0));
        variables.sort_unstable();
        variables.dedup();
        variables.into_iter().map(|variable| (variable, self.net.wire(self.width_of(variable)))).collect()
    }

    pub(super) fn initial_value(&mut self, variable: VariableId, go: Net, values: &Values) -> Net {
        match self.symbols.variables[variable].initial {
            Some(expr) => self.expression(expr, go, values),
            None => self.net.word(0, self.width_of(variable)),
        }
    }

    /// Makes a constant the register's initial value, for a scope that only the first instant enters.
    pub(super) fn preset(&mut self, variable: VariableId, value: Net) -> bool {
        let Some(constant) = self.net.constant(value) else { return false };
        let register = self.storage(variable).register;
        self.net.netlist.registers[register].initial = constant & mask(self.width_of(variable));
        true
    }

    pub(super) fn scope(
        &mut self,
        stmt: &Stmt,
        body: StmtId,
        go: Net,
        mut values: Values,
        context: Context,
    ) -> Outcome {
        let declared = stmt.declared(self.symbols);
        for &variable in declared.iter().filter(|_| go != Net::FALSE) {
            let value = self.initial_value(variable, go, &values);
            if !(go == self.first_instant && self.tree[body].has_pause && self.preset(variable, value)) {
                values.set(variable, value);
            }
        }
        let signals = if let Stmt::Signal(signals, _) = stmt { &signals[..] } else { &[] };
        signals.iter().for_each(|&signal| self.open_signal(signal, body));
        let mut outcome = self.statement(body, go, values, context);

        declared.iter().for_each(|&variable| self.probe_variable(variable, go, &outcome));
        let pausing = self.pausing(go, &outcome);
        for flow in &pausing {
            for &variable in declared.iter().filter(|_| signals.is_empty()) {
                let value = self.read(variable, &flow.values);
                self.store(variable, flow.active, value);
            }
            signals.iter().for_each(|&signal| self.store_value(signal, flow.active, &flow.values));
        }
        let only_pauses = outcome.started.0.iter().chain(&outcome.resumed.0).all(|exit| exit.0 == Completion::PAUSE);
        // A pending emission makes a status 1 even where the scope does not run.
        let has_pending = signals.iter().any(|&signal| self.symbols.signals[signal].pending.is_some());
        let lives_on =
            if only_pauses && !has_pending { Net::TRUE } else { self.net.any(pausing.iter().map(|flow| flow.active)) };
        signals.iter().for_each(|&signal| self.close_signal(signal, lives_on, context));
        if !declared.is_empty() {
            for (_, flow) in outcome.started.0.iter_mut().chain(&mut outcome.resumed.0) {
                flow.values = flow.values.without(|variable| declared.binary_search(&variable).is_ok());
            }
        }
        outcome
    }

    pub(super) fn close_variables(&mut self) {
        for Storage { register, output, writes } in self.variables.cells.values().flatten() {
            self.net.origin = self.net.registers[*register].origin;
            self.net.netlist.registers[*register].next = self.net.first_of(writes, *output);
        }
    }
}
