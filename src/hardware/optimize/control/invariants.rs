//! Finds what holds of the registers beyond the program's structure: constants, equalities, implications and
//! exclusions. Simulation proposes them, and the largest set that is inductive together is kept (van Eijk's method).

use super::oracle::{Patterns, Signature, WORDS};
use super::region::{Flop, Region};
use crate::base::support::random::Random;
use crate::base::support::{HashMap, ones, spread};
use crate::hardware::logic::Lit;
use crate::hardware::netlist::{Meaning, Structure};
use crate::hardware::prove::{Atom, Budget, Exhausted, Solver, Stimulus};

/// Instants simulated for each word of patterns that is kept.
const INSTANTS_PER_WORD: usize = 3;
/// Instants simulated from each counterexample, which often refute many more candidates.
const FOLLOW_UP: usize = 6;
/// Beyond this many registers, pairs of them are not looked at.
const MOST_PAIRED_REGISTERS: usize = 256;
/// About what it takes to prove or refute a relation between two registers.
const STEPS_PER_PAIR: u64 = 550;

/// Samples reachable states. Runs in common states keep being replaced by copies of those in rare ones.
pub fn explore(region: &Region) -> Patterns {
    let aig = &region.aig;
    let mut patterns =
        Patterns { inputs: vec![[0; WORDS]; aig.inputs.len()], latches: vec![[0; WORDS]; aig.latches.len()] };
    let (mut stimulus, mut random) = (Stimulus::new(aig.inputs.len()), Random::new(2));
    let (mut state, mut inputs, mut values) = (aig.initial_state(), vec![0; aig.inputs.len()], Vec::new());
    let mut visits = vec![0; state.len()];
    for word in 0..WORDS {
        for instant in 0..INSTANTS_PER_WORD {
            stimulus.draw(&mut inputs);
            // The first word has the initial state in a third of its runs, and every word has some of each instant.
            let runs = 0x9249_2492_4924_9249u64.rotate_left(instant as u32) | spread(instant == 0);
            patterns
                .latches
                .iter_mut()
                .zip(&state)
                .for_each(|(kept, now)| kept[word] = kept[word] & !runs | now & runs);
            aig.step(&inputs, &mut state, &mut values);
        }
        for (kept, &biased) in patterns.inputs.iter_mut().zip(&inputs) {
            kept[word] = if word % 4 == 1 { biased } else { random.word() };
        }
        visits.iter_mut().zip(&state).for_each(|(visits, now)| *visits += now.count_ones());
        let mut rarest: Vec<usize> = (0..state.len()).filter(|&latch| state[latch] != 0).collect();
        rarest.sort_by_key(|&latch| visits[latch]);
        let sources: Vec<u32> = rarest.iter().take(6).map(|&latch| state[latch].trailing_zeros()).collect();
        let protected = sources.iter().fold(0, |runs, run| runs | 1 << run);
        for source in sources {
            let copies = random.word() & random.word() & random.word() & random.word() & !protected;
            state.iter_mut().for_each(|now| *now = *now & !copies | spread(*now >> source & 1 == 1) & copies);
        }
    }
    patterns
}

/// A clause over two latches, or one.
type Clause = [Lit; 2];

