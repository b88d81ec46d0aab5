//! A question in the form in which every method takes it.

use std::rc::Rc;

use crate::base::model::{Interface, PortId, RelationKeeper};
use crate::base::support::{SecondaryMap, ones, spread};
use crate::hardware::logic::{Aig, Blast, Gate, Lit};
use crate::hardware::netlist::Pin;

/// The values of the graph's inputs in each instant.
pub type Witness = Vec<Vec<bool>>;

/// Can `bad` be true, in a run in whose every instant `constraint` is?
#[derive(Clone)]
pub struct Safety {
    pub aig: Aig,
    pub each_bad: Vec<Lit>,
    /// Any of those.
    pub bad: Lit,
    pub constraint: Lit,
    /// Of the latches, and true in every state that can be reached. They come from the structure of the program.
    pub facts: Vec<Lit>,
    /// The indices, in order, of the inputs that are no part of a word: statuses, booleans and the reset.
    pub single_bits: Vec<usize>,
    pub(super) keeper: Option<Rc<Keeper>>,
}

/// Mends random inputs so that they keep the relations, which chance alone would seldom do.
pub(super) struct Keeper {
    relations: RelationKeeper,
    /// Where each status is among the inputs.
    slots: SecondaryMap<PortId, usize>,
}

impl Keeper {
    pub fn new(interface: &Interface, blast: &Blast) -> Self {
        let mut slots = SecondaryMap::new();
        for (pin, bits) in blast.pins.iter().filter(|(pin, _)| matches!(pin, Pin::Status(_))) {
            // The inputs are the first gates after the constant.
            slots[pin.port()] = bits[0].gate() - 1;
        }
        Self { relations: RelationKeeper::new(interface), slots }
    }

    pub fn repair(&self, inputs: &mut [u64], turn: u64) {
        self.relations.repair(inputs, |port| self.slots[port], turn, &mut Vec::new());
    }
}

impl Safety {
    /// The same question with each gate that has a `stand_in`, which comes before it, replaced; and with only the gates
    /// and latches that still matter. The inputs stay as they are, so that a witness serves for both.
    pub(super) fn reduced(&self, stand_in: impl Fn(usize) -> Option<Lit>) -> Self {
        let old = &self.aig;
        let (mut is_needed, mut pending) = (vec![false; old.gates.len()], vec![self.bad, self.constraint]);
        while let Some(gate) = pending.pop().map(Lit::gate) {
            match (stand_in(gate), old.gates[gate]) {
                _ if std::mem::replace(&mut is_needed[gate], true) => {}
                (Some(other), _) => pending.push(other),
                (_, Gate::And(a, b)) => pending.extend([a, b]),
                (_, Gate::Latch(latch)) => pending.push(old.latches[latch as usize].next),
                _ => {}
            }
        }
        let is_in_fact = old.cone(self.facts.iter().copied(), false);
        let (mut aig, mut new) = (Aig::default(), Vec::<Option<Lit>>::new());
        let translate = |new: &[Option<Lit>], lit: Lit| Some(new[lit.gate()]?.inverted_if(lit.is_inverted()));
        let mut latches = Vec::new();
        for (index, &gate) in old.gates.iter().enumerate() {
            new.push(match (stand_in(index), gate) {
                (_, Gate::False) => Some(Lit::FALSE),
                (_, Gate::Input(_)) => Some(aig.input()),
                (Some(other), _) => translate(&new, other),
                (_, Gate::Latch(latch)) if is_needed[index] => {
                    latches.push(old.latches[latch as usize]);
                    Some(aig.latch(old.latches[latch as usize].initial))
                }
                (_, Gate::And(a, b)) if is_needed[index] || is_in_fact[index] => {
                    translate(&new, a).zip(translate(&new, b)).map(|(a, b)| aig.and(a, b))
                }
                _ => None,
            });
        }
        let needed = |lit: Lit| translate(&new, lit).expect("what the question needs is kept");
        aig.latches.iter_mut().zip(latches).for_each(|(latch, old)| latch.next = needed(old.next));
        Self {
            aig,
            each_bad: vec![needed(self.bad)],
            bad: needed(self.bad),
            constraint: needed(self.constraint),
            facts: self.facts.iter().filter_map(|&fact| translate(&new, fact)).filter(|&it| it != Lit::TRUE).collect(),
            single_bits: self.single_bits.clone(),
            keeper: self.keeper.clone(),
        }
    }

    /// A graph and its one output, for a tool that knows no constraints. It has a latch, and an input beyond those here.
    pub fn folded(&self) -> (Aig, Lit) {
        let Self { mut aig, bad, constraint, .. } = self.reduced(|_| None);
        let has_broken = aig.latch(false);
        let is_broken = aig.or(has_broken, !constraint);
        aig.set_next(&[has_broken], &[is_broken]);
        aig.input();
        let output = aig.and(bad, !is_broken);
        (aig, output)
    }

    pub(super) fn mark_hits(&self, values: &[u64], runs: u64, hit: &mut [bool]) {
        hit.iter_mut().zip(&self.each_bad).for_each(|(hit, bad)| *hit |= bad.values(values) & runs != 0);
    }

    /// Runs 64 runs, and gives each one's first bad instant, unless it breaks the constraint before.
    pub(super) fn failures(
        &self,
        length: usize,
        input: impl Fn(usize, usize) -> u64,
        hit: &mut [bool],
    ) -> [Option<usize>; 64] {
        let (mut state, mut values, mut inputs) = (self.aig.initial_state(), Vec::new(), Vec::new());
        let (mut running, mut failures) = (u64::MAX, [None; 64]);
        for instant in 0..length {
            inputs.clear();
            inputs.extend((0..self.aig.inputs.len()).map(|index| input(instant, index)));
            self.aig.step(&inputs, &mut state, &mut values);
            running &= self.constraint.values(&values);
            let failing = running & self.bad.values(&values);
            if failing != 0 {
                self.mark_hits(&values, failing, hit);
                ones(failing).for_each(|run| failures[run] = Some(instant));
                running &= !failing;
            }
        }
        failures
    }

    /// The indices of the bad literals that a witness makes true.
    pub fn hits(&self, witness: &Witness) -> Vec<usize> {
        let mut hit = vec![false; self.each_bad.len()];
        self.failures(witness.len(), |instant, index| spread(witness[instant][index]), &mut hit);
        (0..hit.len()).filter(|&index| hit[index]).collect()
    }
}

/// One instant of a graph, copied into another that has no latches.
pub(super) struct Unrolled(Vec<Lit>);

impl Unrolled {
    /// With inputs of its own, from the state `latches`.
    pub fn new(aig: &Aig, latches: &[Lit], into: &mut Aig) -> Self {
        let mut copy = Self(Vec::with_capacity(aig.gates.len()));
        for &gate in &aig.gates {
            copy.0.push(match gate {
                Gate::False => Lit::FALSE,
                Gate::Input(_) => into.input(),
                Gate::Latch(latch) => latches[latch as usize],
                Gate::And(a, b) => into.and(copy.lit(a), copy.lit(b)),
            });
        }
        copy
    }

    pub fn lit(&self, lit: Lit) -> Lit {
        self.0[lit.gate()].inverted_if(lit.is_inverted())
    }

    pub fn next_state(&self, aig: &Aig) -> Vec<Lit> {
        aig.latches.iter().map(|latch| self.lit(latch.next)).collect()
    }
}

pub(super) fn initial_state(aig: &Aig) -> Vec<Lit> {
    aig.latches.iter().map(|latch| Lit::FALSE.inverted_if(latch.initial)).collect()
}
