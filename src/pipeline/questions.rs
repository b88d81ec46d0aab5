//! Errors that come with the inputs that lead to them, and the short search for run-time faults.

use super::reached_by;
use crate::base::model::{CheckKind, Instant, OriginId, Trace};
use crate::base::source::{Code, Problem, Problems};
use crate::hardware::logic::Precision;
use crate::hardware::netlist::{Meaning, Net, Netlist};
use crate::hardware::prove::{Budget, Exhausted, Question, refute};
use crate::language::kernel::Program;
use crate::language::semantics::{Interpreter, Reaction};

/// An error, with the inputs that lead to it if it has any.
pub struct Refutation {
    pub problem: Problem,
    pub trace: Option<Trace>,
}

impl Refutation {
    pub(super) fn new(problem: Problem, program: &Program, trace: &[Instant]) -> Box<Self> {
        let trace = trace.to_vec();
        Box::new(Self {
            problem: reached_by(problem, &program.interface, &program.symbols.strings, &trace),
            trace: Some(trace),
        })
    }
}

impl From<Problem> for Box<Refutation> {
    fn from(problem: Problem) -> Self {
        Box::new(Refutation { problem, trace: None })
    }
}

/// Adds to a fault what hardware, which cannot stop, does instead.
pub(super) fn in_hardware(fault: Problem) -> Problem {
    let outcome = match fault.code {
        Code::MultipleEmission => "in hardware, the emission that comes last in the rewritten text wins",
        Code::IndexOutOfRange => "in hardware, such an index reads 0 or absent, and writes or emits nothing",
        Code::WriteCollision => "in hardware, one of the two is kept",
        _ => "in hardware, `x / 0` is 0 and `x mod 0` is `x`",
    };
    fault.note(outcome)
}

/// The steps that `check` gives to the search for faults.
pub const SHORT_SEARCH_STEPS: u64 = 4_000_000;

/// Warns of the run-time faults that can be reached. `netlist` has the fault taps. Says whether that is all of them.
pub fn find_faults(program: &Program, netlist: &Netlist, budget: &mut Budget, problems: &mut Problems) -> bool {
    const SEARCHES: usize = 8;
    let mut bad: Vec<Net> = netlist.tapped(|meaning| matches!(meaning, Meaning::Fault(_))).collect();
    let (steps, mut all_replay) = (budget.left() / 2, true);
    let mut precision = Precision::Exact;
    let excuses: Vec<Net> = netlist.tapped(|meaning| meaning == Meaning::Broken(CheckKind::Assumption)).collect();
    for _ in 0..SEARCHES {
        let question = Question { netlist, bad: &bad, excused_by: &excuses, precision, assume_relations: true };
        let found = match budget.share(steps, |budget| refute(&question, budget)) {
            Ok(Some(found)) => found,
            Ok(None) => return all_replay,
            Err(Exhausted) => break,
        };
        match Interpreter::new(program.clone()).replay(&found.trace, |reaction| reaction.fault.is_some()) {
            Some((length, Reaction { fault: Some(fault), .. })) => {
                let warning = Problem { is_error: false, ..in_hardware(fault) };
                problems.push(reached_by(
                    warning,
                    &program.interface,
                    &program.symbols.strings,
                    &found.trace[..length].to_vec(),
                ));
            }
            _ if let Some(finer) = precision.finer(netlist) => {
                precision = finer;
                continue;
            }
            _ => all_replay = false,
        }
        found.on_trace.iter().for_each(|&index| bad[index] = Net::FALSE);
    }
    false
}

/// The warning for a proof beside which the search for faults came to no end.
pub fn faults_undecided(program: &Program) -> Problem {
    Problem::warning(Code::Undecided, "cannot decide whether a run-time fault can be reached")
        .at(program.origins[OriginId::default()].span)
        .note("the verdict is that of the circuit, which goes on after a fault")
}
