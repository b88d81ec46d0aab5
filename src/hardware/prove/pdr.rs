//! Property-directed reachability (Bradley's IC3, in the form of Eén, Mishchenko and Brayton).
//!
//! Frame `i` over-approximates the states reachable in at most `i` instants, as a set of excluded cubes. Bad states
//! are traced backward until they reach the initial state or are excluded. When two frames become equal they are an
//! inductive invariant. Unlike the paper, predecessors are widened by justification rather than ternary simulation.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::certificate::Invariant;
use super::portfolio::{Finding, Search};
use super::solver::Atom;
use super::{Budget, Exhausted, Safety, Solver, Witness};
use crate::base::support::HashSet;
use crate::hardware::logic::{Aig, Gate, Latch, Lit};

/// A set of states: a sorted conjunction of latch literals.
type Cube = Vec<Lit>;

/// Each query leaves a dead switch behind, so the solver is rebuilt now and then.
const QUERIES_PER_SOLVER: usize = 600;
/// A lemma that resists this many literals in a row being dropped is left as it is.
const MOST_FAILED_DROPS: usize = 24;

/// Stands for the frame after all others.
const FOREVER: usize = usize::MAX / 2;

/// States from which `inputs` lead into the obligation `leads_to`, or else make the bad net 1.
struct Obligation {
    cube: Cube,
    inputs: Vec<bool>,
    leads_to: Option<usize>,
}

pub struct Pdr<'a> {
    aig: &'a Aig,
    safety: &'a Safety,
    /// The cubes that are excluded up to each frame and no further. Frame 0 is the initial state.
    frames: Vec<Vec<Cube>>,
    /// The cubes that are excluded from all frames, being inductive by themselves.
    invariants: Vec<Cube>,
    /// The lowest frame that gained a lemma since lemmas were last pushed forward.
    lowest_changed: usize,
    solver: Solver,
    /// Turns on a frame, and with it all later ones.
    switches: Vec<Atom>,
    queries: usize,
}

impl<'a> Pdr<'a> {
    pub fn new(safety: &'a Safety) -> Self {
        let (solver, switches) = Default::default();
        let mut pdr = Self {
            aig: &safety.aig,
            safety,
            frames: vec![Vec::new()],
            invariants: Vec::new(),
            lowest_changed: 1,
            solver,
            switches,
            queries: 0,
        };
        pdr.rebuild_solver();
        pdr
    }

    /// The lemmas from `frame` on.
    fn invariant(&self, frame: usize) -> Invariant {
        let mut aig = self.aig.clone();
        let cubes = self.frames[frame..].iter().flatten().chain(&self.invariants);
        Invariant { lemmas: cubes.map(|cube| !aig.all(cube.iter().copied())).collect(), aig }
    }

    fn rebuild_solver(&mut self) {
        (self.solver, self.switches, self.queries) = (Solver::default(), Vec::new(), 0);
        self.safety.facts.iter().chain([&self.safety.constraint]).for_each(|&fact| self.solver.assert(self.aig, fact));
        self.invariants.clone().iter().for_each(|cube| self.exclude(cube, None));
        for frame in 0..self.frames.len() {
            self.add_switch();
            self.frames[frame].clone().iter().for_each(|cube| self.exclude(cube, Some(self.switches[frame])));
        }
        self.aig
            .latches
            .iter()
            .for_each(|latch| self.exclude(&[latch.output.inverted_if(latch.initial)], Some(self.switches[0])));
    }

    fn add_switch(&mut self) {
        let switch = self.solver.switch();
        if let Some(&earlier) = self.switches.last() {
            self.solver.add_clause([!earlier, switch]);
        }
        self.switches.push(switch);
    }

    fn exclude(&mut self, cube: &[Lit], switch: Option<Atom>) {
        let clause: Vec<Atom> =
            cube.iter().map(|&lit| !self.solver.atom(self.aig, lit)).chain(switch.map(|switch| !switch)).collect();
        self.solver.add_clause(clause);
    }

