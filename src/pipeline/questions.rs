//! Questions put to the prover about a constructive program. Every answer is replayed on the reference before it is
//! given.

use super::{reached_by, undecided};
use crate::base::model::{PortId, Trace, Word};
use crate::base::source::{Code, Problem, Problems};
use crate::hardware::causality::Reason;
use crate::hardware::logic::Precision;
use crate::hardware::netlist::{Meaning, Net, Netlist, Pin};
use crate::hardware::prove::{Budget, Exhausted, Question, refute};
use crate::language::kernel::Program;
use crate::language::semantics::{Event, Interpreter};

/// An error, with the inputs that lead to it if it has any.
pub struct Refutation {
    pub problem: Problem,
    pub trace: Option<Trace>,
}

impl Refutation {
    pub(super) fn new(problem: Problem, program: &Program, trace: &[Vec<(PortId, Word)>]) -> Box<Self> {
        let trace = trace.to_vec();
        Box::new(Self { problem: reached_by(problem, program, &trace), trace: Some(trace) })
    }
}

impl From<Problem> for Box<Refutation> {
    fn from(problem: Problem) -> Self {
        Box::new(Refutation { problem, trace: None })
    }
}

/// Proves that the output `port` is never present.
pub fn verify(program: &Program, netlist: &Netlist, port: PortId, budget: &mut Budget) -> Result<(), Box<Refutation>> {
    let name = &program.interface.ports[port].name;
    let signal = program.symbols.port_signal(port);
    let declared = program.origins[program.symbols.signals[signal].origin].span;
    let give_up = |reason| undecided(&format!("`{name}` can be emitted"), declared, reason);
    let bad: Vec<Net> =
        netlist.outputs.iter().filter(|output| output.0 == Pin::Status(port)).map(|output| output.1).collect();
    for precision in [Precision::Control, Precision::Exact] {
        let question = Question { netlist, bad: &bad, precision, assume_relations: true };
        let Some(found) = refute(&question, budget).map_err(|Exhausted| give_up(Reason::OutOfBudget))? else {
            return Ok(());
        };
        let replayed = Interpreter::new(program.clone()).replay(&found.trace, |reaction| reaction.port(port).is_some());
        if let Some((length, reaction)) = replayed {
            let is_emission = |event: &Event| match *event {
                Event::Runs(id) if program.tree[id].stmt.emits(signal) => {
                    Some(program.origins[program.tree[id].origin].span)
                }
                _ => None,
            };
            let place = reaction.record.events.iter().find_map(is_emission).unwrap_or(declared);
            let problem =
                Problem::error(Code::Property, format!("`{name}` can be emitted, in instant {length}")).at(place);
            return Err(Refutation::new(problem, program, &found.trace[..length]));
        }
    }
    Err(give_up(Reason::HostData).into())
}

/// Warns of the run-time faults that a short search can reach. `netlist` has the fault taps.
pub fn find_faults(program: &Program, netlist: &Netlist, problems: &mut Problems) {
    const SEARCHES: usize = 8;
    const STEPS: u64 = 2_000_000;
    let mut bad: Vec<Net> = netlist.tapped(|meaning| meaning == Meaning::Fault).collect();
    let mut budget = Budget::silent(STEPS * 2);
    for _ in 0..SEARCHES {
        let question = Question { netlist, bad: &bad, precision: Precision::Exact, assume_relations: true };
        let Ok(Some(found)) = budget.share(STEPS, |budget| refute(&question, budget)) else { return };
        let replayed = Interpreter::new(program.clone()).replay(&found.trace, |reaction| reaction.fault.is_some());
        if let Some((length, Some(fault))) = replayed.map(|(length, reaction)| (length, reaction.fault)) {
            let outcome = match fault.code {
                Code::MultipleEmission => "in hardware, the emission that comes last in the rewritten text wins",
                _ => "in hardware, `x / 0` is 0 and `x mod 0` is `x`",
            };
            let warning = Problem { is_error: false, ..fault }.note(outcome);
            problems.push(reached_by(warning, program, &found.trace[..length].to_vec()));
        }
        found.on_trace.iter().for_each(|&index| bad[index] = Net::FALSE);
    }
}
