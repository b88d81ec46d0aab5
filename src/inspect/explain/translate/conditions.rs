//! Tests, and what data waits for, as conditions of the maze.

use super::{Translator, negated, won};
use crate::base::model::OriginId;
use crate::base::support::deep;
use crate::inspect::explain::maze::{Corridor, Role};
use crate::language::kernel::{Awaited, CountId, ExprId, Status, Test, TestId};

impl Translator<'_> {
    pub(super) fn test(&mut self, test: TestId, statement: OriginId) -> Corridor {
        let (parts, is_conjunction) = match &self.program.symbols.tests[test] {
            Test::Status(status) => return self.status(*status, statement),
            Test::Data(expr) => {
                let mut conditions = self.awaited([*expr], statement);
                conditions.push(self.outcome(statement, None, self.decided.get(&(test, self.pass)).copied()));
                return self.all(conditions);
            }
            Test::Not(inner) => return negated(deep(|| self.test(*inner, statement))),
            Test::And(parts) => (parts, true),
            Test::Or(parts) => (parts, false),
        };
        let conditions: Vec<Corridor> = parts.iter().map(|&part| deep(|| self.test(part, statement))).collect();
        if is_conjunction { self.all(conditions) } else { self.one_of(conditions) }
    }

    pub(super) fn all(&mut self, conditions: Vec<Corridor>) -> Corridor {
        negated(won(self.room(Role::Challenge, conditions), None))
    }

    fn one_of(&mut self, conditions: Vec<Corridor>) -> Corridor {
        won(self.room(Role::Choice, conditions.into_iter().map(negated).collect()), None)
    }

    fn status(&mut self, status: Status, statement: OriginId) -> Corridor {
        let (signal, of_absence) = match status {
            Status::Present(signal) => return won(self.current[signal].0, Some(statement)),
            Status::WasPresent(signal) => (signal, false),
            Status::WasAbsent(signal) => (signal, true),
        };
        let holds = !self.current[signal].1 && self.state.was_present[signal] != of_absence;
        won(self.fact(Role::Pre { signal, of_absence }, holds), Some(statement))
    }

    /// The conditions for all that the expressions name to be settled.
    pub(super) fn awaited(&mut self, exprs: impl IntoIterator<Item = ExprId>, statement: OriginId) -> Vec<Corridor> {
        let symbols = &self.program.symbols;
        let settled = |awaited| match awaited {
            Awaited::Value(signal) => {
                won(self.values[self.current[signal].0].expect("the signal has a value"), Some(statement))
            }
            Awaited::Status(signal) => {
                let present = won(self.current[signal].0, Some(statement));
                self.one_of(vec![present, negated(present)])
            }
        };
        exprs.into_iter().flat_map(|expr| symbols.awaited(expr)).map(settled).collect()
    }

    /// The test of an `if`, or the last step of a count.
    pub(super) fn data(&mut self, test: OriginId, count: Option<CountId>) -> Corridor {
        let in_truth = count.map(|count| self.state.counts[count] <= 1);
        self.outcome(test, in_truth, self.computed.get(&(test, self.pass)).copied())
    }

    /// What was not computed is a room that no one can win.
    fn outcome(&mut self, test: OriginId, in_truth: Option<bool>, computed: Option<bool>) -> Corridor {
        let role = Role::Data { test, in_truth };
        let room = match computed {
            Some(holds) => self.fact(role, holds),
            None => self.room(role, vec![negated(won(self.maze.rooms.next_key(), None))]),
        };
        won(room, Some(test))
    }
}
