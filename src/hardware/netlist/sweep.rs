//! Tidies a netlist: resolves wires, folds and shares again, orders the cells, and drops what nothing observes.

use std::collections::VecDeque;

use bitvec::vec::BitVec;

use super::{Builder, Cell, Laws, Meaning, Net, Netlist, Node, RegisterId, Tap};
use crate::base::support::{EntityRef, SecondaryMap};

/// Folding can open a cycle, and that can allow more folding; past this many rounds the gain is not worth the time.
const MOST_ROUNDS: usize = 6;

impl Netlist {
    pub(super) fn sweep(self, laws: Laws) -> Self {
        let mut swept = self.refold(laws).without_dead_cells();
        for _ in 1..MOST_ROUNDS {
            let size = swept.nodes.len();
            if swept.is_cyclic() {
                swept = swept.refold(laws).without_dead_cells();
            }
            if swept.nodes.len() == size {
                break;
            }
        }
        swept
    }

    /// Rebuilds what is observed, operands first. A net met again on the way down closes a cycle, and gets a wire.
    fn refold(self, laws: Laws) -> Self {
        let mut builder = Builder::new(self.emptied(), laws);
        builder.reserve(self.nodes.len() / 2);
        let mut new: Vec<Option<Net>> = vec![None; self.nodes.len()];
        let mut entered: BitVec = BitVec::repeat(false, self.nodes.len());
        // The checks come last, so that the circuit has its cells in the order that it would have without them.
        let mut roots: VecDeque<Net> = self.observed_by(|meaning| !meaning.is_about_a_check()).collect();
        let (mut stack, mut checks) = (Vec::new(), self.tapped(Meaning::is_about_a_check));
        while let Some(root) = roots.pop_front().or_else(|| checks.next()) {
            stack.push((root, false));
            while let Some((net, has_operands)) = stack.pop() {
                let Node { cell, width, origin } = self[net];
                builder.origin = origin;
                if has_operands {
                    let rebuilt =
                        |operand: Net| new[operand.index()].expect("an operand is built first, or has a wire");
                    let built = builder.add(cell.map(rebuilt), width);
                    if let Some(wire) = new[net.index()].replace(built) {
                        builder.redirect(wire, built);
                    }
                } else if !entered.replace(net.index(), true) {
                    stack.push((net, true));
                    stack.extend(cell.operands().into_iter().rev().map(|operand| (operand, false)));
                    if let Cell::Register(register) = cell {
                        roots.push_back(self.registers[register].next);
                    }
                } else if new[net.index()].is_none() {
                    new[net.index()] = Some(builder.wire(width));
                }
            }
        }
        let mut rebuilt = builder.netlist;
        rebuilt.registers = self.registers.clone();
        rebuilt.take_roots(&self, |net| new[net.index()]);
        rebuilt
    }

    /// Takes over the outputs, taps and memories of `old`, and translates the `next` of the registers already in place.
    /// A register whose `next` has no translation must have no reader, and is left for the next sweep to drop.
    pub fn take_roots(&mut self, old: &Netlist, new: impl Fn(Net) -> Option<Net>) {
        let kept = |net: Net| new(net).expect("what is observed survives every pass");
        self.outputs = old.outputs.iter().map(|&(pin, net)| (pin, kept(net))).collect();
        let tap = |tap: &Tap| Some(Tap { net: if tap.is_kept { kept(tap.net) } else { new(tap.net)? }, ..*tap });
        self.taps = old.taps.iter().filter_map(tap).collect();
        self.memories = old.memories.clone();
        self.memories.values_mut().for_each(|memory| memory.translate(kept));
        for register in self.registers.values_mut().filter(|register| register.next != Net::DROPPED) {
            register.next = new(register.next).unwrap_or(Net::DROPPED);
        }
    }

    /// Marks the nets that `roots` depend on, in this instant or, through registers, in an earlier one.
    pub fn cone(&self, roots: impl IntoIterator<Item = Net>) -> BitVec {
        self.cone_within(roots, |_| true)
    }

    /// The same, but looking only behind the nets that are `is_open`.
    pub fn cone_within(&self, roots: impl IntoIterator<Item = Net>, is_open: impl Fn(Net) -> bool) -> BitVec {
        let mut live = BitVec::repeat(false, self.nodes.len());
        let mut pending: Vec<Net> = roots.into_iter().collect();
        while let Some(net) = pending.pop() {
            if !live.replace(net.index(), true) && is_open(net) {
                match self[net].cell {
                    Cell::Register(register) => pending.push(self.registers[register].next),
                    cell => pending.extend(cell.operands()),
                }
            }
        }
        live
    }

    pub fn without_dead_cells(self) -> Self {
        let live = self.cone(self.observed().chain([Net::FALSE, Net::TRUE]));
        let mut new: Vec<Option<Net>> = vec![None; self.nodes.len()];
        let mut is_read = SecondaryMap::<RegisterId, bool>::new();
        for (index, old) in live.iter_ones().enumerate() {
            new[old] = Some(Net::new(index));
            if let Cell::Register(register) = self[Net::new(old)].cell {
                is_read[register] = true;
            }
        }
        let (mut kept, mut new_register) = (self.emptied(), SecondaryMap::<RegisterId, RegisterId>::new());
        for (id, register) in self.registers.iter().filter(|&(id, _)| is_read[id]) {
            new_register[id] = kept.registers.push(*register);
        }
        for node in live.iter_ones().skip(2).map(|old| self[Net::new(old)]) {
            let cell = match node.cell {
                Cell::Register(register) => Cell::Register(new_register[register]),
                cell => cell.map(|operand| new[operand.index()].expect("the operands of a live cell are live")),
            };
            kept.nodes.push(Node { cell, ..node });
        }
        kept.take_roots(&self, |net| new[net.index()]);
        kept
    }
}
