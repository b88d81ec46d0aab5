//! Builds only the bits that matter: each word gets the lesser of the width that its range needs and the low bits
//! that its readers demand.

use super::ranges::{Range, ranges};
use super::{Builder, Cell, Laws, Net, Netlist, Node, Operator};
use crate::base::support::{PrimaryMap, SecondaryMap, mask};

/// Narrows an acyclic netlist.
pub fn narrow(netlist: Netlist, laws: Laws) -> Netlist {
    if netlist.nodes.values().all(|node| node.width == 1) {
        return netlist;
    }
    let mut plan = Plan { old: &netlist, ranges: ranges(&netlist), widths: SecondaryMap::new() };
    plan.demand();
    let mut builder = Builder::new(netlist.emptied(), laws);
    builder.netlist.registers = netlist.registers.clone();
    let mut new: SecondaryMap<Net, Option<Net>> = SecondaryMap::new();
    for (net, node) in netlist.nodes.iter().filter(|&(net, _)| plan.widths[net] > 0) {
        builder.origin = node.origin;
        new[net] = Some(plan.build(net, &mut builder, &new));
    }
    let mut roots = new.clone();
    for net in netlist.observed() {
        roots[net] = Some(plan.fit(net, netlist[net].width, &mut builder, &new));
    }
    builder.netlist.take_roots(&netlist, |net| roots[net]);
    for (net, node) in netlist.nodes.iter() {
        if let (Cell::Register(id), width @ 1..) = (node.cell, plan.widths[net])
            && !plan.is_constant(net)
        {
            let next = plan.fit(netlist.registers[id].next, width, &mut builder, &new);
            let register = &mut builder.netlist.registers[id];
            (register.width, register.initial, register.next) = (width, register.initial & mask(width), next);
        }
    }
    builder.finish()
}

struct Plan<'a> {
    old: &'a Netlist,
    ranges: PrimaryMap<Net, Range>,
    /// The new width of each net; 0 if nothing reads it.
    widths: SecondaryMap<Net, u32>,
}

impl Plan<'_> {
    fn is_constant(&self, net: Net) -> bool {
        self.ranges[net].low == self.ranges[net].high
    }

    fn demand(&mut self) {
        let mut pending: Vec<(Net, u32)> = self.old.observed().map(|net| (net, self.old[net].width)).collect();
        while let Some((net, demanded)) = pending.pop() {
            let width = demanded.min(self.ranges[net].bits());
            if width <= self.widths[net] {
                continue;
            }
            self.widths[net] = width;
            match self.old[net].cell {
                _ if self.is_constant(net) => {}
                Cell::Register(register) => pending.push((self.old.registers[register].next, width)),
                cell => pending.extend(cell.operands().into_iter().zip(self.operand_widths(net).0)),
            }
        }
    }

    /// The widths at which a cell reads its operands, and whether it must read them as signed.
    fn operand_widths(&self, net: Net) -> ([u32; 3], bool) {
        use Operator::*;
        let (width, whole) = (self.widths[net], |net: Net| self.old[net].width);
        let read = |net: Net, signed| self.ranges[net].read(whole(net), signed);
        let amount = |net: Net| read(net, false).bits();
        let widths = match self.old[net].cell {
            Cell::Mux(..) => [1, width, width],
            Cell::Slice(_, low) => [low + width, 0, 0],
            Cell::ZeroExtend(a) | Cell::SignExtend(a) => [width.min(whole(a)), 0, 0],
            Cell::Argument(_, last) => [1, whole(last), 0],
            Cell::Host { .. } => [1, 0, 0],
            Cell::Lookup(_, index) | Cell::Read(_, index) => [whole(index), 0, 0],
            Cell::Binary(Concat, _, b) => [width.saturating_sub(whole(b)), width.min(whole(b)), 0],
            Cell::Binary(ShiftLeft, _, b) => [width, amount(b), 0],
            Cell::Binary(op @ (ShiftRight | ShiftRightSigned), a, b) => {
                let range = read(a, op.is_signed());
                return ([range.bits(), amount(b), 0], range.is_signed());
            }
            Cell::Binary(op, a, b) if !op.is_bitwise() && !matches!(op, Add | Subtract | Multiply) => {
                let signed =
                    if op == Equal { self.ranges[a].is_signed() || self.ranges[b].is_signed() } else { op.is_signed() };
                let (x, y) = (read(a, signed), read(b, signed));
                let signed = x.is_signed() || y.is_signed();
                // The most negative number divided by -1 needs one more bit.
                let spare = u32::from(op == DivideSigned && x.is_signed() && y.is_signed());
                let common = (x.bits_as(signed) + spare).max(y.bits_as(signed)).min(whole(a));
                return ([common, common, 0], signed);
            }
            _ => [width; 3],
        };
        (widths, false)
    }

    /// The low `width` bits of an old net.
    fn fit(&self, net: Net, width: u32, builder: &mut Builder, new: &SecondaryMap<Net, Option<Net>>) -> Net {
        builder.resize(new[net].expect("a net that is read was given a width"), width, self.ranges[net].is_signed())
    }

    fn build(&self, net: Net, builder: &mut Builder, new: &SecondaryMap<Net, Option<Net>>) -> Net {
        let (Node { cell, width: whole, .. }, width) = (self.old[net], self.widths[net]);
        if self.is_constant(net) {
            return builder.word(self.ranges[net].low as u64, width);
        }
        let (widths, signed) = self.operand_widths(net);
        let mut widths = widths.into_iter();
        let narrowed = cell.map(|operand| match widths.next() {
            Some(width @ 1..) => self.fit(operand, width, builder, new),
            _ => Net::FALSE,
        });
        let built = match narrowed {
            Cell::Input(_) | Cell::Parameter(_) | Cell::Host { .. } | Cell::Lookup(..) => builder.add(narrowed, whole),
            Cell::Read(..) | Cell::Fetched(..) => builder.add(narrowed, whole),
            Cell::Binary(Operator::Concat, _, low) if builder.width(low) == width => low,
            Cell::Binary(op, a, b) => builder.binary(if signed { op } else { op.unsigned() }, a, b),
            _ => builder.add(narrowed, width),
        };
        builder.resize(built, width, signed)
    }
}
