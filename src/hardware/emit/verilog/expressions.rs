//! Cells as Verilog expressions.
//!
//! Every operator has operands of its own width and every extension is spelled out, so that no context can change a
//! result. Wires are unsigned, and a signed operator is wrapped in casts. Ports and parameters may be declared signed,
//! so an unsigned operator casts the operands that Verilog would read with a sign.

use std::fmt::Write;

use crate::base::support::{Name, SecondaryMap, mask};
use crate::hardware::emit::ports::{Selection, bit_range};
use crate::hardware::netlist::{Cell, MemoryId, Net, Netlist, Operator, TableId};

/// How tightly an expression binds. Only `&` inside `|` goes without brackets.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Binding {
    Choice,
    Or,
    And,
    Other,
    Unary,
    Atom,
}

pub struct Expressions<'a> {
    pub netlist: &'a Netlist,
    /// The nets that have a name are referred to by it; the others are written out.
    pub names: SecondaryMap<Net, Option<Name>>,
    /// The bits of each named net that have been read.
    pub read: SecondaryMap<Net, u64>,
    /// For each input, where it is among the ports.
    pub selections: SecondaryMap<Net, Option<Selection>>,
    /// The function that stands for each table.
    pub tables: SecondaryMap<TableId, Name>,
    /// The name of each memory, and whether that is a function and not an array.
    pub memories: SecondaryMap<MemoryId, (Name, bool)>,
    /// The nets whose name is declared `signed`.
    pub is_declared_signed: SecondaryMap<Net, bool>,
}

pub fn literal(value: u64, width: u32) -> String {
    match width {
        1 => format!("1'b{value}"),
        _ if value >> (width - 1) == 1 && width > 8 => format!("{width}'h{value:x}"),
        _ => format!("{width}'d{value}"),
    }
}

/// `[7:0] `, or nothing for one bit.
pub fn dimension(width: u32) -> String {
    if width == 1 { String::new() } else { format!("[{}:0] ", width - 1) }
}

/// The operands that a cell's expression indexes or repeats, and which therefore need a name.
pub fn operands_to_name(cell: Cell) -> smallvec::SmallVec<[Net; 3]> {
    use Operator::{Divide, DivideSigned, Remainder, RemainderSigned};
    match cell {
        Cell::Slice(..)
        | Cell::SignExtend(_)
        | Cell::Binary(Divide | DivideSigned | Remainder | RemainderSigned, ..) => cell.operands(),
        _ => Default::default(),
    }
}

impl<'a> Expressions<'a> {
    pub fn new(netlist: &'a Netlist) -> Self {
        let (names, read, selections, tables, memories, is_declared_signed) = Default::default();
        Self { netlist, names, read, selections, tables, memories, is_declared_signed }
    }

    pub fn reference(&mut self, net: Net, context: Binding) -> String {
        match &self.names[net] {
            Some(name) => {
                self.read[net] = u64::MAX;
                name.to_string()
            }
            None => self.definition(net, context),
        }
    }

    pub fn definition(&mut self, net: Net, context: Binding) -> String {
        let (text, binding) = self.write(net);
        if binding < context { format!("({text})") } else { text }
    }

    fn bits(&mut self, net: Net, low: u32, width: u32) -> String {
        match &self.names[net] {
            Some(name) if width < self.netlist[net].width => {
                self.read[net] |= mask(width) << low;
                self.selections[net]
                    .as_ref()
                    .map_or_else(|| format!("{name}{}", bit_range(low, width)), |input| input.bits(low, width))
            }
            _ => self.reference(net, Binding::Atom),
        }
    }

    /// The cell of a net that is written out.
    fn inlined(&self, net: Net) -> Option<Cell> {
        self.names[net].is_none().then(|| self.netlist[net].cell)
    }

