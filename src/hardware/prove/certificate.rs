//! Checks an invariant that a method claims, with a new solver on a new copy of the graph.

use super::safety::{Unrolled, initial_state};
use super::{Budget, Exhausted, Safety, Solver};
use crate::hardware::logic::{Aig, Lit};

/// Literals that are claimed to be true in every state that can be reached, for any inputs.
pub struct Invariant {
    /// The question's graph, with their gates added.
    pub aig: Aig,
    pub lemmas: Vec<Lit>,
}

impl Invariant {
    /// Panics unless the lemmas hold at first, and after every instant in which they hold; and, if `excludes_bad`, unless
    /// they do.
    pub fn check(&self, safety: &Safety, excludes_bad: bool, budget: &mut Budget) -> Result<(), Exhausted> {
        let (mut graph, mut solver) = (Aig::default(), Solver::default());
        let any_state: Vec<Lit> = self.aig.latches.iter().map(|_| graph.input()).collect();
        let first = Unrolled::new(&self.aig, &initial_state(&self.aig), &mut graph);
        let now = Unrolled::new(&self.aig, &any_state, &mut graph);
        let then = Unrolled::new(&self.aig, &now.next_state(&self.aig), &mut graph);
        budget.spend_on_gates(graph.gates.len())?;
        let mut require = |solver: &mut Solver, lit: Lit, claim: &str| {
            let opposite = solver.atom(&graph, !lit);
            assert!(!solver.is_satisfiable(&[opposite], budget)?, "a proof is wrong: its invariant does not {claim}");
            Ok(())
        };
        self.lemmas.iter().try_for_each(|&lemma| require(&mut solver, first.lit(lemma), "hold at first"))?;
        let given = self.lemmas.iter().chain(&safety.facts).chain([&safety.constraint]).map(|&lit| now.lit(lit));
        given.chain(safety.facts.iter().map(|&fact| then.lit(fact))).for_each(|lit| solver.assert(&graph, lit));
        if excludes_bad {
            require(&mut solver, !now.lit(safety.bad), "exclude the bad states")?;
        }
        self.lemmas.iter().try_for_each(|&lemma| require(&mut solver, then.lit(lemma), "last"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two latches that follow one input, and are bad if they differ. `lemma` is of the two.
    fn check(lemma: impl Fn(&mut Aig, Lit, Lit) -> Lit) {
        let mut aig = Aig::default();
        let (input, a, b) = (aig.input(), aig.latch(false), aig.latch(false));
        aig.set_next(&[a, b], &[input, input]);
        let (bad, lemmas) = (aig.xor(a, b), vec![lemma(&mut aig, a, b)]);
        let safety = Safety {
            aig: aig.clone(),
            each_bad: vec![bad],
            bad,
            constraint: Lit::TRUE,
            facts: Vec::new(),
            single_bits: vec![0],
            keeper: None,
        };
        Invariant { aig, lemmas }.check(&safety, true, &mut Budget::silent(100_000)).expect("the check is small");
    }

    #[test]
    #[should_panic(expected = "hold at first")]
    fn refuses_what_is_false_at_first() {
        check(|aig, a, b| aig.and(a, b));
    }

    #[test]
    #[should_panic(expected = "does not last")]
    fn refuses_what_does_not_last() {
        check(|aig, a, b| aig.and(!a, !b));
    }

    #[test]
    #[should_panic(expected = "exclude the bad states")]
    fn refuses_what_is_too_weak() {
        check(|aig, a, b| aig.or(!a, b));
    }
}
