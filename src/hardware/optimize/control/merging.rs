//! Gives one register to two pauses from which the program goes on alike, such as the two in `every S do emit O end`.
//!
//! Three sieves come in order of cost: each pause simulated alone, then a pair in sampled states, and then SAT.

use super::oracle::{Patterns, Signature, WORDS};
use super::region::{Flop, Region};
use crate::base::support::HashSet;
use crate::base::support::random::Random;
use crate::hardware::logic::Lit;
use crate::hardware::netlist::{Meaning, Register, Role};
use crate::hardware::prove::{Budget, Exhausted, Solver};

/// Each pause is tried alone in one byte of a word of runs.
const RUNS_ALONE: usize = 8;
const MOST_PARTNERS: usize = 2;
const SAMPLED_WORDS: usize = 6;

/// Indices into the region's flip-flops. The kept one comes first there.
#[derive(Clone, Copy)]
struct Pair {
    kept: usize,
    absorbed: usize,
}

/// What the roots of the region, its sinks and then its next states, are while one pause alone is selected.
struct Effect {
    flop: usize,
    roots: Vec<u8>,
}

pub fn merge_alike_states(region: &mut Region, patterns: &mut Patterns, budget: &mut Budget) {
    let (mut solver, mut tried) = (Solver::default(), HashSet::default());
    region.facts.iter().for_each(|&fact| solver.assert(&region.aig, fact));
    // A merge can make the pauses before the two alike in their turn.
    let mut round = || -> Result<bool, Exhausted> {
        let mut has_merged = false;
        for outputs in candidates(region, patterns, budget)? {
            let indices = outputs.map(|output| region.flops.iter().position(|flop| flop.output == output));
            let [Some(kept), Some(absorbed)] = indices else { continue };
            let pair = Pair { kept, absorbed };
            if tried.insert(outputs)
                && look_alike(region, pair, patterns, budget)?
                && are_alike(region, pair, &mut solver, budget)?
            {
                let fact = merge(region, pair, patterns);
                solver.assert(&region.aig, fact);
                has_merged = true;
            }
        }
        Ok(has_merged)
    };
    while matches!(round(), Ok(true)) {}
}

fn latch(region: &Region, flop: usize) -> usize {
    region.aig.latch_index(region.flops[flop].output).expect("a flip-flop is a latch")
}

/// The sampled states in which a pause is selected.
fn selected<'a>(region: &Region, flop: usize, patterns: &'a Patterns) -> &'a Signature {
    &patterns.latches[latch(region, flop)]
}

/// Pauses that have the same effect and were never seen together. They go by their outputs, since a merge moves indices.
fn candidates(region: &Region, patterns: &Patterns, budget: &mut Budget) -> Result<Vec<[Lit; 2]>, Exhausted> {
    let (effects, mut pairs) = (effects(region, budget)?, Vec::new());
    for (index, later) in effects.iter().enumerate() {
        let is_apart = |earlier: &&Effect| {
            let [a, b] = [earlier.flop, later.flop].map(|flop| selected(region, flop, patterns));
            a.iter().zip(b).all(|(a, b)| a & b == 0)
        };
        let alike = effects[..index].iter().rev().filter(|earlier| earlier.is_like(later, region.sinks.len()));
        let partners = alike.filter(is_apart).take(MOST_PARTNERS);
        pairs.extend(partners.map(|earlier| [earlier.flop, later.flop].map(|flop| region.flops[flop].output)));
    }
    Ok(pairs)
}

/// That of each pause, after the first instant, under the same few random inputs.
fn effects(region: &Region, budget: &mut Budget) -> Result<Vec<Effect>, Exhausted> {
    let (aig, flops) = (&region.aig, &region.flops);
    let with_role = |role: Role| (0..flops.len()).filter(move |&flop| flops[flop].register.role == role);
    let pauses: Vec<usize> = with_role(Role::Pause).filter(|&flop| flops[flop].is_needed).collect();
    budget.spend((pauses.len() * aig.gates.len() / 64) as u64)?;
    let (mut random, mut values, mut effects) = (Random::new(3), Vec::new(), Vec::new());
    let inputs: Vec<u64> = aig.inputs.iter().map(|_| u64::from_ne_bytes([random.word() as u8; 8])).collect();
    for together in pauses.chunks(64 / RUNS_ALONE) {
        let with_shifts = || together.iter().copied().zip((0..).step_by(RUNS_ALONE));
        let mut state = aig.initial_state();
        with_role(Role::Started).for_each(|flop| state[latch(region, flop)] = u64::MAX);
        with_shifts().for_each(|(flop, shift)| state[latch(region, flop)] = 0xFF << shift);
        aig.step(&inputs, &mut state, &mut values);
        for (flop, shift) in with_shifts() {
            effects.push(Effect {
                flop,
                roots: region.roots().map(|root| (root.values(&values) >> shift) as u8).collect(),
            });
        }
    }
    Ok(effects)
}

impl Effect {
    /// Whether they differ at most in which of the two pauses comes next.
    fn is_like(&self, later: &Self, sinks: usize) -> bool {
        let (first, second, mine, theirs) = (sinks + self.flop, sinks + later.flop, &self.roots, &later.roots);
        let others = [second + 1..mine.len(), first + 1..second, 0..first];
        mine[first] | mine[second] == theirs[first] | theirs[second]
            && others.into_iter().all(|roots| mine[roots.clone()] == theirs[roots])
    }
}