    fn write(&mut self, net: Net) -> (String, Binding) {
        let width = self.netlist[net].width;
        let atom = match self.netlist[net].cell {
            Cell::Constant(value) => literal(value, width),
            Cell::Not(a) => match self.inlined(a) {
                Some(Cell::Binary(op @ (Operator::Equal | Operator::Less | Operator::LessSigned), x, y)) => {
                    return self.comparison(op, x, y, true);
                }
                _ if let Some(absent) = self.all_absent(a) => {
                    let terms: Vec<String> = absent.into_iter().map(|it| self.reference(it, Binding::And)).collect();
                    return (terms.join(" | "), Binding::Or);
                }
                _ => return (format!("~{}", self.reference(a, Binding::Atom)), Binding::Unary),
            },
            Cell::Binary(op, a, b) if op != Operator::Concat => return self.binary(op, a, b, width),
            Cell::Mux(select, then, otherwise) => {
                // `c ? b : a` reads better than `~c ? a : b`, unless that breaks a chain of choices.
                let (select, then, otherwise) = match (self.netlist[select].cell, self.netlist[otherwise].cell) {
                    (_, Cell::Mux(..)) => (select, then, otherwise),
                    (Cell::Not(inner), _) if self.names[select].is_none() => (inner, otherwise, then),
                    _ => (select, then, otherwise),
                };
                let (select, then) = (self.reference(select, Binding::Unary), self.reference(then, Binding::Or));
                return (
                    format!("{select} ? {then} : {}", self.reference(otherwise, Binding::Choice)),
                    Binding::Choice,
                );
            }
            Cell::Lookup(table, index) => {
                let index = self.reference(index, Binding::Choice);
                format!("{}({index})", self.tables[table])
            }
            Cell::Read(memory, address) => self.word_of(memory, address),
            Cell::Slice(a, low) => self.bits(a, low, width),
            Cell::ZeroExtend(_) | Cell::Binary(Operator::Concat, ..) => self.concatenation(net),
            Cell::SignExtend(a) if self.netlist[a].width == 1 => {
                format!("{{{width}{{{}}}}}", self.reference(a, Binding::Choice))
            }
            Cell::SignExtend(a) => {
                let (sign, added) = (self.bits(a, self.netlist[a].width - 1, 1), width - self.netlist[a].width);
                let copies = if added == 1 { sign } else { format!("{{{added}{{{sign}}}}}") };
                format!("{{{copies}, {}}}", self.reference(a, Binding::Or))
            }
            cell => unreachable!("{cell:?} has a name, or is gone from a finished netlist"),
        };
        (atom, Binding::Atom)
    }

    /// If `net` is written out as `~a & ~b & ...`: those nets.
    fn all_absent(&self, net: Net) -> Option<Vec<Net>> {
        match self.inlined(net).filter(|_| self.netlist[net].width == 1)? {
            Cell::Not(inner) => Some(vec![inner]),
            Cell::Binary(Operator::And, a, b) => Some([self.all_absent(a)?, self.all_absent(b)?].concat()),
            _ => None,
        }
    }

    pub fn word_of(&mut self, memory: MemoryId, address: Net) -> String {
        // In a concatenation an address has no sign, and its arithmetic wraps at its own width in every tool.
        let is_plain = self.netlist.constant(address).is_some()
            || self.names[address].is_some() && !self.is_declared_signed[address]
            || matches!(
                self.netlist[address].cell,
                Cell::Slice(..) | Cell::ZeroExtend(_) | Cell::Binary(Operator::Concat, ..)
            ) && self.names[address].is_none();
        let address = self.reference(address, Binding::Choice);
        match &self.memories[memory] {
            (name, true) => format!("{name}({address})"),
            (name, false) if is_plain => format!("{name}[{address}]"),
            (name, false) => format!("{name}[{{{address}}}]"),
        }
    }

    fn signed(&mut self, net: Net) -> String {
        format!("$signed({})", self.reference(net, Binding::Choice))
    }

    /// Whether Verilog gives a sign to the text of `net` (IEEE 1364-2005, 5.5.1).
    fn reads_as_signed(&self, net: Net) -> bool {
        use Operator::*;
        match self.inlined(net) {
            None => self.is_declared_signed[net],
            Some(Cell::Not(a) | Cell::Binary(ShiftLeft | ShiftRight, a, _)) => self.reads_as_signed(a),
            Some(Cell::Binary(Subtract, a, b)) if self.netlist.constant(a) == Some(0) => self.reads_as_signed(b),
            Some(Cell::Mux(_, a, b) | Cell::Binary(And | Or | Xor | Add | Subtract | Multiply, a, b)) => {
                self.reads_as_signed(a) && self.reads_as_signed(b)
            }
            Some(_) => false,
        }
    }

    /// An operand of an operator whose result would change with its sign.
    fn unsigned(&mut self, net: Net) -> String {
        match self.reads_as_signed(net) {
            true => format!("$unsigned({})", self.reference(net, Binding::Choice)),
            false => self.reference(net, Binding::Unary),
        }
    }