    fn latch(&self, lit: Lit) -> &Latch {
        &self.aig.latches[self.aig.latch_index(lit).expect("a cube is made of latches")]
    }

    fn next(&self, lit: Lit) -> Lit {
        self.aig.next(lit)
    }

    fn holds_initially(&self, lit: Lit) -> bool {
        self.latch(lit).initial != lit.is_inverted()
    }

    /// The state of the last solution, widened to all those in which the same inputs keep the constraint and make
    /// `targets` true.
    fn predecessor(&self, targets: &[Lit], leads_to: Option<usize>) -> Obligation {
        let holds = |lit: Lit| self.solver.value(lit) == Some(true);
        let (mut cube, mut seen, mut pending) =
            (Cube::new(), HashSet::default(), [targets, &[self.safety.constraint]].concat());
        while let Some(lit) = pending.pop() {
            match self.aig.gates[lit.gate()] {
                _ if !seen.insert(lit) => {}
                Gate::Latch(_) => cube.push(lit),
                Gate::And(a, b) if !lit.is_inverted() => pending.extend([a, b]),
                Gate::And(a, b) => {
                    let is_free =
                        |lit: Lit| seen.contains(&lit) || matches!(self.aig.gates[lit.gate()], Gate::Input(_));
                    pending.push(if holds(!a) && (holds(b) || !is_free(!b)) { !a } else { !b });
                }
                _ => {}
            }
        }
        cube.sort_unstable();
        Obligation { cube, inputs: self.aig.inputs.iter().map(|&input| holds(input)).collect(), leads_to }
    }

    /// If no state of the frame before `frame`, outside `cube`, steps into it: the part of it that showed this.
    fn unreachable_part(&mut self, cube: &[Lit], frame: usize, budget: &mut Budget) -> Result<Option<Cube>, Exhausted> {
        self.queries += 1;
        if self.queries > QUERIES_PER_SOLVER {
            self.rebuild_solver();
        }
        let outside = self.solver.switch();
        self.exclude(cube, Some(outside));
        let mut assumptions = vec![self.switches.get(frame - 1).copied().unwrap_or(outside), outside];
        for &lit in cube {
            assumptions.push(self.solver.atom(self.aig, self.next(lit)));
        }
        let is_reachable = self.solver.is_satisfiable(&assumptions, budget)?;
        let part = (!is_reachable).then(|| {
            let is_needed = |(_, atom): &(&Lit, &Atom)| self.solver.needed(**atom);
            let mut part: Cube = cube.iter().zip(&assumptions[2..]).filter(is_needed).map(|(&lit, _)| lit).collect();
            if part.iter().all(|&lit| self.holds_initially(lit)) {
                part.extend(cube.iter().find(|&&lit| !self.holds_initially(lit)));
                part.sort_unstable();
            }
            part
        });
        self.solver.add_clause([!outside]);
        Ok(part)
    }

    fn block(&mut self, first: Obligation, last: usize, budget: &mut Budget) -> Result<Option<Witness>, Exhausted> {
        let (mut obligations, mut queue) = (vec![first], BinaryHeap::from([(Reverse(last), 0)]));
        while let Some((Reverse(frame), index)) = queue.pop() {
            let cube = obligations[index].cube.clone();
            if cube.iter().all(|&lit| self.holds_initially(lit)) {
                let chain = std::iter::successors(Some(index), |&index| obligations[index].leads_to);
                return Ok(Some(chain.map(|index| obligations[index].inputs.clone()).collect()));
            }
            budget.spend(self.frames[frame..].iter().map(|lemmas| lemmas.len() as u64 / 4).sum())?;
            let is_excluded = |lemmas: &Vec<Cube>| lemmas.iter().any(|lemma| subsumes(lemma, &cube));
            let excluded_up_to = match self.frames[frame..].iter().rposition(is_excluded) {
                _ if is_excluded(&self.invariants) => FOREVER,
                Some(offset) => frame + offset,
                None => match self.unreachable_part(&cube, frame, budget)? {
                    // A cube that is unreachable as a whole would be lost if it were cut down to suit one frame.
                    Some(part) => match self.unreachable_part(&cube, FOREVER, budget)? {
                        Some(part) => self.learn(part, FOREVER, budget)?,
                        None => self.learn(part, frame, budget)?,
                    },
                    None => {
                        let targets: Vec<Lit> = cube.iter().map(|&lit| self.next(lit)).collect();
                        obligations.push(self.predecessor(&targets, Some(index)));
                        queue.extend([(Reverse(frame - 1), obligations.len() - 1), (Reverse(frame), index)]);
                        continue;
                    }
                },
            };
            // Trying again later finds witnesses that are longer than there are frames.
            queue.extend((excluded_up_to < last).then_some((Reverse(excluded_up_to + 1), index)));
        }
        Ok(None)
    }