/// Adds what it proves to the facts, and drops the registers that are constant or equal to another.
pub fn mine(region: &mut Region, structure: &Structure, patterns: &Patterns, budget: &mut Budget) {
    let mut groups = alike_latches(region, patterns);
    let representatives: Vec<usize> = groups.iter().filter_map(|group| region.aig.latch_index(group[0])).collect();
    let mut pairs =
        pair_clauses(region, structure, patterns, &representatives, (budget.left() / STEPS_PER_PAIR) as usize);
    if Induction::new(region).refine(&mut groups, &mut pairs, budget).is_err() {
        return;
    }
    let replacements: Vec<(Lit, Lit)> =
        groups.iter().flat_map(|group| group[1..].iter().map(|&lit| (lit, group[0]))).collect();
    for [a, b] in pairs.into_iter().chain(equalities(&groups)) {
        region.facts.push(region.aig.or(a, b));
    }
    let roots = region.substitute(&replacements);
    region.set_roots(roots);
    let stand_ins: HashMap<usize, (Lit, Lit)> = replacements.iter().map(|&pair| (pair.0.gate(), pair)).collect();
    for gone in region.flops.extract_if(.., |flop| stand_ins.contains_key(&flop.output.gate())) {
        let (old, new) = stand_ins[&gone.output.gate()];
        if old.is_inverted() == new.is_inverted() && gone.is_needed {
            region.meanings.entry(new.gate()).or_default().push((Meaning::SameAs, gone.register.origin));
        }
    }
}

/// Groups the latches that were always equal, each taken so that it starts at 0. The first group is the constant's.
fn alike_latches(region: &Region, patterns: &Patterns) -> Vec<Vec<Lit>> {
    let mut groups = vec![vec![Lit::FALSE]];
    let mut by_signature: HashMap<Signature, usize> = [([0; WORDS], 0)].into_iter().collect();
    let mut order: Vec<usize> = (0..region.flops.len()).collect();
    // The first of a group stays.
    let rank = |flop: &Flop| (!flop.is_at_output, !flop.is_needed, flop.register.origin);
    order.sort_by_key(|&latch| rank(&region.flops[latch]));
    for latch in order {
        let initial = region.aig.latches[latch].initial;
        let mut group =
            *by_signature.entry(patterns.latches[latch].map(|word| word ^ spread(initial))).or_insert(groups.len());
        // Not even an inverter may come between an output and its flip-flop.
        let is_opposite = group > 0 && groups.get(group).is_some_and(|it| it[0].is_inverted() != initial);
        if is_opposite && region.flops[latch].is_at_output {
            group = groups.len();
        }
        groups.resize_with(groups.len().max(group + 1), Vec::new);
        groups[group].push(region.aig.latches[latch].output.inverted_if(initial));
    }
    groups
}

fn equalities(groups: &[Vec<Lit>]) -> impl Iterator<Item = Clause> + '_ {
    groups.iter().flat_map(|group| group[1..].iter().flat_map(|&lit| [[!lit, group[0]], [lit, !group[0]]]))
}

fn pair_clauses(
    region: &Region,
    structure: &Structure,
    patterns: &Patterns,
    latches: &[usize],
    most: usize,
) -> Vec<Clause> {
    let (mut exclusions, mut others) = (Vec::new(), Vec::new());
    for (index, &a) in latches.iter().enumerate().filter(|_| latches.len() <= MOST_PAIRED_REGISTERS) {
        for &b in &latches[..index] {
            let seen = patterns.latches[a].iter().zip(&patterns.latches[b]).fold(0, |seen, (&a, &b)| {
                seen | u64::from(!a & !b != 0)
                    | u64::from(a & !b != 0) << 1
                    | u64::from(!a & b != 0) << 2
                    | u64::from(a & b != 0) << 3
            });
            let (a, b) = (&region.flops[a], &region.flops[b]);
            for case in ones(!seen & 15) {
                let clause = [a.output.inverted_if(case & 1 == 1), b.output.inverted_if(case & 2 == 2)];
                let is_known =
                    a.register.position.zip(b.register.position).is_some_and(|(a, b)| structure.are_exclusive(a, b));
                match case {
                    _ if is_known => {}
                    3 => exclusions.push(clause),
                    _ => others.push(clause),
                }
            }
        }
    }
    [others, exclusions]
        .into_iter()
        .fold(Vec::new(), |all, more| if all.len() + more.len() <= most { [all, more].concat() } else { all })
}

struct Induction<'a> {
    region: &'a mut Region,
    solver: Solver,
    /// For each clause: the switch that assumes it now, and the atom that says it fails next.
    atoms: HashMap<Clause, (Atom, Atom)>,
    stimulus: Stimulus,
}

