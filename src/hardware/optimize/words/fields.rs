//! Takes out of a multiplexer the bits that are the same in both arms, however masks and shifts have put them there.
//! What is left of `d := d & ~0xFF | x & 0xFF` is a byte with an enable.

use crate::hardware::netlist::{Builder, Cell, Laws, Net, Netlist, Operator};
use crate::hardware::optimize::tally::{Rewriting, Tally};

/// A word is cut into no more parts than this, so that it can still be read.
const MOST_FIELDS: usize = 8;
/// Cells of wiring that are looked through.
const DEEPEST: u32 = 10;

/// Where a bit comes from.
#[derive(Clone, Copy, PartialEq)]
enum Bit {
    Constant(bool),
    Of(Net, u32),
}

pub fn split_choices(netlist: Netlist, tally: &mut Tally) -> Netlist {
    let fanouts = netlist.fanouts();
    netlist.rebuilt(Laws::Boolean, |builder, old, cell| {
        let width = netlist[old].width;
        let rewritten = match cell {
            _ if width == 1 => None,
            Cell::Mux(select, then, otherwise) => {
                split(builder, select, [then, otherwise]).inspect(|_| tally.add(Rewriting::SplitChoice, 1))
            }
            Cell::Binary(Operator::Or, a, b) => side_by_side(builder, [a, b]),
            Cell::ZeroExtend(_) | Cell::SignExtend(_) if fanouts[netlist[old].cell.operands()[0]] == 1 => {
                extend_arms(builder, cell, width)
            }
            _ => None,
        };
        rewritten.unwrap_or_else(|| builder.add(cell, width))
    })
}

fn trace(netlist: &Netlist, net: Net, place: u32, depth: u32) -> Bit {
    let inner = |operand: Net, place: u32| trace(netlist, operand, place, depth + 1);
    match netlist[net].cell {
        Cell::Constant(value) => Bit::Constant(value >> place & 1 == 1),
        _ if depth == DEEPEST => Bit::Of(net, place),
        Cell::Slice(word, low) => inner(word, low + place),
        Cell::ZeroExtend(word) if place < netlist[word].width => inner(word, place),
        Cell::ZeroExtend(_) => Bit::Constant(false),
        Cell::Binary(Operator::Concat, _, low) if place < netlist[low].width => inner(low, place),
        Cell::Binary(Operator::Concat, high, low) => inner(high, place - netlist[low].width),
        Cell::Binary(op @ (Operator::And | Operator::Or), a, b) if netlist[net].width > 1 && depth < DEEPEST / 2 => {
            match (inner(a, place), inner(b, place)) {
                (Bit::Constant(level), other) | (other, Bit::Constant(level)) => {
                    if level == (op == Operator::And) {
                        other
                    } else {
                        Bit::Constant(level)
                    }
                }
                _ => Bit::Of(net, place),
            }
        }
        _ => Bit::Of(net, place),
    }
}

fn bits(netlist: &Netlist, net: Net) -> Vec<Bit> {
    (0..netlist[net].width).map(|place| trace(netlist, net, place, 0)).collect()
}

fn fields(bits: &[Bit]) -> impl Iterator<Item = &[Bit]> {
    bits.chunk_by(|&low, &high| match (low, high) {
        (Bit::Constant(_), Bit::Constant(_)) => true,
        (Bit::Of(net, place), high) => high == Bit::Of(net, place + 1),
        _ => false,
    })
}

fn join(builder: &mut Builder, lowest_first: Vec<Net>) -> Net {
    lowest_first.into_iter().reduce(|low, high| builder.binary(Operator::Concat, high, low)).expect("a word has a bit")
}

fn assemble(builder: &mut Builder, bits: &[Bit]) -> Net {
    let field = |field: &[Bit]| match field[0] {
        Bit::Of(net, low) => builder.slice(net, low, field.len() as u32),
        Bit::Constant(_) => {
            let value = field.iter().rev().fold(0, |value, &bit| value << 1 | u64::from(bit == Bit::Constant(true)));
            builder.word(value, field.len() as u32)
        }
    };
    let parts = fields(bits).map(field).collect();
    join(builder, parts)
}

fn split(builder: &mut Builder, select: Net, arms: [Net; 2]) -> Option<Net> {
    let [then, otherwise] = arms.map(|arm| bits(builder, arm));
    let is_common = |&place: &usize| then[place] == otherwise[place] && matches!(then[place], Bit::Of(..));
    let places: Vec<usize> = (0..then.len()).collect();
    let runs: Vec<&[usize]> = places.chunk_by(|a, b| is_common(a) == is_common(b)).collect();
    let is_readable = runs.len().max(fields(&then).count()).max(fields(&otherwise).count()) <= MOST_FIELDS;
    if !is_readable || !places.iter().any(is_common) {
        return None;
    }
    let choice = |run: &[usize]| {
        let [then, otherwise] = [&then, &otherwise].map(|bits| assemble(builder, &bits[run[0]..][..run.len()]));
        builder.mux(select, then, otherwise)
    };
    let parts = runs.into_iter().map(choice).collect();
    Some(join(builder, parts))
}

/// The OR of two words that have no bit in the same place.
fn side_by_side(builder: &mut Builder, operands: [Net; 2]) -> Option<Net> {
    let [a, b] = operands.map(|operand| bits(builder, operand));
    let either = |pair| match pair {
        (Bit::Constant(false), other) | (other, Bit::Constant(false)) => Some(other),
        _ => None,
    };
    let joined: Vec<Bit> = a.into_iter().zip(b).map(either).collect::<Option<_>>()?;
    (fields(&joined).count() <= MOST_FIELDS).then(|| assemble(builder, &joined))
}

/// Moves an extension into a choice that has a constant arm, which may then become the clear of a register.
fn extend_arms(builder: &mut Builder, extension: Cell, width: u32) -> Option<Net> {
    let Cell::Mux(select, then, otherwise) = builder[extension.operands()[0]].cell else { return None };
    builder.constant(then).or(builder.constant(otherwise))?;
    let [then, otherwise] = [then, otherwise].map(|arm| builder.add(extension.map(|_| arm), width));
    Some(builder.mux(select, then, otherwise))
}
