//! Interval analysis: which numbers each net can carry.

use super::{Cell, Net, Netlist, Node, Operator, Register, RegisterId, Table, TableId};
use crate::base::support::{PrimaryMap, sign_extend};

/// Registers that still grow after this many rounds are given their full range.
const PATIENT_ROUNDS: usize = 6;
const MOST_ROUNDS: usize = 24;

/// The net's bits are those of some integer in `low..=high`. This says nothing of a sign until it is read with one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Range {
    pub low: i128,
    pub high: i128,
}

impl Range {
    pub fn full(width: u32, signed: bool) -> Self {
        let low = if signed { -(1 << (width - 1)) } else { 0 };
        Self { low, high: low + (1 << width) - 1 }
    }

    fn spanning(values: impl IntoIterator<Item = i128>) -> Self {
        let empty = Self { low: i128::MAX, high: i128::MIN };
        values.into_iter().fold(empty, |range, value| Self { low: range.low.min(value), high: range.high.max(value) })
    }

    fn hull(self, other: Self) -> Self {
        Self::spanning([self.low, self.high, other.low, other.high])
    }

    /// The numbers that `width` bits in this range stand for.
    pub fn read(self, width: u32, signed: bool) -> Self {
        let full = Self::full(width, signed);
        let Some(length) = self.high.checked_sub(self.low).filter(|length| length >> width == 0) else { return full };
        let low = (self.low.wrapping_sub(full.low) & ((1 << width) - 1)) + full.low;
        if low + length <= full.high { Self { low, high: low + length } } else { full }
    }

    /// The reading that takes the fewest bits.
    pub fn tightest(self, width: u32) -> Self {
        let (unsigned, signed) = (self.read(width, false), self.read(width, true));
        if signed.bits() < unsigned.bits() { signed } else { unsigned }
    }

    pub fn is_signed(self) -> bool {
        self.low < 0
    }

    pub fn bits(self) -> u32 {
        self.bits_as(self.is_signed())
    }

    pub fn bits_as(self, signed: bool) -> u32 {
        let length = |value: i128| 128 - (if value < 0 { !value } else { value }).leading_zeros();
        (length(self.low).max(length(self.high)) + u32::from(signed)).max(1)
    }

    /// The smallest range that holds both, when `width` bits may be read either way.
    fn join(self, other: Self, width: u32) -> Self {
        let hull = |signed| self.read(width, signed).hull(other.read(width, signed));
        if hull(true).bits() < hull(false).bits() { hull(true) } else { hull(false) }
    }

    fn of_operator(op: Operator, a: Self, b: Self, a_width: u32, b_width: u32) -> Self {
        use Operator::*;
        let (x, y) = (a.read(a_width, op.is_signed()), b.read(b_width, op.is_signed() && !op.is_shift()));
        let corners = |x: Self, y: Self, f: fn(i128, i128) -> i128| {
            Self::spanning([f(x.low, y.low), f(x.low, y.high), f(x.high, y.low), f(x.high, y.high)])
        };
        let truth = |always: bool, never: bool| Self { low: always.into(), high: (!never).into() };
        let largest = |range: Self| range.high.max(-range.low);
        match op {
            Add => corners(a, b, |a, b| a + b),
            Subtract => corners(a, b, |a, b| a - b),
            Multiply if a.bits() + b.bits() < 126 => corners(a, b, |a, b| a * b),
            ShiftLeft if y.high < 60 => corners(a, y, |a, amount| a << amount),
            Multiply | ShiftLeft => Self::full(a_width, false),
            And if !a.is_signed() || !b.is_signed() => Self { low: 0, high: x.high.min(y.high) },
            And | Or | Xor => Self::full(a.hull(b).bits().min(a_width), a.hull(b).is_signed()),
            Divide | DivideSigned if y.low > 0 => corners(x, y, |x, y| x / y),
            Divide => Self { low: 0, high: x.high },
            DivideSigned => Self { low: -largest(x), high: largest(x) },
            Remainder | RemainderSigned if y.low > 0 || y.high < 0 => {
                Self { low: x.low.clamp(1 - largest(y), 0), high: x.high.clamp(0, largest(y) - 1) }
            }
            Remainder | RemainderSigned => x.hull(Self::default()),
            ShiftRight | ShiftRightSigned => corners(x, y, |x, amount| x >> amount.min(127)),
            Equal => {
                let apart = |signed| {
                    let (a, b) = (a.read(a_width, signed), b.read(a_width, signed));
                    a.high < b.low || b.high < a.low
                };
                truth(false, apart(false) || apart(true))
            }
            Less | LessSigned => truth(x.high < y.low, x.low >= y.high),
            Concat => Self { low: (a.low << b_width) + y.low, high: (a.high << b_width) + y.high },
        }
    }
}

/// The range of every net of an acyclic netlist, in its tightest reading.
pub fn ranges(netlist: &Netlist) -> PrimaryMap<Net, Range> {
    let exactly = |value: u64, width: u32| Range::spanning([sign_extend(value, width).into()]).tightest(width);
    let start = |it: &Register| match it.width {
        1 => Range::full(1, false),
        _ => exactly(it.initial, it.width),
    };
    let mut held: PrimaryMap<RegisterId, Range> = netlist.registers.values().map(start).collect();
    let mut ranges: PrimaryMap<Net, Range> = PrimaryMap::with_capacity(netlist.nodes.len());
    let spanned =
        |table: &Table| table.padded().map(|word| exactly(word, table.width)).reduce(|a, b| a.join(b, table.width));
    let in_tables: PrimaryMap<TableId, Range> =
        netlist.tables.values().map(|it| spanned(it).expect("a table has a word")).collect();
    for round in 0.. {
        ranges.clear();
        for &Node { cell, width, .. } in netlist.nodes.values() {
            let read = |net: Net, signed| ranges[net].read(netlist[net].width, signed);
            let range = match cell {
                Cell::Constant(value) => exactly(value, width),
                Cell::Register(register) => held[register],
                Cell::Binary(op, a, b) if netlist[a].width > 1 || !op.is_bitwise() => {
                    Range::of_operator(op, ranges[a], ranges[b], netlist[a].width, netlist[b].width)
                }
                Cell::Slice(a, low) => Range { low: ranges[a].low >> low, high: ranges[a].high >> low },
                _ if width == 1 => Range::full(1, false),
                Cell::Not(a) => Range { low: !ranges[a].high, high: !ranges[a].low },
                Cell::Mux(_, a, b) => ranges[a].join(ranges[b], width),
                Cell::Lookup(table, _) => in_tables[table],
                Cell::ZeroExtend(a) => read(a, false),
                Cell::SignExtend(a) => read(a, true),
                _ => Range::full(width, false),
            };
            ranges.push(range.tightest(width));
        }
        let mut is_stable = true;
        for (id, register) in netlist.registers.iter() {
            let (grown, full) =
                (held[id].join(ranges[register.next], register.width), Range::full(register.width, false));
            let wanted = match round {
                MOST_ROUNDS.. => full,
                _ if grown == held[id] => continue,
                PATIENT_ROUNDS.. => full,
                _ => Range::full(grown.bits(), grown.is_signed()),
            };
            is_stable &= std::mem::replace(&mut held[id], wanted) == wanted;
        }
        if is_stable {
            break;
        }
    }
    ranges
}
