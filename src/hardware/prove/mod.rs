//! Proves that a net is never 1, or finds inputs that make it so.
//!
//! No one method decides everything, so a [portfolio](portfolio) shares the budget among several. Budgets count work
//! rather than time, so that a verdict is the same on every machine.

mod bounded;
mod budget;
mod certificate;
mod enumeration;
mod equivalences;
mod pdr;
mod portfolio;
mod safety;
mod shortening;
mod simulation;
mod solver;
mod symbols;

pub use budget::{Budget, Exhausted};
#[cfg(test)]
pub use portfolio::Method;
pub use portfolio::Portfolio;
pub use safety::{Safety, Witness};
pub use simulation::Stimulus;
pub use solver::{Atom, Solver};

use self::safety::Keeper;
use crate::base::model::{Instant, PortId, Trace, Word};
use crate::hardware::logic::{Blast, Lit, Precision};
use crate::hardware::netlist::{Net, Netlist, Pin};

pub struct Question<'a> {
    /// Acyclic.
    pub netlist: &'a Netlist,
    /// None of these may ever be 1...
    pub bad: &'a [Net],
    /// ...in a run in which none of these has been.
    pub excused_by: &'a [Net],
    pub precision: Precision,
    pub assume_relations: bool,
}

pub enum Verdict<T> {
    Proved,
    Refuted(T),
    /// No run of up to `clean` instants goes wrong.
    Undecided {
        clean: usize,
    },
}

/// Our own portfolio, or another tool.
pub trait Prover {
    /// It may mark in `hit` the bad literals that it sees true on the way.
    fn solve(&mut self, safety: &Safety, hit: &mut [bool], budget: &mut Budget) -> Verdict<Witness>;
}

pub struct Counterexample {
    /// Its last instant makes a bad net 1.
    pub trace: Trace,
    /// The indices of the bad nets that it makes 1.
    pub on_trace: Vec<usize>,
    /// Those, and the ones that were seen to be 1 on other traces.
    pub hit: Vec<usize>,
    /// It rests on free choices for data, memories or host modules, and may not replay.
    pub is_abstract: bool,
}

/// With the whole portfolio. `None` is a proof.
pub fn refute(question: &Question, budget: &mut Budget) -> Result<Option<Counterexample>, Exhausted> {
    match decide(question, &mut Portfolio::default(), budget) {
        Verdict::Proved => Ok(None),
        Verdict::Refuted(counterexample) => Ok(Some(counterexample)),
        Verdict::Undecided { .. } => Err(Exhausted),
    }
}

pub fn decide(question: &Question, prover: &mut dyn Prover, budget: &mut Budget) -> Verdict<Counterexample> {
    let (safety, blast, has_resets) = pose(question);
    let mut hit = vec![false; safety.each_bad.len()];
    let witness = match if safety.bad == Lit::FALSE { Verdict::Proved } else { prover.solve(&safety, &mut hit, budget) }
    {
        Verdict::Proved => return Verdict::Proved,
        Verdict::Undecided { clean } => return Verdict::Undecided { clean },
        Verdict::Refuted(witness) => shortening::shorten(&safety, witness),
    };
    let on_trace = safety.hits(&witness);
    assert!(!on_trace.is_empty(), "a witness leads to no bad state");
    on_trace.iter().for_each(|&index| hit[index] = true);
    let instant = |(number, bits): (usize, &Vec<bool>)| Instant {
        follows_reset: has_resets && number > 0 && witness[number - 1].last() == Some(&true),
        inputs: present_inputs(question.netlist, &blast, bits),
    };
    Verdict::Refuted(Counterexample {
        trace: witness.iter().enumerate().map(instant).collect(),
        on_trace,
        hit: (0..hit.len()).filter(|&index| hit[index]).collect(),
        is_abstract: blast.is_abstract,
    })
}

/// Whether any first instant keeps the relations and has no excuse. What is not known of data counts in favour.
pub fn can_start(question: &Question, budget: &mut Budget) -> Result<bool, Exhausted> {
    let (safety, ..) = pose(question);
    let mut solver = Solver::default();
    safety.aig.latches.iter().for_each(|latch| solver.assert(&safety.aig, latch.output.inverted_if(!latch.initial)));
    let kept = solver.atom(&safety.aig, safety.constraint);
    solver.is_satisfiable(&[kept], budget)
}

/// Also gives what is left of the blast, and whether the graph's last input is a reset.
fn pose(question: &Question) -> (Safety, Blast, bool) {
    let netlist = question.netlist;
    let mut blast = Blast::new(netlist, question.bad.iter().chain(question.excused_by).copied(), question.precision);
    let each_bad: Vec<Lit> = question.bad.iter().map(|&net| blast.bit(net)).collect();
    let has_resets = blast.allow_resets();
    let relations = if question.assume_relations { blast.relations(netlist) } else { Vec::new() };
    let keeper = (!relations.is_empty()).then(|| Keeper::new(&netlist.interface, &blast).into());
    let required: Vec<Lit> = question.excused_by.iter().map(|&net| !blast.bit(net)).chain(relations).collect();
    // The inputs are the first gates after the constant.
    let single_pins = blast.pins.iter().filter(|(_, bits)| bits.len() == 1).map(|(_, bits)| bits[0].gate() - 1);
    let single_bits = single_pins.chain(has_resets.then(|| blast.aig.inputs.len() - 1)).collect();
    let (facts, mut aig) = (blast.structural_facts(netlist), std::mem::take(&mut blast.aig));
    let (bad, constraint) = (aig.any(each_bad.iter().copied()), aig.all(required));
    (Safety { aig, each_bad, bad, constraint, facts, single_bits, keeper }, blast, has_resets)
}

fn present_inputs(netlist: &Netlist, blast: &Blast, mut bits: &[bool]) -> Vec<(PortId, Word)> {
    let (mut present, mut absent) = (Vec::new(), None);
    for (pin, lits) in &blast.pins {
        let own = bits.split_off(..lits.len()).expect("a witness gives every input");
        let word = own.iter().rev().fold(0, |word, &bit| word << 1 | u64::from(bit));
        match (*pin, netlist.interface.ports[pin.port()].ty) {
            (Pin::Status(port), _) if word == 0 => absent = Some(port),
            (Pin::Status(port), None) => present.push((port, 0)),
            (Pin::Value(port), Some(ty)) if absent != Some(port) => present.push((port, ty.wrap(word))),
            _ => {}
        }
    }
    present
}
