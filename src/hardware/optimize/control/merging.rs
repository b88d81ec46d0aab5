//! Gives one register to two pauses from which the program goes on alike, such as the two in `every S do emit O end`.

use super::oracle::{Patterns, WORDS};
use super::region::{Flop, Region};
use crate::base::support::HashSet;
use crate::base::support::random::Random;
use crate::hardware::logic::Lit;
use crate::hardware::netlist::{Meaning, Register, Role};
use crate::hardware::prove::{Budget, Exhausted, Solver};

pub fn merge_alike_states(region: &mut Region, patterns: &mut Patterns, budget: &mut Budget) {
    let (mut solver, mut tried) = (Solver::default(), HashSet::default());
    region.facts.iter().for_each(|&fact| solver.assert(&region.aig, fact));
    // A merge can make the pauses before the two alike in their turn.
    let mut round = || -> Result<bool, Exhausted> {
        let mut has_merged = false;
        for pair in candidates(region, patterns, budget)? {
            let index = |output: Lit| region.flops.iter().position(|flop| flop.output == output);
            let (Some(kept), Some(absorbed)) = (index(pair[0]), index(pair[1])) else { continue };
            if tried.insert(pair)
                && look_alike(region, [kept, absorbed], patterns, budget)?
                && are_alike(region, [kept, absorbed], &mut solver, budget)?
            {
                let fact = merge(region, [kept, absorbed], patterns);
                solver.assert(&region.aig, fact);
                has_merged = true;
            }
        }
        Ok(has_merged)
    };
    while matches!(round(), Ok(true)) {}
}

/// Pairs of pauses that do the same in a few sampled surroundings.
fn candidates(region: &Region, patterns: &Patterns, budget: &mut Budget) -> Result<Vec<[Lit; 2]>, Exhausted> {
    let aig = &region.aig;
    let latch = |flop: &Flop| aig.latch_index(flop.output).expect("a flip-flop is a latch");
    let is_pause = |&index: &usize| region.flops[index].register.role == Role::Pause && region.flops[index].is_needed;
    let pauses: Vec<usize> = (0..region.flops.len()).filter(is_pause).collect();
    budget.spend((pauses.len() * aig.gates.len() / 64) as u64)?;
    // Each pause is tried alone, in 8 runs of its own, after the first instant.
    const RUNS: usize = 8;
    let (mut random, mut values) = (Random::new(3), Vec::new());
    let inputs: Vec<u64> = aig.inputs.iter().map(|_| (random.word() & 0xFF) * 0x0101_0101_0101_0101).collect();
    let mut effects: Vec<(usize, Vec<u8>)> = Vec::new();
    for chunk in pauses.chunks(64 / RUNS) {
        let mut state = aig.initial_state();
        region
            .flops
            .iter()
            .filter(|flop| flop.register.role == Role::Started)
            .for_each(|flop| state[latch(flop)] = u64::MAX);
        chunk.iter().enumerate().for_each(|(place, &flop)| state[latch(&region.flops[flop])] = 0xFF << (RUNS * place));
        aig.step(&inputs, &mut state, &mut values);
        let effect = |place: usize| region.roots().map(|root| (root.values(&values) >> (RUNS * place)) as u8).collect();
        effects.extend(chunk.iter().enumerate().map(|(place, &flop)| (flop, effect(place))));
    }
    let (sinks, mut pairs) = (region.sinks.len(), Vec::new());
    for (index, (b, of_b)) in effects.iter().enumerate() {
        let is_alike = |(a, of_a): &&(usize, Vec<u8>)| {
            let (i, j) = (sinks + a, sinks + b);
            let (mine, theirs) =
                (&patterns.latches[latch(&region.flops[*a])], &patterns.latches[latch(&region.flops[*b])]);
            of_a[i] | of_a[j] == of_b[i] | of_b[j]
                && (of_a[j + 1..] == of_b[j + 1..] && of_a[i + 1..j] == of_b[i + 1..j] && of_a[..i] == of_b[..i])
                && mine.iter().zip(theirs).all(|(mine, theirs)| mine & theirs == 0)
        };
        let alike = effects[..index].iter().rev().filter(is_alike).take(2);
        pairs.extend(alike.map(|(a, _)| [region.flops[*a].output, region.flops[*b].output]));
    }
    Ok(pairs)
}

