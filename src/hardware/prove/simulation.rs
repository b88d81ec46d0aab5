//! Looks for witnesses by random simulation, and makes them short.

use super::{Budget, Witness};
use crate::base::model::{Interface, PortId, RelationKeeper};
use crate::base::support::random::Random;
use crate::base::support::{SecondaryMap, mask, ones, spread};
use crate::hardware::logic::{Blast, Lit};
use crate::hardware::netlist::Pin;

/// Simulating this many gates costs about as much as one step of the SAT solver.
const GATES_PER_STEP: u64 = 16;
/// Gate evaluations that shortening a witness may take.
const SHORTENING_WORK: usize = 100_000_000;

/// Random words in which each input has, in each of the 64 runs, a rate of its own: a deep state is often reached only
/// while a reset stays away and a clock keeps coming.
pub struct Stimulus {
    random: Random,
    /// For each input, the runs in which it is skewed, those in which it is then stuck, and toward which value.
    biases: Vec<[u64; 3]>,
}

impl Stimulus {
    pub fn new(inputs: usize) -> Self {
        let mut random = Random::new(0);
        let biases = (0..inputs)
            .map(|_| [random.word() | random.word(), random.word() & random.word(), random.word()])
            .collect();
        Self { random, biases }
    }

    pub fn draw(&mut self, words: &mut [u64]) {
        for (word, [skewed, stuck, toward]) in words.iter_mut().zip(&self.biases) {
            let (fair, other) = (self.random.word(), self.random.word());
            let rare = fair & other & other.rotate_left(21) & fair.rotate_left(43) & !stuck;
            *word = skewed & (toward ^ rare) | !skewed & fair;
        }
    }
}

pub struct Model<'a> {
    pub blast: &'a Blast,
    pub interface: &'a Interface,
    /// Any of `each_bad`.
    pub bad: Lit,
    pub each_bad: &'a [Lit],
    /// What the inputs must satisfy.
    pub relations: Lit,
}

