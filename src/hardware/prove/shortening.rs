//! Makes a witness easy to read: it drops instants, and then inputs, as long as it stays a witness. Each simulation
//! tries 64 ways at once.

use std::ops::Range;

use super::{Safety, Witness};
use crate::base::support::{mask, spread};

/// Gate evaluations that it may take.
const MOST_WORK: usize = 100_000_000;

struct Shortener<'a> {
    safety: &'a Safety,
    witness: Witness,
    work_left: usize,
}

pub fn shorten(safety: &Safety, witness: Witness) -> Witness {
    let mut shortener = Shortener { safety, witness, work_left: MOST_WORK };
    shortener.drop_instants();
    shortener.clear_inputs();
    shortener.witness
}

impl Shortener<'_> {
    fn can_afford(&mut self, simulations: usize) -> bool {
        let aig = &self.safety.aig;
        self.work_left =
            self.work_left.saturating_sub(simulations * self.witness.len() * (aig.gates.len() + 4 * aig.inputs.len()));
        self.work_left > 0
    }

    /// Tries gaps of half the length, then of a quarter, and so on, at every place.
    fn drop_instants(&mut self) {
        let (mut gap, mut at) = (self.witness.len() / 2, 0);
        while gap > 0 && self.can_afford(1) {
            match self.shortest_with_gap(gap, at) {
                Some((length, from)) => {
                    self.witness.drain(from.min(length)..from.min(length) + gap);
                    self.witness.truncate(length);
                }
                None if at + 64 < self.witness.len() => at += 64,
                None => (gap, at) = (gap / 2, 0),
            }
        }
    }

    /// Run r leaves out `gap` instants from `at + r` on. Gives the length of the best run, and where its gap starts.
    fn shortest_with_gap(&self, gap: usize, at: usize) -> Option<(usize, usize)> {
        let input = |instant: usize, index: usize| {
            let past_the_gap = mask((instant + 1).saturating_sub(at).min(64) as u32);
            spread(self.witness[instant + gap][index]) & past_the_gap
                | spread(self.witness[instant][index]) & !past_the_gap
        };
        let failures = self.safety.failures(self.witness.len().saturating_sub(gap), input, &mut []);
        (0..64).filter_map(|run| Some((failures[run]? + 1, at + run))).min()
    }

    /// Tries each input in every instant at first, and then in single ones.
    fn clear_inputs(&mut self) {
        let (width, length) = (self.safety.aig.inputs.len(), self.witness.len());
        let single = (0..length).flat_map(|instant| (0..width).map(move |index| (index, instant..instant + 1)));
        let mut trials = (0..width).map(|index| (index, 0..length)).chain(single);
        let mut batch: Vec<(usize, Range<usize>)> = Vec::new();
        while self.can_afford(8) {
            let is_set =
                |(index, instants): &(usize, Range<usize>)| self.witness[instants.clone()].iter().any(|it| it[*index]);
            batch.extend(trials.by_ref().filter(is_set).take(64 - batch.len()));
            if batch.is_empty() {
                return;
            }
            let cleared = self.can_be_cleared(&batch);
            // The trial after those has failed.
            for (index, instants) in batch.drain(..(cleared + 1).min(batch.len())).take(cleared) {
                self.witness[instants].iter_mut().for_each(|inputs| inputs[index] = false);
            }
        }
    }

    /// How many of the first trials succeed together. Run r makes the first r + 1.
    fn can_be_cleared(&self, trials: &[(usize, Range<usize>)]) -> usize {
        let mut words: Vec<Vec<u64>> =
            self.witness.iter().map(|inputs| inputs.iter().map(|&bit| spread(bit)).collect()).collect();
        for (run, (index, instants)) in (0..).zip(trials) {
            words[instants.clone()].iter_mut().for_each(|inputs| inputs[*index] &= mask(run));
        }
        let failures = self.safety.failures(words.len(), |instant, index| words[instant][index], &mut []);
        failures.iter().take(trials.len()).take_while(|&&failure| failure == Some(words.len() - 1)).count()
    }
}
