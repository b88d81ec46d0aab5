//! Decides constructiveness, and takes the cycles out of a circuit that has it.
//!
//! Each cyclic component is cut open and evaluated several times over, each pass reading the cut wires of the one
//! before, with a second rail that says which wires are known. "Everything is known after so many passes" is a safety
//! property. Its proof shows the program constructive, and shows at once that those passes, without the second rail,
//! are an acyclic circuit for it. A counterexample is either a real fault or a call for one more pass.

mod components;
mod unroll;

pub use components::on_cycles;

use self::components::Component;
use self::unroll::{Goal, unroll};
use crate::base::model::{OriginId, Trace};
use crate::base::support::{SecondaryMap, limits};
use crate::hardware::logic::Precision;
use crate::hardware::netlist::{Builder, Cell, Laws, Meaning, Net, Netlist, Tap};
use crate::hardware::prove::{Budget, Exhausted, Question, refute};

pub enum Refusal<T> {
    /// What `replay` made of a trace that sticks.
    Stuck(T),
    Undecided {
        cycle: OriginId,
        reason: Reason,
    },
}

#[derive(Clone, Copy)]
pub enum Reason {
    OutOfBudget,
    /// The only counterexamples found rest on the behaviour of undefined host data, or of a large memory.
    HostData,
}

/// After this many rounds of adding passes one component at a time, all components get them.
const PATIENT_ROUNDS: usize = 4;

/// Gives an acyclic netlist of the same behaviour. `replay` runs a trace on the reference, and says how it sticks.
pub fn resolve<T>(
    circuit: Netlist,
    replay: &mut dyn FnMut(&Trace) -> Option<T>,
    budget: &mut Budget,
) -> Result<Netlist, Refusal<T>> {
    if !circuit.is_cyclic() {
        return Ok(relax(circuit));
    }
    let mut components = components::find(&circuit);
    settle(&circuit, &mut components, Goal::Total, replay, budget)?;
    let is_proven = |net: &Net| matches!(circuit[*net].cell, Cell::Proven { .. });
    if circuit.interface.relations.is_empty() && !components.iter().flat_map(|it| &it.order).any(is_proven) {
        return Ok(relax(unroll(&circuit, &components, None)));
    }
    // Relaxing opens cycles, and inputs that break a relation may take more passes: count them again.
    let relaxed = relax_cells(circuit, Laws::Ternary);
    let mut components = components::find(&relaxed);
    let steps = budget.left().min(20_000_000);
    if budget
        .share(steps, |budget| settle(&relaxed, &mut components, Goal::Stable, &mut |_| None::<T>, budget))
        .is_err()
    {
        components.iter_mut().for_each(|component| component.passes = component.most_passes());
    }
    if is_too_large(&components) {
        return Err(Refusal::Undecided { cycle: relaxed[components[0].cuts[0]].origin, reason: Reason::OutOfBudget });
    }
    Ok(relax(unroll(&relaxed, &components, None)))
}

/// Drops what only the analysis needed. Of a netlist that is still cyclic, the result is good only for its size.
pub fn relax(mut netlist: Netlist) -> Netlist {
    netlist.release(|meaning| matches!(meaning, Meaning::Signal | Meaning::Settled));
    netlist.taps.retain(|tap| !matches!(tap.meaning, Meaning::Settled | Meaning::AbortTest));
    // No one incarnation of a signal is the signal, so none may bear its name.
    let mut incarnations = SecondaryMap::<OriginId, u32>::new();
    let is_status = |tap: &&Tap| tap.meaning == Meaning::Signal && tap.net != Net::FALSE;
    netlist.taps.iter().filter(is_status).for_each(|tap| incarnations[tap.origin] += 1);
    let mut is_the_only = false;
    netlist.taps.retain(|tap| {
        // A value comes after its status.
        if tap.meaning == Meaning::Signal {
            is_the_only = is_status(&tap) && incarnations[tap.origin] == 1;
        }
        is_the_only || !matches!(tap.meaning, Meaning::Signal | Meaning::Value)
    });
    relax_cells(netlist, Laws::Boolean)
}

fn relax_cells(netlist: Netlist, laws: Laws) -> Netlist {
    let mut builder = Builder::new(netlist, laws);
    for node in builder.netlist.nodes.values_mut() {
        if let Cell::Proven { relaxed, .. } = node.cell {
            node.cell = Cell::Wire(relaxed);
        }
    }
    builder.finish()
}

fn is_too_large(components: &[Component]) -> bool {
    components.iter().map(|component| component.order.len() * component.passes).sum::<usize>() > limits::CELLS / 4
}

/// Raises the passes of the components until they are proved to reach `goal`.
fn settle<T>(
    netlist: &Netlist,
    components: &mut [Component],
    goal: Goal,
    replay: &mut dyn FnMut(&Trace) -> Option<T>,
    budget: &mut Budget,
) -> Result<(), Refusal<T>> {
    let can_grow = |component: &Component| component.passes < component.most_passes();
    let undecided =
        |component: &Component, reason| Refusal::Undecided { cycle: netlist[component.cuts[0]].origin, reason };
    let mut precision = Precision::Control;
    for round in 0.. {
        if components.is_empty() {
            break;
        }
        if is_too_large(components) {
            return Err(undecided(&components[0], Reason::OutOfBudget));
        }
        let unrolled = unroll(netlist, components, Some(goal));
        let bad: Vec<Net> = unrolled.tapped(|meaning| meaning == Meaning::Unsettled).collect();
        let question = Question {
            netlist: &unrolled,
            bad: &bad,
            excused_by: &[],
            precision,
            assume_relations: goal == Goal::Total,
        };
        // With all the passes there can be the question may be easier, so half of the budget is kept for that.
        let is_last_chance = !components.iter().any(can_grow);
        let steps = if is_last_chance { budget.left() } else { budget.left() / 2 };
        let found = match budget
            .share(steps, |budget| budget.spend(unrolled.nodes.len() as u64).and_then(|()| refute(&question, budget)))
        {
            Ok(None) => break,
            Ok(Some(found)) => found,
            Err(Exhausted) if is_last_chance => return Err(undecided(&components[0], Reason::OutOfBudget)),
            Err(Exhausted) => {
                components.iter_mut().for_each(|component| component.passes = component.most_passes());
                continue;
            }
        };
        if let Some(stuck) = replay(&found.trace) {
            return Err(Refusal::Stuck(stuck));
        }
        let short: Vec<usize> = found.hit.iter().copied().filter(|&index| can_grow(&components[index])).collect();
        let Some(fewest) = short.iter().map(|&index| components[index].passes).min() else {
            let Some(finer) = precision.finer(netlist).filter(|_| found.is_abstract) else {
                return Err(undecided(&components[found.hit.first().copied().unwrap_or(0)], Reason::HostData));
            };
            precision = finer;
            continue;
        };
        for (index, component) in components.iter_mut().enumerate() {
            if short.binary_search(&index).is_ok() || round >= PATIENT_ROUNDS && component.passes <= fewest {
                component.passes = (component.passes + 1 + component.passes / 4).min(component.most_passes());
            }
        }
    }
    Ok(())
}
