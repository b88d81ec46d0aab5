//! Random runs, 64 at once. They find the faults that are easy, and those that are deep but likely.

use super::{Budget, Safety, Witness};
use crate::base::support::random::Random;

/// After the first failure the other runs go on this long, to show what else can go wrong.
const AFTERMATH: usize = 16;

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

/// A run whose inputs break the constraint stays where it is, and tries again.
pub struct Runs<'a> {
    safety: &'a Safety,
    stimulus: Stimulus,
    turns: Random,
    pub state: Vec<u64>,
    pub inputs: Vec<u64>,
    /// Of each gate, in the last instant.
    pub values: Vec<u64>,
}

impl<'a> Runs<'a> {
    pub fn new(safety: &'a Safety) -> Self {
        let (inputs, state) = (vec![0; safety.aig.inputs.len()], safety.aig.initial_state());
        Self { safety, stimulus: Stimulus::new(inputs.len()), turns: Random::new(1), state, inputs, values: Vec::new() }
    }

    pub fn draw(&mut self) {
        self.stimulus.draw(&mut self.inputs);
        self.safety.keeper.iter().for_each(|keeper| keeper.repair(&mut self.inputs, self.turns.word()));
    }

    /// Gives the runs that have moved on.
    pub fn step(&mut self) -> u64 {
        let aig = &self.safety.aig;
        aig.step(&self.inputs, &mut self.state, &mut self.values);
        let moved = self.safety.constraint.values(&self.values);
        for (next, latch) in self.state.iter_mut().zip(&aig.latches).filter(|_| moved != u64::MAX) {
            *next = *next & moved | latch.output.values(&self.values) & !moved;
        }
        moved
    }
}

/// Gives the earliest witness within `instants`, and marks in `hit` what each run goes wrong with first.
pub fn search(safety: &Safety, instants: usize, hit: &mut [bool], budget: &mut Budget) -> Option<Witness> {
    let (mut runs, mut history) = (Runs::new(safety), Vec::new());
    let (mut unharmed, mut first_failure) = (u64::MAX, None);
    for instant in 0..instants {
        runs.draw();
        let moved = runs.step();
        history.push((runs.inputs.clone(), moved));
        let failing = safety.bad.values(&runs.values) & moved & unharmed;
        if failing != 0 {
            safety.mark_hits(&runs.values, failing, hit);
            first_failure.get_or_insert((instant, failing.trailing_zeros()));
            unharmed &= !failing;
        }
        let is_spent = budget.spend_on_gates(safety.aig.gates.len() + 16 * runs.inputs.len()).is_err();
        if is_spent || first_failure.is_some_and(|(first, _)| instant > first + AFTERMATH) {
            break;
        }
    }
    let (last, run) = first_failure?;
    let own = |word: &u64| word >> run & 1 == 1;
    Some(
        history[..=last]
            .iter()
            .filter(|(_, moved)| own(moved))
            .map(|(inputs, _)| inputs.iter().map(own).collect())
            .collect(),
    )
}
