//! A SAT solver over an and-inverter graph, which loads gates only as questions reach them.

use batsat::{Callbacks, ClauseKind, SolverInterface, SolverOpts, lbool};

use super::{Budget, Exhausted};
use crate::hardware::logic::{Aig, Gate, Lit};

/// Stops a search after so many conflicts.
#[derive(Default)]
struct ConflictLimit(u64);

impl Callbacks for ConflictLimit {
    fn on_new_clause(&mut self, _: &[batsat::Lit], kind: ClauseKind) {
        self.0 = self.0.saturating_sub(u64::from(kind == ClauseKind::Learnt));
    }

    fn stop(&self) -> bool {
        self.0 == 0
    }
}

pub struct Solver {
    sat: batsat::Solver<ConflictLimit>,
    /// The solver's literal for each gate that is loaded.
    loaded: Vec<Option<batsat::Lit>>,
    clause: Vec<batsat::Lit>,
}

/// A literal of the solver: a gate, or a switch that turns clauses on.
pub type Atom = batsat::Lit;

/// What a call costs even if it propagates nothing.
const STEPS_PER_CALL: u64 = 30;

impl Default for Solver {
    fn default() -> Self {
        Self {
            sat: batsat::Solver::new(SolverOpts::default(), ConflictLimit(0)),
            loaded: Vec::new(),
            clause: Vec::new(),
        }
    }
}

impl Solver {
    pub fn switch(&mut self) -> Atom {
        Atom::new(self.sat.new_var_default(), true)
    }

    pub fn variables(&self) -> usize {
        self.sat.num_vars() as usize
    }

    pub fn add_clause(&mut self, atoms: impl IntoIterator<Item = Atom>) {
        self.clause.clear();
        self.clause.extend(atoms);
        self.sat.add_clause_reuse(&mut self.clause);
    }

    fn known(&self, lit: Lit) -> Option<Atom> {
        self.loaded.get(lit.gate()).copied().flatten().map(|atom| atom ^ lit.is_inverted())
    }

    pub fn atom(&mut self, aig: &Aig, root: Lit) -> Atom {
        self.loaded.resize(aig.gates.len().max(self.loaded.len()), None);
        let mut pending = Vec::new();
        loop {
            if let Some(atom) = self.known(root) {
                return atom;
            }
            let gate = pending.last().copied().unwrap_or(root.gate());
            let operands = match aig.gates[gate] {
                Gate::And(a, b) => match (self.known(a), self.known(b)) {
                    (Some(a), Some(b)) => Some((a, b)),
                    (known, _) => {
                        pending.push(if known.is_none() { a.gate() } else { b.gate() });
                        continue;
                    }
                },
                _ => None,
            };
            let atom = self.switch();
            self.loaded[gate] = Some(atom);
            pending.pop();
            if let Some((a, b)) = operands {
                self.add_clause([!atom, a]);
                self.add_clause([!atom, b]);
                self.add_clause([atom, !a, !b]);
            } else if gate == 0 {
                self.add_clause([!atom]);
            }
        }
    }

    pub fn assert(&mut self, aig: &Aig, fact: Lit) {
        let atom = self.atom(aig, fact);
        self.add_clause([atom]);
    }

    pub fn is_satisfiable(&mut self, assumptions: &[Atom], budget: &mut Budget) -> Result<bool, Exhausted> {
        // The solver can only be stopped by conflicts, so long searches are run in slices.
        let mut conflicts = 100;
        loop {
            let before = self.sat.num_propagations();
            self.sat.cb_mut().0 = conflicts;
            let answer = self.sat.solve_limited(assumptions);
            let steps = self.sat.num_propagations() - before + 50 * (conflicts - self.sat.cb().0);
            let within = budget.spend(STEPS_PER_CALL + steps);
            if answer != lbool::UNDEF {
                return within.map(|()| answer == lbool::TRUE);
            }
            within?;
            conflicts = (2 * conflicts).min(20_000);
        }
    }

    /// A literal's value in the last solution, if it is loaded.
    pub fn value(&self, lit: Lit) -> Option<bool> {
        self.known(lit).map(|atom| self.sat.value_lit(atom) == lbool::TRUE)
    }

    /// Whether the last refutation used this assumption.
    pub fn needed(&self, assumption: Atom) -> bool {
        self.sat.unsat_core_contains_var(assumption.var())
    }
}