impl Model<'_> {
    fn mark_hits(&self, values: &[u64], runs: u64, hit: &mut [bool]) {
        hit.iter_mut().zip(self.each_bad).for_each(|(hit, bad)| *hit |= bad.values(values) & runs != 0);
    }

    /// Gives the earliest witness within `instants`, and marks in `hit` what each run goes wrong with first.
    pub fn search(&self, instants: usize, hit: &mut [bool], budget: &mut Budget) -> Option<Witness> {
        let aig = &self.blast.aig;
        let mut slots = SecondaryMap::<PortId, usize>::new();
        for (pin, bits) in self.blast.pins.iter().filter(|(pin, _)| matches!(pin, Pin::Status(_))) {
            // The inputs are the first gates after the constant.
            slots[pin.port()] = bits[0].gate() - 1;
        }
        let keeper = (self.relations != Lit::TRUE).then(|| RelationKeeper::new(self.interface));
        let (mut stimulus, mut turns) = (Stimulus::new(aig.inputs.len()), Random::new(1));
        let (mut state, mut values, mut scratch) = (aig.initial_state(), Vec::new(), Vec::new());
        let (mut history, mut unharmed, mut found) = (Vec::new(), u64::MAX, None);
        for instant in 0..instants {
            let mut inputs = vec![0; aig.inputs.len()];
            stimulus.draw(&mut inputs);
            keeper.iter().for_each(|keeper| keeper.repair(&mut inputs, |port| slots[port], turns.word(), &mut scratch));
            aig.step(&inputs, &mut state, &mut values);
            history.push(inputs);
            let failing = self.bad.values(&values) & unharmed;
            if failing != 0 {
                self.mark_hits(&values, failing, hit);
                found.get_or_insert((instant, failing.trailing_zeros()));
                unharmed &= !failing;
            }
            let steps = 1 + aig.gates.len() as u64 / GATES_PER_STEP + aig.inputs.len() as u64;
            if budget.spend(steps).is_err() || found.is_some_and(|(first, _)| instant > first + 16) {
                break;
            }
        }
        let (last, run) = found?;
        Some(history[..=last].iter().map(|inputs| inputs.iter().map(|word| word >> run & 1 == 1).collect()).collect())
    }

    /// Runs 64 variants of a witness, and gives each one's first bad instant, unless it breaks a relation before.
    fn failures(&self, length: usize, input: impl Fn(usize, usize) -> u64, hit: &mut [bool]) -> [Option<usize>; 64] {
        let aig = &self.blast.aig;
        let (mut state, mut values, mut running, mut failures) =
            (aig.initial_state(), Vec::new(), u64::MAX, [None; 64]);
        for instant in 0..length {
            let inputs: Vec<u64> = (0..aig.inputs.len()).map(|index| input(instant, index)).collect();
            aig.step(&inputs, &mut state, &mut values);
            running &= self.relations.values(&values);
            let failing = running & self.bad.values(&values);
            self.mark_hits(&values, failing, hit);
            ones(failing).for_each(|run| failures[run] = Some(instant));
            running &= !failing;
        }
        failures
    }

    /// The indices of the bad literals that a witness makes true.
    pub fn hits(&self, witness: &Witness) -> Vec<usize> {
        let mut hit = vec![false; self.each_bad.len()];
        self.failures(witness.len(), |instant, index| spread(witness[instant][index]), &mut hit);
        (0..hit.len()).filter(|&index| hit[index]).collect()
    }

    /// Drops instants, and then inputs, as long as the witness stays one.
    pub fn shorten(&self, mut witness: Witness) -> Witness {
        let mut work = SHORTENING_WORK;
        let mut can_afford = |length: usize| {
            work = work.saturating_sub(length * (self.blast.aig.gates.len() + 4 * self.blast.aig.inputs.len()));
            work > 0
        };
        // Run r leaves out `gap` instants from `at + r` on.
        let (mut gap, mut at) = (witness.len() / 2, 0);
        while gap > 0 && can_afford(witness.len()) {
            let input = |instant: usize, index: usize| {
                let skipping = mask((instant + 1).saturating_sub(at).min(64) as u32);
                spread(witness[instant + gap][index]) & skipping | spread(witness[instant][index]) & !skipping
            };
            let failures = self.failures(witness.len().saturating_sub(gap), input, &mut []);
            match (0..64).filter_map(|run| Some((failures[run]?, at + run))).min() {
                Some((last, from)) => {
                    witness.drain(from.min(last + 1)..from.min(last + 1) + gap);
                    witness.truncate(last + 1);
                }
                None if at + 64 < witness.len() => at += 64,
                None => (gap, at) = (gap / 2, 0),
            }
        }
        // Each run clears one input: in every instant at first, and then in single ones.
        let (width, length) = (self.blast.aig.inputs.len(), witness.len());
        let single = (0..length).flat_map(|instant| (0..width).map(move |index| (index, instant..instant + 1)));
        let mut trials: Vec<_> = (0..width).map(|index| (index, 0..length)).chain(single).collect();
        trials.reverse();
        while !trials.is_empty() && can_afford(8 * length) {
            let is_set = |(index, instants): &(usize, std::ops::Range<usize>)| {
                witness[instants.clone()].iter().any(|it| it[*index])
            };
            let batch: Vec<_> = std::iter::from_fn(|| trials.pop()).filter(is_set).take(64).collect();
            // Run r clears the first r + 1 of the batch.
            let mut words: Vec<Vec<u64>> =
                witness.iter().map(|inputs| inputs.iter().map(|&bit| spread(bit)).collect()).collect();
            for (run, (index, instants)) in (0..).zip(&batch) {
                words[instants.clone()].iter_mut().for_each(|inputs| inputs[*index] &= mask(run));
            }
            let failures = self.failures(length, |instant, index| words[instant][index], &mut []);
            let cleared = failures.iter().take(batch.len()).take_while(|&&failure| failure == Some(length - 1)).count();
            for (index, instants) in &batch[..cleared] {
                witness[instants.clone()].iter_mut().for_each(|inputs| inputs[*index] = false);
            }
            trials.extend(batch.into_iter().skip(cleared + 1).rev());
        }
        witness
    }
}
