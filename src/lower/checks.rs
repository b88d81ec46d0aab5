//! The taps of assertions, assumptions and run-time faults. Nothing in the circuit reads them.

use super::Circuit;
use super::flow::Values;
use crate::base::model::{Check, CheckKind};
use crate::base::source::Code;
use crate::hardware::netlist::{Meaning, Net};
use crate::language::kernel::TestId;

/// For each copy of a check: control passes it, and it does so in vain.
#[derive(Default)]
pub struct Copies {
    reached: Vec<Net>,
    broken: Vec<Net>,
}

impl Circuit<'_> {
    pub(super) fn check(&mut self, kind: CheckKind, test: TestId, go: Net, values: &Values) {
        let holds = self.test(test, go, values);
        let broken = self.net.and_not(go, holds);
        let copies = self.checks.get_mut(&Check { kind, origin: self.net.origin }).expect("every check is listed");
        copies.reached.push(go);
        copies.broken.push(broken);
    }

    pub(super) fn close_checks(&mut self) {
        for (Check { kind, origin }, Copies { reached, broken }) in std::mem::take(&mut self.checks) {
            self.net.origin = origin;
            let (reached, broken) = (self.net.any(reached), self.net.any(broken));
            self.net.tap(Meaning::Broken(kind), origin, broken, true);
            if kind == CheckKind::Assertion {
                self.net.tap(Meaning::Reached, origin, reached, true);
            }
        }
    }

    /// One that is ruled out at a glance, such as a division by 2, is not worth listing.
    pub(super) fn fault(&mut self, code: Code, happens: Net) {
        if happens != Net::FALSE {
            self.net.tap(Meaning::Fault(code), self.net.origin, happens, true);
        }
    }
}
