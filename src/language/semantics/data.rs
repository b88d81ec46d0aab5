//! The part of a round that decides tests and computes data.

use super::incarnation::{InScope, Need};
use super::round::{Doubt, Event, Round, Verdict, Write};
use crate::base::model::{Check, OriginId, Word};
use crate::base::support::deep;
use crate::language::kernel::{
    Condition, CountId, Evaluator, ExprId, Node, Status, Stmt, StmtId, Test, TestId, VariableId,
};

impl Round<'_> {
    /// Counts one occurrence, and says whether it is the last.
    pub(super) fn count_down(&mut self, count: CountId, origin: OriginId, doubt: Doubt) -> Verdict {
        let left = self.state.counts[count];
        self.record.counts.push((count, left.saturating_sub(1)));
        self.computed(origin, doubt, left <= 1)
    }

    /// Data is computed only where control surely is; elsewhere a test on it may go either way.
    pub(super) fn computed(&mut self, origin: OriginId, doubt: Doubt, holds: bool) -> Verdict {
        self.note(doubt, Event::Computes(origin, self.pass, holds));
        if doubt.is_none() { Ok(holds) } else { Err(doubt) }
    }

    pub(super) fn decide(&mut self, test: TestId, origin: OriginId, doubt: Doubt) -> Verdict {
        let mut needs = Vec::new();
        self.truth(test, doubt, &mut needs).ok_or_else(|| doubt.or_else(|| self.wait(origin, needs)))
    }

    pub(super) fn check(&mut self, check: Check, test: TestId, doubt: Doubt) {
        match self.truth(test, doubt, &mut Vec::new()) {
            Some(true) => {}
            Some(false) => self.note(doubt, Event::Breaks(check)),
            None => self.record.is_provisional = true,
        }
    }

    /// Evaluates a test in three-valued logic. If it is undecided, `needs` gains the signals that could decide it.
    fn truth(&mut self, test: TestId, doubt: Doubt, needs: &mut Vec<Need>) -> Option<bool> {
        let (parts, decisive) = match &self.program.symbols.tests[test] {
            Test::Status(status) => {
                let known = InScope {
                    signals: self.signals,
                    was_present: &self.state.was_present,
                    written: &self.state.written,
                }
                .status(*status);
                if let (None, Status::Present(signal)) = (known, status) {
                    needs.push(Need::Status(self.signals.of(*signal)));
                }
                return known;
            }
            Test::Data(expr) => return self.data_test(test, *expr, doubt, needs),
            Test::Not(inner) => return deep(|| self.truth(*inner, doubt, needs)).map(|holds| !holds),
            Test::And(parts) => (parts, false),
            Test::Or(parts) => (parts, true),
        };
        let (needs_before, mut is_known) = (needs.len(), true);
        for &part in parts {
            match deep(|| self.truth(part, doubt, needs)) {
                Some(holds) if holds == decisive => {
                    self.record.is_provisional |= !is_known && self.program.symbols.has_data_tests;
                    needs.truncate(needs_before);
                    return Some(decisive);
                }
                holds => is_known &= holds.is_some(),
            }
        }
        is_known.then_some(!decisive)
    }

    fn data_test(&mut self, test: TestId, expr: ExprId, doubt: Doubt, needs: &mut Vec<Need>) -> Option<bool> {
        let needs_before = needs.len();
        needs.extend(self.program.symbols.awaited(expr).filter_map(|awaited| self.signals.need(awaited)));
        if doubt.is_some() || needs.len() > needs_before {
            return None;
        }
        let holds = self.evaluate(&[], |it| it.value(expr)) != 0;
        self.note(doubt, Event::Decides(test, self.pass, holds));
        Some(holds)
    }

    /// Waits for what the expressions of a statement name.
    pub(super) fn await_signals(&mut self, id: StmtId) -> Doubt {
        let (node, symbols) = (&self.program.tree[id], &self.program.symbols);
        let named = node.stmt.expressions(symbols).into_iter().flat_map(|expr| symbols.awaited(expr));
        let needs: Vec<Need> = named.filter_map(|awaited| self.signals.need(awaited)).collect();
        if needs.is_empty() { None } else { self.wait(node.origin, needs) }
    }

    /// Does the data work of a statement that starts, and gives the value that it emits or tests.
    pub(super) fn compute(&mut self, Node { stmt, origin, .. }: &Node) -> Word {
        let symbols = &self.program.symbols;
        match stmt {
            Stmt::Emit(_, Some(expr)) | Stmt::Branch(Condition::Data(expr), _) => {
                return self.evaluate(&[], |it| it.value(*expr));
            }
            Stmt::Assign(variable, expr) => self.evaluate(&[*variable], |it| {
                let word = it.value(*expr);
                it.assign(*variable, word);
            }),
            &Stmt::Write(memory, operands) => {
                let [address, value] = self.evaluate(&[], |it| operands.map(|operand| it.value(operand)));
                let is_in_range = address < symbols.memories[memory].length.into();
                self.record.writes.extend(is_in_range.then_some(Write { memory, address, value, origin: *origin }));
            }
            Stmt::Call(call) => self.evaluate(&call.references, |it| it.call(call)),
            _ => {}
        }
        stmt.declared(symbols)
            .into_iter()
            .for_each(|variable| self.evaluate(&[variable], |it| it.initialize(variable)));
        for count in stmt.counts() {
            let times = symbols.counts[count].times;
            let number = symbols.exprs[times].ty.number(self.evaluate(&[], |it| it.value(times)));
            self.record.counts.push((count, number.max(1) as u64));
        }
        0
    }

    pub(super) fn evaluate<T>(&mut self, written: &[VariableId], work: impl FnOnce(&mut Evaluator) -> T) -> T {
        self.record.undo.extend(written.iter().map(|&variable| (variable, self.state.store[variable])));
        let signals =
            InScope { signals: self.signals, was_present: &self.state.was_present, written: &self.state.written };
        let mut evaluator = Evaluator::new(&self.program.symbols, &mut self.state.store, &signals);
        let result = work(&mut evaluator);
        self.record.fault = self.record.fault.or(evaluator.fault);
        result
    }
}
