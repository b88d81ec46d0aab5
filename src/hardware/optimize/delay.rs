//! How long the logic on words takes, in LUTs that a path could pass in the same time.

use crate::base::support::{SecondaryMap, bit_length};
use crate::hardware::netlist::{Cell, Net, Netlist, Operator};

/// A carry passes this many bits while a signal passes one LUT and the wire to it.
const CARRIES_PER_LUT: u32 = 8;
/// A clear or an enable that reaches more flip-flops than this is as slow as one more LUT.
const LOCAL_FANOUT: u32 = 8;

/// The depth of a tree of four-input LUTs over so many bits.
fn tree(bits: u32) -> u32 {
    bit_length(u64::from(bits.max(1)) - 1).div_ceil(2)
}

/// Wiring takes no time, and the logic on single bits is not counted here.
fn of_cell(netlist: &Netlist, net: Net) -> u32 {
    use Operator::*;
    let width = netlist[net].width;
    let adder = |width: u32| 1 + width / CARRIES_PER_LUT;
    match netlist[net].cell {
        Cell::Binary(Equal, a, b) if netlist.constant(b).is_none() => tree(2 * netlist[a].width),
        Cell::Binary(Equal, a, _) => match netlist[a].cell {
            Cell::Binary(And, _, mask) if let Some(mask) = netlist.constant(mask) => tree(mask.count_ones()),
            _ => tree(netlist[a].width),
        },
        Cell::Binary(Less | LessSigned | Add | Subtract, a, _) => adder(netlist[a].width),
        Cell::Binary(Multiply, ..) => adder(width) + bit_length(width.into()),
        Cell::Binary(Divide | DivideSigned | Remainder | RemainderSigned, ..) => width * adder(width),
        Cell::Binary(ShiftLeft | ShiftRight | ShiftRightSigned, ..) => bit_length(u64::from(width) - 1),
        Cell::Binary(And | Or | Xor, _, b) => u32::from(width > 1 && netlist.constant(b).is_none()),
        Cell::Mux(..) => u32::from(width > 1),
        Cell::Lookup(_, index) | Cell::Read(_, index) => netlist[index].width.saturating_sub(3).max(1),
        _ => 0,
    }
}

/// When each net settles.
pub fn arrivals(netlist: &Netlist) -> SecondaryMap<Net, u32> {
    let mut arrivals = SecondaryMap::<Net, u32>::with_capacity(netlist.nodes.len());
    for (net, node) in netlist.nodes.iter() {
        let operands = node.cell.inputs().into_iter().map(|operand| arrivals[operand]);
        arrivals[net] = operands.max().unwrap_or(0) + of_cell(netlist, net);
    }
    arrivals
}

/// How long it takes from each net, through words, to a register, a port or the logic on single bits.
pub fn tails(netlist: &Netlist) -> SecondaryMap<Net, u32> {
    let (mut tails, mut is_pin) = (SecondaryMap::<Net, u32>::new(), SecondaryMap::<Net, bool>::new());
    netlist.registers.values().for_each(|register| is_pin[register.next] = true);
    for (net, node) in netlist.nodes.iter().rev() {
        let mut delay = of_cell(netlist, net);
        if let Cell::Mux(select, then, otherwise) = node.cell
            && node.width > 1
        {
            let is_enable = matches!(netlist[otherwise].cell, Cell::Register(id) if netlist.registers[id].next == net);
            if is_pin[net] && (is_enable || netlist.constant(then).is_some()) {
                (is_pin[then], is_pin[otherwise], delay) = (true, true, 0);
            }
            tails[select] = tails[select].max(tails[net] + delay + u32::from(node.width > LOCAL_FANOUT));
        }
        for operand in node.cell.inputs() {
            if node.width > 1 || netlist[operand].width > 1 {
                tails[operand] = tails[operand].max(tails[net] + delay);
            }
        }
    }
    tails
}