    /// Makes a lemma as strong and as lasting as it can, adds it, and gives its frame.
    fn learn(&mut self, mut cube: Cube, mut frame: usize, budget: &mut Budget) -> Result<usize, Exhausted> {
        let mut failures = 0;
        for lit in cube.clone() {
            let smaller: Cube = cube.iter().copied().filter(|&other| other != lit).collect();
            if smaller.len() == cube.len() || smaller.iter().all(|&lit| self.holds_initially(lit)) {
                continue;
            }
            match self.unreachable_part(&smaller, frame, budget)? {
                Some(part) => (cube, failures) = (part, 0),
                None if failures == MOST_FAILED_DROPS => break,
                None => failures += 1,
            }
        }
        self.lowest_changed = self.lowest_changed.min(frame);
        while frame + 1 < self.frames.len()
            && let Some(part) = self.unreachable_part(&cube, frame + 1, budget)?
        {
            (cube, frame) = (part, frame + 1);
        }
        self.add_lemma(cube, frame);
        Ok(frame)
    }

    fn add_lemma(&mut self, cube: Cube, frame: usize) {
        if frame == FOREVER {
            self.exclude(&cube, None);
            return self.invariants.push(cube);
        }
        self.frames[..=frame].iter_mut().for_each(|lemmas| lemmas.retain(|weaker| !subsumes(&cube, weaker)));
        self.exclude(&cube, Some(self.switches[frame]));
        self.frames[frame].push(cube);
    }

    /// Moves each lemma as far forward as it holds. Gives a frame that this leaves equal to the next.
    fn push_lemmas(&mut self, budget: &mut Budget) -> Result<Option<usize>, Exhausted> {
        let last = self.frames.len() - 1;
        for frame in self.lowest_changed.min(last - 1).max(1)..last {
            for cube in self.frames[frame].clone() {
                if self.frames[frame].contains(&cube)
                    && let Some(part) = self.unreachable_part(&cube, frame + 1, budget)?
                {
                    self.add_lemma(part, frame + 1);
                }
            }
            if self.frames[frame].is_empty() {
                return Ok(Some(frame));
            }
        }
        self.lowest_changed = last;
        Ok(None)
    }
}

impl Search for Pdr<'_> {
    fn go_on(&mut self, budget: &mut Budget) -> Result<Finding, Exhausted> {
        loop {
            let last = self.frames.len() - 1;
            let assumptions = [self.switches[last], self.solver.atom(self.aig, self.safety.bad)];
            if self.solver.is_satisfiable(&assumptions, budget)? {
                let obligation = self.predecessor(&[self.safety.bad], None);
                if let Some(witness) = self.block(obligation, last, budget)? {
                    return Ok(Finding::Witness(witness));
                }
            } else {
                self.frames.push(Vec::new());
                self.add_switch();
                if let Some(frame) = self.push_lemmas(budget)? {
                    return Ok(Finding::Invariant(self.invariant(frame)));
                }
            }
        }
    }

    fn clean(&self) -> usize {
        self.frames.len() - 1
    }
}

/// Whether every literal of `general` is in `special`.
fn subsumes(general: &[Lit], special: &[Lit]) -> bool {
    let mut rest = special.iter();
    general.len() <= special.len() && general.iter().all(|lit| rest.find(|&other| other >= lit) == Some(lit))
}
