//! Induction over equal signals (van Eijk's method, as in ABC's `scorr`). Simulation sorts the gates and latches into
//! classes that look equal, or constant. Each class is then assumed in one instant and checked in the next, and a
//! counterexample splits classes, until what is left holds together. Registers in lockstep fall to this at once.

use super::certificate::Invariant;
use super::safety::initial_state;
use super::simulation::Runs;
use super::{Budget, Exhausted, Safety, Solver};
use crate::base::support::{HashMap, spread};
use crate::hardware::logic::{Aig, Gate, Lit};

const FIRST_INSTANTS: usize = 128;
/// Instants simulated from each counterexample. What truly holds also holds there, and much else does not.
const FOLLOW_UP: usize = 8;

struct Classes<'a> {
    safety: &'a Safety,
    /// For each gate, the first of its class.
    leaders: Vec<usize>,
    /// Each gate's value in the first run's first instant. Gates of a class are equal but for these.
    phases: Vec<bool>,
    runs: Runs<'a>,
}

/// The question with each gate replaced by the first one that always equals it.
pub fn merge_equal_signals(safety: &Safety, budget: &mut Budget) -> Result<Safety, Exhausted> {
    let mut runs = Runs::new(safety);
    runs.step();
    let phases = runs.values.iter().map(|word| word & 1 == 1).collect();
    let mut classes = Classes { safety, leaders: vec![0; safety.aig.gates.len()], phases, runs };
    safety.aig.inputs.iter().for_each(|input| classes.leaders[input.gate()] = input.gate());
    classes.runs.state = safety.aig.initial_state();
    classes.runs.draw();
    classes.simulate(FIRST_INSTANTS, budget)?;
    while classes.refine(true, budget)? {}
    while classes.refine(false, budget)? {}

    let mut aig = safety.aig.clone();
    let pairs = (0..classes.leaders.len()).filter_map(|gate| Some((Lit::of_gate(gate), classes.stand_in(gate)?)));
    let lemmas = pairs.map(|(own, other)| !aig.xor(own, other)).collect();
    Invariant { aig, lemmas }.check(safety, false, budget)?;
    Ok(safety.reduced(|gate| classes.stand_in(gate)).reduced(|_| None))
}

/// An instant in which each gate's readers read its leader instead.
struct Speculation {
    lits: Vec<Lit>,
    /// Each gate that has a leader, and what says that the two differ.
    differences: Vec<(usize, Lit)>,
}

impl Speculation {
    fn lit(&self, lit: Lit) -> Lit {
        self.lits[lit.gate()].inverted_if(lit.is_inverted())
    }
}

impl Classes<'_> {
    fn stand_in(&self, gate: usize) -> Option<Lit> {
        let leader = self.leaders[gate];
        (leader != gate).then(|| Lit::of_gate(leader).inverted_if(self.phases[gate] != self.phases[leader]))
    }

    /// Runs from the present state and inputs, and splits the classes by what it sees.
    fn simulate(&mut self, instants: usize, budget: &mut Budget) -> Result<(), Exhausted> {
        for _ in 0..instants {
            self.runs.step();
            let value = |gate: usize| self.runs.values[gate] ^ spread(self.phases[gate]);
            let mut new_leaders = HashMap::default();
            for (gate, leader) in
                self.leaders.iter_mut().enumerate().filter(|(gate, leader)| value(*gate) != value(**leader))
            {
                *leader = *new_leaders.entry((*leader, value(gate))).or_insert(gate);
            }
            self.runs.draw();
            budget.spend_on_gates(self.leaders.len())?;
        }
        Ok(())
    }

    fn speculate(&self, latches: &[Lit], graph: &mut Aig) -> Speculation {
        let mut instant = Speculation { lits: Vec::new(), differences: Vec::new() };
        for (index, &gate) in self.safety.aig.gates.iter().enumerate() {
            let own = match gate {
                Gate::False => Lit::FALSE,
                Gate::Input(_) => graph.input(),
                Gate::Latch(latch) => latches[latch as usize],
                Gate::And(a, b) => graph.and(instant.lit(a), instant.lit(b)),
            };
            let shared = self.stand_in(index).map_or(own, |leader| instant.lit(leader));
            instant.differences.extend((own != shared).then(|| (index, graph.xor(own, shared))));
            instant.lits.push(shared);
        }
        instant
    }

    /// Checks the classes in the first instant, or else in any that follows one in which they hold. Says whether any split.
    fn refine(&mut self, is_first_instant: bool, budget: &mut Budget) -> Result<bool, Exhausted> {
        let (aig, mut graph, mut solver) = (&self.safety.aig, Aig::default(), Solver::default());
        let (mut state, mut required) = (initial_state(aig), Vec::new());
        if !is_first_instant {
            let any_state: Vec<Lit> = aig.latches.iter().map(|_| graph.input()).collect();
            let before = self.speculate(&any_state, &mut graph);
            required.extend(before.differences.iter().map(|&(_, differs)| !differs));
            required.extend(self.safety.facts.iter().chain([&self.safety.constraint]).map(|&lit| before.lit(lit)));
            state = aig.latches.iter().map(|latch| before.lit(latch.next)).collect();
        }
        let (checked, leaders) = (self.speculate(&state, &mut graph), self.leaders.clone());
        required.into_iter().for_each(|lit| solver.assert(&graph, lit));
        // The solver must give all of a counterexample's state.
        state.iter().for_each(|&lit| _ = solver.atom(&graph, lit));
        budget.spend(graph.gates.len() as u64)?;
        for &(gate, differs) in &checked.differences {
            let differs = solver.atom(&graph, differs);
            if self.leaders[gate] == leaders[gate] && solver.is_satisfiable(&[differs], budget)? {
                let found = |lit: Lit| spread(solver.value(lit) == Some(true));
                self.runs.state = state.iter().map(|&lit| found(lit)).collect();
                // The first run takes the counterexample's inputs, and the others random ones.
                for (word, &input) in self.runs.inputs.iter_mut().zip(&aig.inputs) {
                    *word = *word & !1 | found(checked.lit(input)) & 1;
                }
                self.simulate(FOLLOW_UP, budget)?;
                assert!(self.leaders != leaders, "a counterexample splits a class");
            }
        }
        Ok(self.leaders != leaders)
    }
}