impl<'a> Induction<'a> {
    fn new(region: &'a mut Region) -> Self {
        let mut solver = Solver::default();
        region.facts.iter().for_each(|&fact| solver.assert(&region.aig, fact));
        Self { stimulus: Stimulus::new(region.aig.inputs.len()), region, solver, atoms: HashMap::default() }
    }

    fn atoms(&mut self, clause: Clause) -> (Atom, Atom) {
        let (aig, solver) = (&self.region.aig, &mut self.solver);
        *self.atoms.entry(clause).or_insert_with(|| {
            let next = |lit: Lit| {
                aig.latch_index(lit).map_or(lit, |latch| aig.latches[latch].next.inverted_if(lit.is_inverted()))
            };
            let (assumed, fails, [a, b]) = (solver.switch(), solver.switch(), clause.map(|lit| solver.atom(aig, lit)));
            solver.add_clause([!assumed, a, b]);
            for lit in clause {
                let then = solver.atom(aig, next(lit));
                solver.add_clause([!fails, !then]);
            }
            (assumed, fails)
        })
    }

    /// Splits the groups and drops clauses until what is left is inductive.
    fn refine(
        &mut self,
        groups: &mut Vec<Vec<Lit>>,
        pairs: &mut Vec<Clause>,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let allowance = budget.left();
        loop {
            // The equalities matter most, so they get the second half of the budget to themselves.
            if budget.left() < allowance / 2 {
                pairs.clear();
            }
            let atoms: Vec<(Atom, Atom)> =
                pairs.iter().copied().chain(equalities(groups)).map(|clause| self.atoms(clause)).collect();
            let round = self.solver.switch();
            self.solver.add_clause(atoms.iter().map(|atoms| atoms.1).chain([!round]));
            let assumptions: Vec<Atom> = atoms.iter().map(|atoms| atoms.0).chain([round]).collect();
            let steps = if pairs.is_empty() { budget.left() } else { budget.left() - allowance / 2 };
            match budget.share(steps, |budget| self.solver.is_satisfiable(&assumptions, budget)) {
                Ok(false) => return Ok(()),
                Ok(true) => self.follow_counterexample(groups, pairs),
                Err(Exhausted) if pairs.is_empty() => return Err(Exhausted),
                Err(Exhausted) => pairs.clear(),
            }
            budget.spend((FOLLOW_UP * self.region.aig.gates.len() / 16) as u64)?;
            self.solver.add_clause([!round]);
        }
    }

    /// The counterexample's state keeps every true invariant, so all that follow from it do too.
    fn follow_counterexample(&mut self, groups: &mut Vec<Vec<Lit>>, pairs: &mut Vec<Clause>) {
        let aig = &self.region.aig;
        let model = |lit: Lit| spread(self.solver.value(lit) == Some(true));
        let mut state: Vec<u64> = aig.latches.iter().map(|latch| model(latch.output)).collect();
        let (mut inputs, mut values) = (vec![0; aig.inputs.len()], Vec::new());
        for instant in 0..FOLLOW_UP {
            self.stimulus.draw(&mut inputs);
            let as_found = if instant == 0 { 0xFFFF } else { 0 };
            inputs
                .iter_mut()
                .zip(&aig.inputs)
                .for_each(|(word, &input)| *word = *word & !as_found | model(input) & as_found);
            aig.step(&inputs, &mut state, &mut values);
            let next = |lit: Lit| aig.latch_index(lit).map_or(0, |latch| state[latch]) ^ spread(lit.is_inverted());
            pairs.retain(|&[a, b]| next(a) | next(b) == u64::MAX);
            let mut index = 0;
            while let Some(group) = groups.get_mut(index) {
                let first = next(group[0]);
                let different: Vec<Lit> = group.extract_if(.., |lit| next(*lit) != first).collect();
                groups.extend((different.len() > 1).then_some(different));
                index += 1;
            }
        }
    }
}
