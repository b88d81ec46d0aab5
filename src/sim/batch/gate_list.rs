//! Computes an instant of a batch gate by gate, which needs no compilation.

use super::machine::Machine;
use crate::base::support::spread;
use crate::hardware::logic::{Gate, Lit};
use crate::sim::lanes::Lanes;

/// A slot of the bank, and all ones if it is read inverted.
#[derive(Clone, Copy)]
struct Operand {
    slot: usize,
    invert: u64,
}

pub struct GateList {
    /// A bank is lengthened by a slot for zero, and those of the gates. They are reused, so that they stay in the cache.
    pub bank_length: usize,
    gates: Vec<(usize, Operand, Operand)>,
    sinks: Vec<(usize, Operand)>,
}

impl GateList {
    pub fn new(machine: &Machine) -> Self {
        let all = &machine.aig.gates;
        let live = (0..all.len()).filter(|&gate| machine.live[gate]);
        let ands: Vec<_> =
            live.filter_map(|gate| if let Gate::And(a, b) = all[gate] { Some((gate, a, b)) } else { None }).collect();
        let (mut slot_of, mut last_use) = (vec![0; all.len()], vec![0; all.len()]);
        ands.iter().for_each(|&(gate, a, b)| (last_use[a.gate()], last_use[b.gate()]) = (gate, gate));
        machine.sinks.iter().chain(&machine.sources).for_each(|lit| last_use[lit.gate()] = usize::MAX);
        machine.sources.iter().enumerate().for_each(|(slot, lit)| slot_of[lit.gate()] = slot);
        slot_of[Lit::FALSE.gate()] = machine.bank_length();

        let (mut gates, mut free, mut bank_length) = (Vec::new(), Vec::new(), machine.bank_length() + 1);
        let operand =
            |slot_of: &[usize], lit: Lit| Operand { slot: slot_of[lit.gate()], invert: spread(lit.is_inverted()) };
        for (gate, a, b) in ands {
            free.extend([a, b].into_iter().filter(|lit| last_use[lit.gate()] == gate).map(|lit| slot_of[lit.gate()]));
            slot_of[gate] = free.pop().unwrap_or(bank_length);
            bank_length = bank_length.max(slot_of[gate] + 1);
            gates.push((slot_of[gate], operand(&slot_of, a), operand(&slot_of, b)));
        }
        let sinks = (machine.inputs()..).zip(machine.sinks.iter().map(|&sink| operand(&slot_of, sink))).collect();
        Self { bank_length, gates, sinks }
    }

    #[inline(always)]
    pub fn step<const WORDS: usize>(&self, now: &mut [Lanes<WORDS>], next: &mut [Lanes<WORDS>]) {
        let read = |bank: &[Lanes<WORDS>], operand: Operand| bank[operand.slot] ^ Lanes::splat(operand.invert);
        for &(target, a, b) in &self.gates {
            now[target] = read(now, a) & read(now, b);
        }
        for &(target, source) in &self.sinks {
            next[target] = read(now, source);
        }
    }
}
