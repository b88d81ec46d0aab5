//! `assert` and `assume`.

use super::{OriginId, Origins};
use crate::base::source::{Code, Problem};

/// Where an assumption fails, nothing is claimed; so assumptions come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum CheckKind {
    Assumption,
    Assertion,
}

impl CheckKind {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Assumption => "assume",
            Self::Assertion => "assert",
        }
    }
}

/// One statement, with all the copies that rewriting makes of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Check {
    pub kind: CheckKind,
    pub origin: OriginId,
}

impl Check {
    /// The error of a run in which it fails. Instants are counted from 1.
    pub fn failure(self, instant: u64, origins: &Origins) -> Problem {
        let (code, message) = match self.kind {
            CheckKind::Assumption => (Code::Scenario, format!("the inputs break this assumption in instant {instant}")),
            CheckKind::Assertion => (Code::Assertion, format!("this assertion fails in instant {instant}")),
        };
        let origin = &origins[self.origin];
        Problem::error(code, message).at(origin.span).within(origin.instance, origins)
    }
}
