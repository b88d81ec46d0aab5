//! Tests, in three-valued logic, and what data waits for.

use super::Circuit;
use super::flow::Values;
use crate::base::support::deep;
use crate::hardware::netlist::Net;
use crate::language::kernel::{Awaited, ExprId, Test, TestId};

/// Where a test is made.
#[derive(Clone, Copy)]
struct Site<'v> {
    reached: Net,
    /// It is reached, and no operand to the left has decided it. Only the fault taps use this.
    needed: Net,
    values: &'v Values,
}

impl Circuit<'_> {
    /// A test that is made when `reached` is 1, with the variables at `values`.
    pub(super) fn test(&mut self, test: TestId, reached: Net, values: &Values) -> Net {
        let needed = if self.options.faults && self.symbols.has_data_tests { reached } else { Net::FALSE };
        self.test_at(test, Site { reached, needed, values })
    }

    fn test_at(&mut self, test: TestId, mut site: Site) -> Net {
        let (parts, is_conjunction) = match &self.symbols.tests[test] {
            Test::Status(status) => return self.status(*status),
            Test::Data(expr) => return self.data_test(*expr, site),
            Test::Not(inner) => {
                let inner = deep(|| self.test_at(*inner, site));
                return self.net.not(inner);
            }
            Test::And(parts) => (parts, true),
            Test::Or(parts) => (parts, false),
        };
        let mut nets = Vec::with_capacity(parts.len());
        for &part in parts {
            let holds = deep(|| self.test_at(part, site));
            site.needed =
                if is_conjunction { self.net.and(site.needed, holds) } else { self.net.and_not(site.needed, holds) };
            nets.push(holds);
        }
        if is_conjunction { self.net.all(nets) } else { self.net.any(nets) }
    }

    fn data_test(&mut self, expr: ExprId, Site { reached, needed, values }: Site) -> Net {
        if reached == Net::FALSE {
            return Net::FALSE;
        }
        let ready = self.awaited([expr]);
        let proceeds = self.net.and(reached, ready);
        self.running = reached;
        let value = self.expression(expr, needed, values);
        self.once_reached(proceeds, value)
    }

    /// A condition on data: ⊥ until control is known to reach it or not.
    pub(super) fn once_reached(&mut self, reached: Net, condition: Net) -> Net {
        let unknown = self.net.and_not(reached, reached);
        let known = self.net.and(reached, condition);
        let strict = self.net.or(known, unknown);
        self.net.proven(strict, condition)
    }

    /// Whether all that the expressions name is settled: 1 or ⊥.
    pub(super) fn awaited(&mut self, exprs: impl IntoIterator<Item = ExprId>) -> Net {
        let symbols = self.symbols;
        let named = exprs.into_iter().flat_map(|expr| symbols.awaited(expr));
        let settled: Vec<Net> = named.map(|awaited: Awaited| self.is_settled(awaited)).collect();
        self.net.all(settled)
    }
}