/// The same question as [`are_alike`], for some of the sampled states in which `absorbed` is selected.
fn look_alike(region: &Region, pair: Pair, patterns: &Patterns, budget: &mut Budget) -> Result<bool, Exhausted> {
    let runs = selected(region, pair.absorbed, patterns);
    let mut fullest_first: Vec<usize> = (0..WORDS).filter(|&word| runs[word] != 0).collect();
    fullest_first.sort_by_key(|&word| runs[word].count_zeros());
    let (mut random, mut before, mut after) = (Random::new(4), Vec::new(), Vec::new());
    for &word in fullest_first.iter().cycle().take(SAMPLED_WORDS) {
        budget.spend(region.aig.gates.len() as u64 / 16)?;
        let inputs: Vec<u64> = region.aig.inputs.iter().map(|_| random.word()).collect();
        let mut state: Vec<u64> = patterns.latches.iter().map(|latch| latch[word]).collect();
        region.aig.step(&inputs, &mut state.clone(), &mut before);
        (state[latch(region, pair.kept)], state[latch(region, pair.absorbed)]) = (u64::MAX, 0);
        region.aig.step(&inputs, &mut state, &mut after);

        let either = |values: &[u64]| {
            region.flops[pair.kept].next.values(values) | region.flops[pair.absorbed].next.values(values)
        };
        let differing_runs = |(index, root): (usize, Lit)| match index.checked_sub(region.sinks.len()) {
            Some(flop) if flop == pair.kept || flop == pair.absorbed => either(&before) ^ either(&after),
            _ => (root.values(&before) ^ root.values(&after)) & region.care(index).values(&before),
        };
        if region.roots().enumerate().map(differing_runs).any(|differing| differing & runs[word] != 0) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether nothing changes when `kept` is selected in place of `absorbed`, but which of the two is selected next.
fn are_alike(region: &mut Region, pair: Pair, solver: &mut Solver, budget: &mut Budget) -> Result<bool, Exhausted> {
    let [kept, absorbed] = [pair.kept, pair.absorbed].map(|flop| region.flops[flop].output);
    let [next_kept, next_absorbed] = [pair.kept, pair.absorbed].map(|flop| region.sinks.len() + flop);
    budget.spend(region.aig.gates.len() as u64 / 4)?;
    let mut before: Vec<Lit> = region.roots().collect();
    let mut after = region.substitute(&[(kept, Lit::TRUE), (absorbed, Lit::FALSE)]);
    for roots in [&mut before, &mut after] {
        roots[next_kept] = region.aig.or(roots[next_kept], roots[next_absorbed]);
        roots[next_absorbed] = Lit::FALSE;
    }
    let mut differences = Vec::new();
    for index in (0..before.len()).filter(|&index| before[index] != after[index]) {
        let differs = region.aig.xor(before[index], after[index]);
        differences.push(region.aig.and(differs, region.care(index)));
    }
    let differs = region.aig.any(differences);
    let assumptions = [absorbed, differs].map(|lit| solver.atom(&region.aig, lit));
    Ok(!solver.is_satisfiable(&assumptions, budget)?)
}

/// Gives the fact that ties the new latch to the old ones.
fn merge(region: &mut Region, pair: Pair, patterns: &mut Patterns) -> Lit {
    let [of_kept, of_absorbed] = [pair.kept, pair.absorbed].map(|flop| *selected(region, flop, patterns));
    patterns.latches.push(std::array::from_fn(|word| of_kept[word] | of_absorbed[word]));
    let outputs = [pair.kept, pair.absorbed].map(|flop| region.flops[flop].output);
    let (merged, either) = (region.aig.latch(false), region.aig.or(outputs[0], outputs[1]));
    let roots = region.substitute(&[(outputs[0], merged), (outputs[1], Lit::FALSE)]);
    region.set_roots(roots);

    let (kept, absorbed) = (region.flops[pair.kept], region.flops[pair.absorbed]);
    let (next, origin) = (region.aig.or(kept.next, absorbed.next), kept.register.origin.min(absorbed.register.origin));
    region.origins.resize(region.aig.gates.len(), origin);
    region.flops[pair.kept] =
        Flop { output: merged, next, register: Register { origin, ..kept.register }, is_needed: true, ..kept };
    region.flops.remove(pair.absorbed);
    inherit_meanings(region, merged, [kept, absorbed]);

    let fact = !region.aig.xor(merged, either);
    region.facts.push(fact);
    fact
}

/// So that the Verilog can list the pauses that the register stands for.
fn inherit_meanings(region: &mut Region, merged: Lit, old: [Flop; 2]) {
    let mut pauses = Vec::new();
    for flop in old {
        pauses.extend(region.meanings.remove(&flop.output.gate()).into_iter().flatten().map(|(_, origin)| origin));
        pauses.push(flop.register.origin);
    }
    pauses.sort_unstable();
    pauses.dedup();
    region.meanings.insert(merged.gate(), pauses.into_iter().map(|pause| (Meaning::StandsFor, pause)).collect());
}
