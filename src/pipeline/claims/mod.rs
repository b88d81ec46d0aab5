//! What `verify` decides: that an assertion holds, that a fault cannot happen, or that an output is never emitted.

mod replay;
mod search;

use std::collections::BTreeMap;

pub use self::search::Verifier;
use super::{Refutation, undecided};
use crate::base::model::{CheckKind, OriginId, Origins, PortId};
use crate::base::source::{Code, Problem};
use crate::hardware::causality::Reason;
use crate::hardware::netlist::{Meaning, Net, Netlist, Pin};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Subject {
    Assertion,
    Fault(Code),
    Output(PortId),
}

/// One for each place in the text and each instance of its module, however many copies a `for` makes of it.
pub struct Claim {
    pub subject: Subject,
    /// Of each copy; never empty.
    origins: Vec<OriginId>,
    /// It fails where one of these is 1.
    bad: Vec<Net>,
    /// An assertion is tested where one of these is.
    reached: Vec<Net>,
}

pub enum Standing {
    Proved,
    /// It holds because no run tests it.
    NeverReached,
    /// The refutation has a trace.
    Fails(Box<Refutation>),
    /// It holds in every run of up to `clean` instants.
    Undecided {
        clean: usize,
        reason: Reason,
    },
}

impl Claim {
    /// The assertions and the possible faults, in the order of the text.
    pub fn all(netlist: &Netlist) -> Vec<Self> {
        let (origins, mut claims) = (&netlist.origins, BTreeMap::new());
        for tap in &netlist.taps {
            let subject = match tap.meaning {
                Meaning::Broken(CheckKind::Assertion) | Meaning::Reached => Subject::Assertion,
                Meaning::Fault(code) => Subject::Fault(code),
                _ => continue,
            };
            let key = (origins[tap.origin].place, origins[tap.origin].instance, subject.name());
            let new = || Self { subject, origins: Vec::new(), bad: Vec::new(), reached: Vec::new() };
            let claim = claims.entry(key).or_insert_with(new);
            if tap.meaning == Meaning::Reached {
                claim.reached.push(tap.net);
            } else {
                claim.origins.push(tap.origin);
                claim.bad.push(tap.net);
            }
        }
        claims.into_values().filter(|claim| !claim.origins.is_empty()).collect()
    }

    pub fn never_emitted(netlist: &Netlist, port: PortId) -> Self {
        let declaration = netlist.origins.notes.ports.get(port.0 as usize).copied().unwrap_or_default();
        let bad = netlist.outputs.iter().filter(|output| output.0 == Pin::Status(port)).map(|output| output.1);
        Self { subject: Subject::Output(port), origins: vec![declaration], bad: bad.collect(), reached: Vec::new() }
    }

    pub fn origin(&self) -> OriginId {
        self.origins[0]
    }

    /// What is claimed, in a few words.
    pub fn text(&self, netlist: &Netlist) -> String {
        let origins = &netlist.origins;
        match self.subject {
            Subject::Assertion => origins.notes.quotes.get(&self.origin()).map_or("assert".into(), ToString::to_string),
            Subject::Output(port) => format!("`{}` is never emitted", netlist.interface.ports[port].name),
            Subject::Fault(Code::MultipleEmission) => {
                // What `emit next` emits is a signal too, but not of the source.
                let (stem, is_the_users) =
                    (&origins[self.origin()].stem, origins.notes.emissions.contains_key(&self.origin()));
                match stem.strip_suffix("_pending").filter(|_| !is_the_users) {
                    Some(owner) => format!("no double `emit next` of `{owner}`"),
                    None => format!("no double emission of `{stem}`"),
                }
            }
            Subject::Fault(code) => format!("no {}", code.name().replace('-', " ")),
        }
    }

    fn placed(&self, problem: Problem, origins: &Origins) -> Problem {
        problem.at(origins[self.origin()].span).within(origins[self.origin()].instance, origins)
    }

    /// The error of one that is undecided.
    pub fn undecided(&self, netlist: &Netlist, clean: usize, reason: Reason) -> Problem {
        let question = match self.subject {
            Subject::Assertion => "this assertion holds".into(),
            Subject::Output(port) => format!("`{}` can be emitted", netlist.interface.ports[port].name),
            Subject::Fault(_) => format!("there is {}", self.text(netlist)),
        };
        let origin = &netlist.origins[self.origin()];
        let mut problem = undecided(&question, origin.span, reason).within(origin.instance, &netlist.origins);
        problem.notes.extend((clean > 0).then(|| format!("nothing goes wrong up to instant {clean}")));
        problem
    }

    /// The warning for one that is never reached.
    pub fn never_reached(&self, netlist: &Netlist) -> Problem {
        let warning = Problem::warning(Code::Assertion, "no run reaches this assertion, so it proves nothing");
        self.placed(warning, &netlist.origins)
    }
}

impl Subject {
    /// The code of its error.
    pub fn name(self) -> &'static str {
        match self {
            Self::Assertion => Code::Assertion.name(),
            Self::Fault(code) => code.name(),
            Self::Output(_) => Code::Property.name(),
        }
    }
}
