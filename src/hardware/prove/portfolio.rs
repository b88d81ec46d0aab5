//! Shares a budget among the methods. Most questions are easy, so a short simulation and a short try of PDR come first.
//! Then the question is cut to its cone and its equal signals are merged, and the methods take turns with ever longer
//! slices of the budget, each going on from where it was.

use super::bounded::Bounded;
use super::certificate::Invariant;
use super::enumeration::Enumeration;
use super::equivalences::merge_equal_signals;
use super::pdr::Pdr;
use super::symbols::Symbols;
use super::{Budget, Exhausted, Prover, Safety, Verdict, Witness, simulation};
use crate::hardware::logic::Lit;

/// Instants of simulation at the very start, and after the first try.
const QUICK_SEARCH: usize = 48;
const DEEP_SEARCH: usize = 40_000;
const FIRST_TRY_STEPS: u64 = 500_000;
const FIRST_SLICE_STEPS: u64 = 200_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    Simulation,
    Equivalences,
    Enumeration,
    Bounded,
    Pdr,
    Symbols,
}

impl Method {
    pub const ALL: [Self; 6] =
        [Self::Simulation, Self::Equivalences, Self::Enumeration, Self::Bounded, Self::Pdr, Self::Symbols];
}

/// How a search ends.
pub enum Finding {
    Witness(Witness),
    /// It excludes the bad states.
    Invariant(Invariant),
    /// Every state has been visited, and none is bad.
    AllVisited,
    /// The method does not suit the question.
    Nothing,
}

pub trait Search {
    /// After the budget has run out it can be called again.
    fn go_on(&mut self, budget: &mut Budget) -> Result<Finding, Exhausted>;

    /// It has shown that no run of this many instants goes wrong.
    fn clean(&self) -> usize {
        0
    }
}

/// The methods that it may use.
pub struct Portfolio(pub Vec<Method>);

impl Default for Portfolio {
    fn default() -> Self {
        Self(Method::ALL.into())
    }
}

/// `None` if the finding settles nothing, or there is no budget left to check it.
fn conclude(finding: Finding, safety: &Safety, budget: &mut Budget) -> Option<Verdict<Witness>> {
    match finding {
        Finding::Witness(witness) => Some(Verdict::Refuted(witness)),
        Finding::Invariant(invariant) => invariant.check(safety, true, budget).ok().map(|()| Verdict::Proved),
        Finding::AllVisited => Some(Verdict::Proved),
        Finding::Nothing => None,
    }
}

impl Portfolio {
    fn has(&self, method: Method) -> bool {
        self.0.contains(&method)
    }

    fn take_turns(&self, safety: &Safety, budget: &mut Budget) -> Verdict<Witness> {
        // Each has a weight: its slices are so many times as long.
        let all: [(Method, u64, Box<dyn Search>); 4] = [
            (Method::Enumeration, 6, Box::new(Enumeration::new(safety))),
            (Method::Pdr, 3, Box::new(Pdr::new(safety))),
            (Method::Symbols, 6, Box::new(Symbols::new(safety))),
            (Method::Bounded, 1, Box::new(Bounded::new(safety))),
        ];
        let mut searches: Vec<_> =
            all.into_iter().filter(|search| self.has(search.0)).map(|it| (it.1, Some(it.2))).collect();
        let (mut slice, mut clean) = (FIRST_SLICE_STEPS, 0);
        while budget.left() > 0 && searches.iter().any(|(_, search)| search.is_some()) {
            for (weight, place) in &mut searches {
                let Some(search) = place else { continue };
                let outcome = budget.share(*weight * slice, |budget| search.go_on(budget));
                clean = clean.max(search.clean());
                if let Ok(finding) = outcome {
                    *place = None;
                    if let Some(verdict) = conclude(finding, safety, budget) {
                        return verdict;
                    }
                }
            }
            slice = (slice + slice / 4).min(budget.left() / 8).max(FIRST_SLICE_STEPS);
        }
        Verdict::Undecided { clean }
    }
}

impl Prover for Portfolio {
    fn solve(&mut self, safety: &Safety, hit: &mut [bool], budget: &mut Budget) -> Verdict<Witness> {
        let mut simulate = |instants: usize, budget: &mut Budget| {
            self.has(Method::Simulation).then(|| simulation::search(safety, instants, hit, budget)).flatten()
        };
        if let Some(witness) = simulate(QUICK_SEARCH, budget) {
            return Verdict::Refuted(witness);
        }
        let first_try = if self.has(Method::Pdr) { FIRST_TRY_STEPS + 100 * safety.aig.gates.len() as u64 } else { 0 };
        if let Ok(finding) = budget.share(first_try, |budget| Pdr::new(safety).go_on(budget))
            && let Some(verdict) = conclude(finding, safety, budget)
        {
            return verdict;
        }
        if let Some(witness) = budget.share(budget.left() / 16, |budget| simulate(DEEP_SEARCH, budget)) {
            return Verdict::Refuted(witness);
        }
        let mut reduced = safety.reduced(|_| None);
        if self.has(Method::Equivalences) {
            reduced =
                budget.share(budget.left() / 8, |budget| merge_equal_signals(&reduced, budget)).unwrap_or(reduced);
        }
        if reduced.bad == Lit::FALSE { Verdict::Proved } else { self.take_turns(&reduced, budget) }
    }
}
