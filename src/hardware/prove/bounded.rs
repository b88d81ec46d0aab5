//! Bounded search: one SAT query for each length of run. It proves nothing, but finds the shortest witness.

use super::portfolio::{Finding, Search};
use super::safety::{Unrolled, initial_state};
use super::{Budget, Exhausted, Safety, Solver};
use crate::hardware::logic::{Aig, Lit};

/// Past this the unrolled graph takes too much memory.
const MOST_GATES: usize = 3_000_000;

pub struct Bounded<'a> {
    safety: &'a Safety,
    graph: Aig,
    solver: Solver,
    /// After the last instant that is unrolled.
    state: Vec<Lit>,
    /// That instant's bad literal, while it is still in question.
    open: Option<Lit>,
    clean: usize,
}

impl<'a> Bounded<'a> {
    pub fn new(safety: &'a Safety) -> Self {
        Self {
            safety,
            graph: Aig::default(),
            solver: Solver::default(),
            state: initial_state(&safety.aig),
            open: None,
            clean: 0,
        }
    }

    fn unroll(&mut self) -> Lit {
        let instant = Unrolled::new(&self.safety.aig, &self.state, &mut self.graph);
        self.solver.assert(&self.graph, instant.lit(self.safety.constraint));
        self.state = instant.next_state(&self.safety.aig);
        *self.open.insert(instant.lit(self.safety.bad))
    }
}

impl Search for Bounded<'_> {
    fn go_on(&mut self, budget: &mut Budget) -> Result<Finding, Exhausted> {
        while self.graph.gates.len() < MOST_GATES {
            let bad = self.open.unwrap_or_else(|| self.unroll());
            let atom = self.solver.atom(&self.graph, bad);
            budget.spend(self.safety.aig.gates.len() as u64 / 2)?;
            if self.solver.is_satisfiable(&[atom], budget)? {
                let (width, holds) =
                    (self.safety.aig.inputs.len(), |&input: &Lit| self.solver.value(input) == Some(true));
                let instant = |number: usize| self.graph.inputs[number * width..][..width].iter().map(holds).collect();
                return Ok(Finding::Witness((0..=self.clean).map(instant).collect()));
            }
            self.solver.add_clause([!atom]);
            (self.open, self.clean) = (None, self.clean + 1);
        }
        Ok(Finding::Nothing)
    }

    fn clean(&self) -> usize {
        self.clean
    }
}
