//! Rehearses on the gates that the assumptions depend on, and mends the inputs with a SAT solver: chance alone would
//! never keep `?Length < 10` of an `integer`.

use std::collections::VecDeque;

use super::{Rehearsal, Row};
use crate::base::model::CheckKind;
use crate::base::support::random::Random;
use crate::base::support::spread;
use crate::hardware::logic::{Blast, Lit, Precision};
use crate::hardware::netlist::{Meaning, Net, Netlist};
use crate::hardware::prove::{Atom, Budget, Solver};

const STEPS_PER_INSTANT: u64 = 1_000_000;

pub struct Circuit {
    blast: Blast,
    /// The assumptions and the relations hold.
    is_kept: Lit,
    /// The latches and inputs that this reads within the instant, by their indices.
    latches: Vec<usize>,
    inputs: Vec<usize>,
}

impl Circuit {
    pub fn new(netlist: &Netlist) -> Self {
        let broken: Vec<Net> = netlist.tapped(|meaning| meaning == Meaning::Broken(CheckKind::Assumption)).collect();
        let build = |precision| Blast::new(netlist, broken.iter().copied(), precision);
        let mut blast = build(Precision::Exact);
        if let Some(finer) = Precision::Exact.finer(netlist).filter(|_| blast.is_abstract) {
            blast = build(finer);
        }
        let mut required = blast.relations(netlist);
        required.extend(broken.iter().map(|&net| !blast.bit(net)));
        let is_kept = blast.aig.all(required);
        let (aig, is_read) = (&blast.aig, blast.aig.cone([is_kept], false));
        let latches = (0..aig.latches.len()).filter(|&index| is_read[aig.latches[index].output.gate()]).collect();
        let inputs = (0..aig.inputs.len()).filter(|&index| is_read[aig.inputs[index].gate()]).collect();
        Self { blast, is_kept, latches, inputs }
    }

    pub fn is_exact(&self) -> bool {
        !self.blast.is_abstract
    }
}

pub struct Mender<'a> {
    circuit: &'a Circuit,
    solver: Solver,
    /// The last is the present one.
    states: VecDeque<Vec<u64>>,
    inputs: Vec<u64>,
    values: Vec<u64>,
}

impl<'a> Mender<'a> {
    pub fn new(circuit: &'a Circuit) -> Self {
        let (mut solver, aig) = (Solver::default(), &circuit.blast.aig);
        solver.assert(aig, circuit.is_kept);
        Self { circuit, solver, states: [aig.initial_state()].into(), inputs: Vec::new(), values: Vec::new() }
    }

    fn state(&self) -> &Vec<u64> {
        self.states.back().expect("the present state is never forgotten")
    }

    /// Goes on by an instant, if the inputs as they are keep the assumptions.
    fn step(&mut self) -> bool {
        let mut next = self.state().clone();
        self.circuit.blast.aig.step(&self.inputs, &mut next, &mut self.values);
        let is_kept = self.circuit.is_kept.values(&self.values) != 0;
        self.states.extend(is_kept.then_some(next));
        is_kept
    }

    /// Asks for the inputs as they were drawn. While that is refused, lets go of one of those that the refusal names.
    fn mend(&mut self, random: &mut Random) -> Option<()> {
        let (circuit, budget) = (self.circuit, &mut Budget::silent(STEPS_PER_INSTANT));
        let aig = &circuit.blast.aig;
        let state = circuit.latches.iter().map(|&at| aig.latches[at].output.inverted_if(self.state()[at] == 0));
        let inputs = circuit.inputs.iter().map(|&at| aig.inputs[at].inverted_if(self.inputs[at] == 0));
        let wishes: Vec<Lit> = state.chain(inputs).collect();
        let mut wishes: Vec<Atom> = wishes.into_iter().map(|lit| self.solver.atom(aig, lit)).collect();
        while !self.solver.is_satisfiable(&wishes, budget).ok()? {
            let named: Vec<usize> =
                (circuit.latches.len()..wishes.len()).filter(|&at| self.solver.needed(wishes[at])).collect();
            wishes.swap_remove(named[random.word().checked_rem(named.len() as u64)? as usize]);
        }
        for &at in &circuit.inputs {
            self.inputs[at] = spread(self.solver.value(aig.inputs[at]).expect("each of these inputs was wished for"));
        }
        Some(())
    }
}

impl Rehearsal for Mender<'_> {
    fn advance(&mut self, row: &mut Row, random: &mut Random) -> bool {
        let (blast, pins) = (&self.circuit.blast, &self.circuit.blast.pins);
        self.inputs.clear();
        for ((_, bits), value) in pins.iter().zip(&*row) {
            self.inputs.extend((0..bits.len()).map(|place| spread(value >> place & 1 == 1)));
        }
        self.inputs.resize(blast.aig.inputs.len(), 0);
        if self.step() {
            return true;
        }
        if self.mend(random).is_none() {
            return false;
        }
        let mut mended = self.inputs.iter();
        for ((_, bits), value) in pins.iter().zip(row) {
            *value = (0..bits.len()).zip(mended.by_ref()).map(|(place, bit)| (bit & 1) << place).sum();
        }
        self.step()
    }

    /// The solver has tried all inputs.
    fn patience(&self) -> usize {
        1
    }

    fn take_back(&mut self) {
        self.states.pop_back();
    }

    fn forget(&mut self) {
        self.states.pop_front();
    }
}
