//! An output that the source takes from a register must come from it with no logic between, where it could glitch.
//! The translation puts control in front of every emission, so this finds the outputs for which that makes no difference.

use super::tally::{Rewriting, Tally};
use crate::base::support::HashSet;
use crate::hardware::logic::{Aig, Blast, Lit, Precision};
use crate::hardware::netlist::{Cell, Net, Netlist, Role};
use crate::hardware::prove::{Budget, Exhausted, Solver};

/// Gates between a register and an output that are looked through.
const MOST_GATES: usize = 400;
const STEPS_PER_PROOF: u64 = 20_000;

/// Whether the source, and not the translation, asked for this register.
pub fn is_users(role: Role) -> bool {
    matches!(role, Role::Pending | Role::Pre | Role::Data)
}

/// Such registers of one bit, near `output`.
fn candidates(netlist: &Netlist, output: Net) -> Vec<Net> {
    let (mut nets, mut seen, mut next) = (vec![output], HashSet::default(), 0);
    while let Some(&net) = nets.get(next).filter(|_| next < MOST_GATES) {
        nets.extend(netlist[net].cell.inputs().into_iter().filter(|&it| netlist[it].width == 1 && seen.insert(it)));
        next += 1;
    }
    nets.retain(|&net| {
        net != output && matches!(netlist[net].cell, Cell::Register(id) if is_users(netlist.registers[id].role))
    });
    nets
}

pub fn connect_to_registers(netlist: Netlist, tally: &mut Tally) -> Netlist {
    if !netlist.registers.values().any(|register| register.width == 1 && is_users(register.role)) {
        return netlist;
    }
    let outputs = netlist.outputs.iter().map(|output| output.1).enumerate().filter(|&(_, net)| netlist[net].width == 1);
    let pairs: Vec<(usize, Net, Net)> = outputs
        .flat_map(|(index, net)| candidates(&netlist, net).into_iter().map(move |it| (index, net, it)))
        .collect();
    if pairs.is_empty() {
        return netlist;
    }
    let is_started = |&(id, _): &(_, Net)| netlist.registers[id].role == Role::Started;
    let started =
        netlist.register_nets().find(is_started).map(|(_, net)| net).filter(|_| !netlist.structure.parts.is_empty());
    let mut blast = Blast::new(&netlist, pairs.iter().map(|pair| pair.1).chain(started), Precision::Control);
    let (mut solver, has_started) = (Solver::default(), started.map_or(Lit::TRUE, |net| blast.bit(net)));
    let mut facts = blast.structural_facts(&netlist);
    for latch in blast.aig.latches.clone() {
        facts.push(blast.aig.or(has_started, latch.output.inverted_if(!latch.initial)));
    }
    facts.into_iter().for_each(|fact| solver.assert(&blast.aig, fact));
    let mut guesses = Vec::new();
    for (output, net, register) in pairs {
        let differs = blast.aig.xor(blast.bit(net), blast.bit(register));
        for is_inverted in [false, true] {
            guesses.push(Guess { output, register, is_inverted, is_wrong: differs.inverted_if(is_inverted) });
        }
    }
    let mut builder = netlist.edit();
    for Guess { output, register, is_inverted, .. } in proved(guesses, &blast.aig, &mut solver) {
        builder.netlist.outputs[output].1 = if is_inverted { builder.not(register) } else { register };
        tally.add(Rewriting::RegisteredOutput, 1);
    }
    builder.netlist
}

/// That an output is a register, or its inverse.
struct Guess {
    output: usize,
    register: Net,
    is_inverted: bool,
    is_wrong: Lit,
}

/// Most guesses are false, and a counterexample to one refutes many of the others.
fn proved(mut open: Vec<Guess>, aig: &Aig, solver: &mut Solver) -> Vec<Guess> {
    // A solution gives values only to what is loaded.
    for guess in &open {
        solver.atom(aig, guess.is_wrong);
    }
    open.reverse();
    let mut proved = Vec::new();
    while let Some(guess) = open.pop() {
        let is_wrong = solver.atom(aig, guess.is_wrong);
        match solver.is_satisfiable(&[is_wrong], &mut Budget::silent(STEPS_PER_PROOF)) {
            Ok(false) => proved.push(guess),
            Ok(true) => open.retain(|other| solver.value(other.is_wrong) == Some(false)),
            Err(Exhausted) => {}
        }
    }
    proved
}