/// The same question as [`are_alike`], for some of the sampled states in which `absorbed` is selected.
fn look_alike(
    region: &Region,
    [kept, absorbed]: [usize; 2],
    patterns: &Patterns,
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    const TRIALS: usize = 6;
    let [a, b] =
        [kept, absorbed].map(|flop| region.aig.latch_index(region.flops[flop].output).expect("a flip-flop is a latch"));
    let mut words: Vec<usize> = (0..WORDS).filter(|&word| patterns.latches[b][word] != 0).collect();
    words.sort_by_key(|&word| patterns.latches[b][word].count_zeros());
    let (sinks, mut random, mut values) = (region.sinks.len(), Random::new(4), [Vec::new(), Vec::new()]);
    for &word in words.iter().cycle().take(TRIALS) {
        budget.spend(region.aig.gates.len() as u64 / 16)?;
        let (inputs, runs) =
            (region.aig.inputs.iter().map(|_| random.word()).collect::<Vec<u64>>(), patterns.latches[b][word]);
        for (is_moved, values) in [false, true].into_iter().zip(&mut values) {
            let mut state: Vec<u64> = patterns.latches.iter().map(|latch| latch[word]).collect();
            if is_moved {
                (state[a], state[b]) = (u64::MAX, 0);
            }
            region.aig.step(&inputs, &mut state, values);
        }
        let either =
            |values: &[u64]| region.flops[kept].next.values(values) | region.flops[absorbed].next.values(values);
        let differs = |(index, root): (usize, Lit)| match index.checked_sub(sinks) {
            Some(flop) if flop == kept || flop == absorbed => either(&values[0]) ^ either(&values[1]),
            _ => (root.values(&values[0]) ^ root.values(&values[1])) & region.care(index).values(&values[0]),
        };
        if region.roots().enumerate().map(differs).any(|differs| differs & runs != 0) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether nothing changes when `kept` is selected in place of `absorbed`, but which of the two is selected next.
fn are_alike(
    region: &mut Region,
    [kept, absorbed]: [usize; 2],
    solver: &mut Solver,
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    let (a, b, sinks) = (region.flops[kept].output, region.flops[absorbed].output, region.sinks.len());
    budget.spend(region.aig.gates.len() as u64 / 4)?;
    let mut versions = [region.roots().collect(), region.substitute(&[(a, Lit::TRUE), (b, Lit::FALSE)])];
    for roots in &mut versions {
        roots[sinks + kept] = region.aig.or(roots[sinks + kept], roots[sinks + absorbed]);
        roots[sinks + absorbed] = Lit::FALSE;
    }
    let mut differences = Vec::new();
    for (index, (&old, &new)) in versions[0].iter().zip(&versions[1]).enumerate().filter(|(_, (old, new))| old != new) {
        let differs = region.aig.xor(old, new);
        differences.push(region.aig.and(differs, region.care(index)));
    }
    let differs = region.aig.any(differences);
    let assumptions = [b, differs].map(|lit| solver.atom(&region.aig, lit));
    solver.is_satisfiable(&assumptions, budget).map(|differs| !differs)
}

/// Gives the fact that ties the new latch to the old ones.
fn merge(region: &mut Region, [kept, absorbed]: [usize; 2], patterns: &mut Patterns) -> Lit {
    let (a, b) = (region.flops[kept].output, region.flops[absorbed].output);
    let [of_a, of_b] = [a, b].map(|lit| patterns.latches[region.aig.latch_index(lit).expect("a flip-flop is a latch")]);
    patterns.latches.push(std::array::from_fn(|word| of_a[word] | of_b[word]));
    let (merged, either) = (region.aig.latch(false), region.aig.or(a, b));
    let roots = region.substitute(&[(a, merged), (b, Lit::FALSE)]);
    region.set_roots(roots);
    let (first, second) = (region.flops[kept], region.flops[absorbed]);
    let (next, origin) = (region.aig.or(first.next, second.next), first.register.origin.min(second.register.origin));
    region.origins.resize(region.aig.gates.len(), origin);
    let mut pauses = Vec::new();
    for flop in [first, second] {
        pauses.extend(region.meanings.remove(&flop.output.gate()).into_iter().flatten().map(|(_, origin)| origin));
        pauses.push(flop.register.origin);
    }
    pauses.sort_unstable();
    pauses.dedup();
    region.meanings.insert(merged.gate(), pauses.into_iter().map(|pause| (Meaning::StandsFor, pause)).collect());
    region.flops[kept] =
        Flop { output: merged, next, register: Register { origin, ..first.register }, is_needed: true, ..first };
    region.flops.remove(absorbed);
    let fact = !region.aig.xor(merged, either);
    region.facts.push(fact);
    fact
}
