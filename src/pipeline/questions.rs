//! Questions put to the prover about a constructive program. A counterexample is replayed on the reference before it
//! is given. A proof is the prover's word alone.

use super::{reached_by, undecided};
use crate::base::model::{Instant, OriginId, PortId, Trace};
use crate::base::source::{Code, Problem, Problems, Span};
use crate::hardware::causality::Reason;
use crate::hardware::logic::Precision;
use crate::hardware::netlist::{Meaning, Net, Netlist, Pin};
use crate::hardware::prove::{Budget, Counterexample, Exhausted, Question, refute};
use crate::language::kernel::{Probes, Program};
use crate::language::semantics::{Event, Interpreter, Reaction};
use crate::sim::{Engine, Frame, Straight};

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

/// Proves that the circuit never makes the output `port` present. `confirm` replays what the prover finds.
fn prove_silent(
    netlist: &Netlist,
    port: PortId,
    declared: Span,
    budget: &mut Budget,
    confirm: impl Fn(&Counterexample) -> Option<Box<Refutation>>,
) -> Result<(), Box<Refutation>> {
    let give_up =
        |reason| undecided(&format!("`{}` can be emitted", netlist.interface.ports[port].name), declared, reason);
    let bad: Vec<Net> =
        netlist.outputs.iter().filter(|output| output.0 == Pin::Status(port)).map(|output| output.1).collect();
    for precision in std::iter::successors(Some(Precision::Control), |it| it.finer(netlist)) {
        let question = Question { netlist, bad: &bad, precision, assume_relations: true };
        let Some(found) = refute(&question, budget).map_err(|Exhausted| give_up(Reason::OutOfBudget))? else {
            return Ok(());
        };
        confirm(&found).map_or(Ok(()), Err)?;
    }
    Err(give_up(Reason::HostData).into())
}

fn emitted(name: &str, instant: usize) -> Problem {
    Problem::error(Code::Property, format!("`{name}` can be emitted, in instant {instant}"))
}

pub fn verify(program: &Program, netlist: &Netlist, port: PortId, budget: &mut Budget) -> Result<(), Box<Refutation>> {
    let name = &program.interface.ports[port].name;
    let declared = program.origins[program.symbols.signals[program.symbols.port_signal(port)].origin].span;
    prove_silent(netlist, port, declared, budget, |found| {
        let replay =
            |is_wanted: &dyn Fn(&Reaction) -> bool| Interpreter::new(program.clone()).replay(&found.trace, is_wanted);
        if let Some((length, reaction)) = replay(&|reaction| reaction.port(port).is_some()) {
            let place = emission_of(port, program, &reaction).unwrap_or(declared);
            return Some(Refutation::new(emitted(name, length).at(place), program, &found.trace[..length]));
        }
        // After a fault the circuit may go another way than the reference.
        let fault = replay(&|it| it.fault.is_some()).filter(|_| !found.is_abstract)?.1.fault?;
        let outcome = format!("the circuit goes on, and emits `{name}` in instant {}", found.trace.len());
        Some(Refutation::new(in_hardware(fault).note(outcome), program, &found.trace))
    })
}

/// The same with no program, where the netlist is its own reference. It has no open host data.
pub fn verify_netlist(netlist: &Netlist, port: PortId, budget: &mut Budget) -> Result<(), Box<Refutation>> {
    let place = netlist.origins[OriginId::default()].span;
    prove_silent(netlist, port, place, budget, |found| {
        let mut frame = Frame::of_netlist(netlist, &Probes::default());
        let mut engine = Straight::new(netlist.clone(), &frame.layout);
        let emits = |instant: &Instant| {
            frame.begin(instant, &mut engine);
            engine.run_block(&mut frame).is_ok() && frame.emitted(0).any(|(output, _)| output == port)
        };
        let trace = found.trace[..=found.trace.iter().position(emits)?].to_vec();
        let problem = emitted(&netlist.interface.ports[port].name, trace.len()).at(place);
        let problem = reached_by(problem, &netlist.interface, &frame.strings, &trace);
        Some(Box::new(Refutation { problem, trace: Some(trace) }))
    })
}

fn emission_of(port: PortId, program: &Program, reaction: &Reaction) -> Option<Span> {
    let signal = program.symbols.port_signal(port);
    reaction.record.events.iter().find_map(|event| match *event {
        Event::Runs(id) if program.tree[id].stmt.emits(signal) => Some(program.origins[program.tree[id].origin].span),
        _ => None,
    })
}

/// Adds to a fault what hardware, which cannot stop, does instead.
fn in_hardware(fault: Problem) -> Problem {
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
    let mut bad: Vec<Net> = netlist.tapped(|meaning| meaning == Meaning::Fault).collect();
    let (steps, mut all_replay) = (budget.left() / 2, true);
    let mut precision = Precision::Exact;
    for _ in 0..SEARCHES {
        let question = Question { netlist, bad: &bad, precision, assume_relations: true };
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