    /// With those inside it that have no name written as one, and constants that meet joined.
    fn concatenation(&mut self, whole: Net) -> String {
        let (mut pending, mut parts, mut constant) = (vec![whole], Vec::new(), (0u64, 0));
        let append = |(value, width): (u64, u32), low: u64, bits: u32| (value.unbounded_shl(bits) | low, width + bits);
        while let Some(net) = pending.pop() {
            let width = self.netlist[net].width;
            match if net == whole { Some(self.netlist[net].cell) } else { self.inlined(net) } {
                Some(Cell::Binary(Operator::Concat, high, low)) => pending.extend([low, high]),
                Some(Cell::Constant(value)) => constant = append(constant, value, width),
                Some(Cell::ZeroExtend(low)) => {
                    constant = append(constant, 0, width - self.netlist[low].width);
                    pending.push(low);
                }
                _ => {
                    let (value, width) = std::mem::take(&mut constant);
                    parts.extend((width > 0).then(|| literal(value, width)));
                    parts.push(self.reference(net, Binding::Or));
                }
            }
        }
        parts.extend((constant.1 > 0).then(|| literal(constant.0, constant.1)));
        format!("{{{}}}", parts.join(", "))
    }

    fn comparison(&mut self, op: Operator, a: Net, b: Net, is_negated: bool) -> (String, Binding) {
        let is_mirrored = self.netlist.constant(a).is_some();
        let sign = match (op, is_negated, is_mirrored) {
            (Operator::Equal, false, _) => "==",
            (Operator::Equal, true, _) => "!=",
            (_, false, false) => "<",
            (_, false, true) => ">",
            (_, true, false) => ">=",
            (_, true, true) => "<=",
        };
        let sides = if is_mirrored { [b, a] } else { [a, b] };
        let [a, b] = sides.map(|net| match op {
            Operator::LessSigned => self.signed(net),
            Operator::Less => self.unsigned(net),
            _ => self.reference(net, Binding::Unary),
        });
        (format!("{a} {sign} {b}"), Binding::Or)
    }

    fn binary(&mut self, op: Operator, a: Net, b: Net, width: u32) -> (String, Binding) {
        use Operator::*;
        let (sign, binding) = match op {
            Equal | Less | LessSigned => return self.comparison(op, a, b, false),
            Divide | DivideSigned | Remainder | RemainderSigned => return self.division(op, a, b, width),
            Concat => unreachable!("a concatenation is written whole"),
            ShiftRightSigned => {
                return (
                    format!("$unsigned({} >>> {})", self.signed(a), self.reference(b, Binding::Unary)),
                    Binding::Atom,
                );
            }
            Subtract if self.netlist.constant(a) == Some(0) => {
                return (format!("-{}", self.reference(b, Binding::Atom)), Binding::Other);
            }
            And => ("&", Binding::And),
            Or => ("|", Binding::Or),
            Xor => ("^", Binding::Or),
            Add => ("+", Binding::Or),
            Subtract => ("-", Binding::Or),
            Multiply => ("*", Binding::Or),
            ShiftLeft => ("<<", Binding::Or),
            ShiftRight => (">>", Binding::Or),
        };
        let mut text = String::new();
        for (operand, before) in [(a, ""), (b, sign)] {
            let context = match self.inlined(operand) {
                Some(Cell::Binary(inner, ..)) if inner == op && op.commutes() => binding,
                _ if op == Or => Binding::And,
                _ => Binding::Unary,
            };
            let gap = if before.is_empty() { "" } else { " " };
            let _ = write!(text, "{gap}{before}{gap}{}", self.reference(operand, context));
        }
        (text, binding)
    }

    /// Verilog gives X for a division by zero, and tools disagree on the most negative number divided by -1.
    fn division(&mut self, op: Operator, a: Net, b: Net, width: u32) -> (String, Binding) {
        let (x, y, zero) = (self.reference(a, Binding::Atom), self.reference(b, Binding::Atom), literal(0, width));
        let is_remainder = op.unsigned() == Operator::Remainder;
        let sign = if is_remainder { "%" } else { "/" };
        let (by_zero, by_minus_one) =
            if is_remainder { (x.clone(), zero.clone()) } else { (zero.clone(), format!("-{x}")) };
        let can_be = |value: u64| self.netlist.constant(b).is_none_or(|divisor| divisor == value);
        let mut text = if op.is_signed() {
            format!("$unsigned($signed({x}) {sign} $signed({y}))")
        } else {
            format!("{} {sign} {}", self.unsigned(a), self.unsigned(b))
        };
        if op.is_signed() && can_be(mask(width)) {
            text = format!("(&{y}) ? {by_minus_one} : {text}");
        }
        if can_be(0) {
            text = format!("({y} == {zero}) ? {by_zero} : {text}");
        }
        (text, Binding::Choice)
    }
}
