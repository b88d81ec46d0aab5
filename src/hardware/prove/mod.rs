//! Proves that a net is never 1, or finds inputs that make it so.
//!
//! Simulation finds the faults that are easy or deep; property-directed reachability finds the rest, and is the only
//! source of proofs. Budgets count work rather than time, so that a verdict is the same on every machine.

mod pdr;
mod simulation;
mod solver;

pub use simulation::Stimulus;
pub use solver::{Atom, Solver};

use self::pdr::Pdr;
use crate::base::model::{Instant, PortId, Trace, Word};
use crate::hardware::logic::{Blast, Lit, Precision};
use crate::hardware::netlist::{Net, Netlist, Pin};

/// Work that a proof may still do, in steps: a propagation in the SAT solver, or a few gates simulated.
pub struct Budget<'a> {
    left: u64,
    /// Told of each amount spent.
    progress: &'a dyn Fn(u64),
}

/// The budget ran out.
#[derive(Debug)]
pub struct Exhausted;

impl<'a> Budget<'a> {
    pub fn new(steps: u64, progress: &'a dyn Fn(u64)) -> Self {
        Self { left: steps, progress }
    }

    pub fn silent(steps: u64) -> Self {
        Self::new(steps, &|_| {})
    }

    pub fn left(&self) -> u64 {
        self.left
    }

    pub fn spend(&mut self, steps: u64) -> Result<(), Exhausted> {
        (self.progress)(steps.min(self.left));
        self.left = self.left.saturating_sub(steps);
        if self.left == 0 { Err(Exhausted) } else { Ok(()) }
    }

    /// Gives `work` at most `steps` of what is left.
    pub fn share<T>(&mut self, steps: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        let reserved = self.left.saturating_sub(steps);
        self.left -= reserved;
        let result = work(self);
        self.left += reserved;
        result
    }
}

pub struct Question<'a> {
    /// Acyclic.
    pub netlist: &'a Netlist,
    /// None of these may ever be 1.
    pub bad: &'a [Net],
    pub precision: Precision,
    pub assume_relations: bool,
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

/// The values of the graph's inputs in each instant.
type Witness = Vec<Vec<bool>>;

/// Instants of simulation before the prover is tried, and after its first try.
const QUICK_SEARCH: usize = 48;
const DEEP_SEARCH: usize = 40_000;
const FIRST_TRY_STEPS: u64 = 500_000;

/// `None` is a proof.
pub fn refute(question: &Question, budget: &mut Budget) -> Result<Option<Counterexample>, Exhausted> {
    let netlist = question.netlist;
    let mut blast = Blast::new(netlist, question.bad.iter().copied(), question.precision);
    let each_bad: Vec<Lit> = question.bad.iter().map(|&net| blast.bit(net)).collect();
    let bad = blast.aig.any(each_bad.iter().copied());
    if bad == Lit::FALSE {
        return Ok(None);
    }
    let has_resets = blast.allow_resets();
    let relations = if question.assume_relations { blast.relations(netlist) } else { Vec::new() };
    let relations = blast.aig.all(relations);
    let mut assumed = blast.structural_facts(netlist);
    assumed.push(relations);
    let model = simulation::Model { blast: &blast, interface: &netlist.interface, bad, each_bad: &each_bad, relations };
    let mut hit = vec![false; each_bad.len()];
    let mut witness = model.search(QUICK_SEARCH, &mut hit, budget);
    if witness.is_none() {
        let mut pdr = Pdr::new(&blast.aig, bad, &assumed);
        let first_try = FIRST_TRY_STEPS + 100 * blast.aig.gates.len() as u64;
        witness = budget.share(first_try, |budget| pdr.run(budget)).or_else(|Exhausted| {
            let found = budget.share(budget.left() / 8, |budget| model.search(DEEP_SEARCH, &mut hit, budget));
            found.map_or_else(|| pdr.run(budget), |witness| Ok(Some(witness)))
        })?;
    }
    Ok(witness.map(|witness| {
        let witness = model.shorten(witness);
        let on_trace = model.hits(&witness);
        on_trace.iter().for_each(|&index| hit[index] = true);
        let instant = |(number, bits): (usize, &Vec<bool>)| Instant {
            follows_reset: has_resets && number > 0 && witness[number - 1].last() == Some(&true),
            inputs: present_inputs(netlist, &blast, bits),
        };
        let trace = witness.iter().enumerate().map(instant).collect();
        Counterexample {
            trace,
            on_trace,
            hit: (0..hit.len()).filter(|&index| hit[index]).collect(),
            is_abstract: blast.is_abstract,
        }
    }))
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
