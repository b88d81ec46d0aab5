//! Visits every state that can be reached, breadth first, 64 transitions at once. With few inputs this is the quickest
//! way through a long counter, which is too deep for the methods that use SAT.

use super::portfolio::{Finding, Search};
use super::{Budget, Exhausted, Safety, Witness};
use crate::base::support::{HashSet, mask, ones};

const MOST_INPUTS: usize = 12;
const MOST_STATES: usize = 3_000_000;

/// A bit for each latch.
type State = [u64; 4];

struct Visit {
    state: State,
    /// The transition that led here first.
    from: Transition,
    depth: u32,
}

/// The index of a visit, above a bit for each input that matters.
type Transition = u64;

pub struct Enumeration<'a> {
    safety: &'a Safety,
    /// The indices of the inputs that matter.
    inputs: Vec<usize>,
    visits: Vec<Visit>,
    seen: HashSet<State>,
    next: Transition,
}

impl<'a> Enumeration<'a> {
    pub fn new(safety: &'a Safety) -> Self {
        let aig = &safety.aig;
        let cone = aig.cone([safety.bad, safety.constraint], true);
        let inputs = (0..aig.inputs.len()).filter(|&input| cone[aig.inputs[input].gate()]).collect();
        Self { safety, inputs, visits: Vec::new(), seen: HashSet::default(), next: 0 }
    }

    fn visit(&self, transition: Transition) -> &Visit {
        &self.visits[(transition >> self.inputs.len()) as usize]
    }

    fn witness(&self, last: Transition) -> Witness {
        let before =
            |&transition: &Transition| Some(self.visit(transition)).filter(|it| it.depth > 0).map(|it| it.from);
        let instant = |transition: Transition| {
            let mut bits = vec![false; self.safety.aig.inputs.len()];
            self.inputs.iter().enumerate().for_each(|(place, &input)| bits[input] = transition >> place & 1 == 1);
            bits
        };
        let mut witness: Witness = std::iter::successors(Some(last), before).map(instant).collect();
        witness.reverse();
        witness
    }

    fn add(&mut self, state: State, from: Transition, depth: u32) {
        if self.seen.insert(state) {
            self.visits.push(Visit { state, from, depth });
        }
    }
}

impl Search for Enumeration<'_> {
    fn go_on(&mut self, budget: &mut Budget) -> Result<Finding, Exhausted> {
        let aig = &self.safety.aig;
        if self.inputs.len() > MOST_INPUTS || aig.latches.len() > 8 * size_of::<State>() {
            return Ok(Finding::Nothing);
        }
        let mut initial = State::default();
        aig.latches
            .iter()
            .enumerate()
            .for_each(|(place, it)| initial[place / 64] |= u64::from(it.initial) << (place % 64));
        self.add(initial, 0, 0);
        let (mut inputs, mut latches, mut values) = (vec![0; aig.inputs.len()], vec![0; aig.latches.len()], Vec::new());
        let mut successors = [State::default(); 64];
        while self.visits.len() < MOST_STATES {
            let runs = (((self.visits.len() as u64) << self.inputs.len()) - self.next).min(64);
            if runs == 0 {
                return Ok(Finding::AllVisited);
            }
            // The cost is mostly in moving bits, and in the table of states.
            budget.spend_on_gates(aig.gates.len() / 4 + runs as usize * (12 + latches.len() / 8))?;
            latches.fill(0);
            self.inputs.iter().for_each(|&input| inputs[input] = 0);
            for (run, transition) in (self.next..self.next + runs).enumerate() {
                for (word, &bits) in self.visit(transition).state.iter().enumerate() {
                    ones(bits).for_each(|place| latches[64 * word + place] |= 1 << run);
                }
                ones(transition & mask(self.inputs.len() as u32))
                    .for_each(|place| inputs[self.inputs[place]] |= 1 << run);
            }
            aig.step(&inputs, &mut latches, &mut values);
            let allowed = self.safety.constraint.values(&values) & mask(runs as u32);
            if let Some(run) = ones(self.safety.bad.values(&values) & allowed).next() {
                return Ok(Finding::Witness(self.witness(self.next + run as u64)));
            }
            for (place, &bits) in latches.iter().enumerate() {
                ones(bits & allowed).for_each(|run| successors[run][place / 64] |= 1 << (place % 64));
            }
            for run in ones(allowed) {
                let from = self.next + run as u64;
                self.add(std::mem::take(&mut successors[run]), from, self.visit(from).depth + 1);
            }
            self.next += runs;
        }
        Ok(Finding::Nothing)
    }

    fn clean(&self) -> usize {
        self.visits
            .get((self.next >> self.inputs.len().min(MOST_INPUTS)) as usize)
            .map_or(0, |visit| visit.depth as usize)
    }
}
