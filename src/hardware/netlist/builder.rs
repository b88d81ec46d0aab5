//! Builds and edits netlists, folding constants and sharing equal cells.
//!
//! Until causality is settled only laws of three-valued logic may be used: `x & !x` is ⊥ when `x` is, and a circuit
//! that relies on it must be refused.

use std::sync::Arc;

use super::{Cell, Meaning, Net, Netlist, Node, Operator, Register, RegisterId, Role, Tap};
use crate::base::model::{Interface, OriginId, Origins};
use crate::base::support::{HashMap, balanced, mask};

/// How freely cells may be simplified.
#[derive(Clone, Copy, PartialEq)]
pub enum Laws {
    /// Nets may be ⊥.
    Ternary,
    /// Every net is 0 or 1.
    Boolean,
    /// As `Boolean`, but multiplexers are left as they are: they stand for the enable and clear pins of flip-flops.
    Mapped,
}

pub struct Builder {
    pub netlist: Netlist,
    /// Where the cells made from now on come from.
    pub origin: OriginId,
    laws: Laws,
    shared: HashMap<(Cell, u32), Net>,
}

impl std::ops::Deref for Builder {
    type Target = Netlist;

    fn deref(&self) -> &Netlist {
        &self.netlist
    }
}

impl Netlist {
    pub fn new(interface: Arc<Interface>, origins: Arc<Origins>) -> Self {
        let bit = |value| Node { cell: Cell::Constant(value), width: 1, origin: OriginId::default() };
        let (registers, outputs, taps, parameters, hosts, tables, memories, structure) = Default::default();
        let nodes = [bit(0), bit(1)].into_iter().collect();
        Self { interface, origins, nodes, registers, outputs, taps, parameters, hosts, tables, memories, structure }
    }

    /// A netlist of the same design, with no logic yet.
    pub fn emptied(&self) -> Self {
        let (parameters, hosts, structure) = (self.parameters.clone(), self.hosts.clone(), self.structure.clone());
        Self {
            parameters,
            hosts,
            tables: self.tables.clone(),
            structure,
            ..Self::new(self.interface.clone(), self.origins.clone())
        }
    }

    /// The same acyclic netlist, with each cell made by `build` from the cell over its new operands.
    pub fn rebuilt(&self, laws: Laws, mut build: impl FnMut(&mut Builder, Net, Cell) -> Net) -> Self {
        let (mut builder, mut new) = (Builder::new(self.emptied(), laws), Vec::<Net>::new());
        builder.netlist.registers = self.registers.clone();
        for (net, node) in self.nodes.iter() {
            builder.origin = node.origin;
            new.push(build(&mut builder, net, node.cell.map(|operand| new[operand.0 as usize])));
        }
        builder.netlist.take_roots(self, |net| Some(new[net.0 as usize]));
        builder.netlist.without_dead_cells()
    }

    /// Opens a netlist that is known to be constructive, to add cells and [`Builder::redirect`] nets.
    pub fn edit(self) -> Builder {
        Builder::new(self, Laws::Boolean)
    }
}

impl Builder {
    pub fn new(netlist: Netlist, laws: Laws) -> Self {
        Self { netlist, origin: OriginId::default(), laws, shared: HashMap::default() }
    }

    pub fn reserve(&mut self, cells: usize) {
        self.shared.reserve(cells);
        self.netlist.nodes.reserve(cells);
    }

    pub fn finish(self) -> Netlist {
        drop(self.shared);
        self.netlist.sweep(self.laws)
    }

    pub fn width(&self, net: Net) -> u32 {
        self[net].width
    }

    /// A net to be defined later, by [`Self::redirect`].
    pub fn wire(&mut self, width: u32) -> Net {
        let net = self.nodes.next_key();
        self.netlist.nodes.push(Node { cell: Cell::Wire(net), width, origin: self.origin })
    }

    /// Makes everything that reads `net` read `source`.
    pub fn redirect(&mut self, net: Net, source: Net) {
        debug_assert_eq!(self.width(net), self.width(source));
        if net != source {
            self.netlist.nodes[net].cell = Cell::Wire(source);
        }
    }

    /// Adds a register that holds its value until its `next` is set.
    pub fn register(&mut self, width: u32, initial: u64, role: Role) -> (RegisterId, Net) {
        let id = self.registers.next_key();
        let next = self.add(Cell::Register(id), width);
        let register = Register { width, initial, next, origin: self.origin, role, needs_reset: true, position: None };
        (self.netlist.registers.push(register), next)
    }

    pub fn tap(&mut self, meaning: Meaning, origin: OriginId, net: Net, is_kept: bool) {
        self.netlist.taps.push(Tap { meaning, origin, net, is_kept });
    }

    pub fn word(&mut self, value: u64, width: u32) -> Net {
        if width == 1 { Net(value as u32 & 1) } else { self.intern(Cell::Constant(value & mask(width)), width) }
    }

    pub fn not(&mut self, a: Net) -> Net {
        self.add(Cell::Not(a), self.width(a))
    }

    pub fn binary(&mut self, op: Operator, a: Net, b: Net) -> Net {
        self.add(Cell::Binary(op, a, b), op.result_width(self.width(a), self.width(b)))
    }

    pub fn and(&mut self, a: Net, b: Net) -> Net {
        self.binary(Operator::And, a, b)
    }

    pub fn or(&mut self, a: Net, b: Net) -> Net {
        self.binary(Operator::Or, a, b)
    }

    pub fn and_not(&mut self, a: Net, b: Net) -> Net {
        let not_b = if a == Net::FALSE { a } else { self.not(b) };
        self.and(a, not_b)
    }

    pub fn all(&mut self, nets: impl IntoIterator<Item = Net>) -> Net {
        let nets = nets.into_iter().filter(|&net| net != Net::TRUE).collect();
        balanced(nets, |a, b| self.and(a, b)).unwrap_or(Net::TRUE)
    }

    pub fn any(&mut self, nets: impl IntoIterator<Item = Net>) -> Net {
        let nets = nets.into_iter().filter(|&net| net != Net::FALSE).collect();
        balanced(nets, |a, b| self.or(a, b)).unwrap_or(Net::FALSE)
    }

    pub fn mux(&mut self, select: Net, then: Net, otherwise: Net) -> Net {
        self.add(Cell::Mux(select, then, otherwise), self.width(then))
    }

    pub fn proven(&mut self, strict: Net, relaxed: Net) -> Net {
        self.add(Cell::Proven { strict, relaxed }, 1)
    }

    pub fn loose(&mut self, value: Net, care: Net) -> Net {
        self.add(Cell::Loose { value, care }, 1)
    }

    pub fn add(&mut self, cell: Cell, width: u32) -> Net {
        let cell = match cell {
            // Constants go second, so that the rules below and the Verilog both find them there.
            Cell::Binary(op, a, b)
                if op.commutes() && (self.constant(a).is_some(), a) > (self.constant(b).is_some(), b) =>
            {
                Cell::Binary(op, b, a)
            }
            other => other,
        };
        self.fold(cell, width).unwrap_or_else(|| self.intern(cell, width))
    }

    fn intern(&mut self, cell: Cell, width: u32) -> Net {
        let node = Node { cell, width, origin: self.origin };
        *self.shared.entry((cell, width)).or_insert_with(|| self.netlist.nodes.push(node))
    }

    fn fold(&mut self, cell: Cell, width: u32) -> Option<Net> {
        if cell.operands().iter().all(|&operand| self.constant(operand).is_some())
            && let Some(value) =
                self.evaluate(&Node { cell, width, origin: self.origin }, |net| self.constant(net).unwrap_or(0))
        {
            return Some(self.word(value, width));
        }
        match cell {
            Cell::Wire(a) => Some(a),
            Cell::Proven { strict, relaxed } => {
                (strict == relaxed || self.constant(strict).is_some()).then_some(strict)
            }
            Cell::Loose { value, care } => {
                if care == Net::FALSE {
                    Some(care)
                } else {
                    self.constant(value).map(|_| value)
                }
            }
            Cell::Not(a) => self.inverse(a),
            Cell::Binary(op @ (Operator::And | Operator::Or), a, b) if width == 1 => self.fold_gate(op, a, b, width),
            Cell::Binary(op @ (Operator::And | Operator::Or), a, b) => {
                self.fold_gate(op, a, b, width).or_else(|| self.fold_word(cell, width))
            }
            Cell::Mux(select, then, otherwise) => self.fold_mux(select, then, otherwise),
            _ => self.fold_word(cell, width),
        }
    }

    /// The net that `net` is the inverse of.
    pub fn inverse(&self, net: Net) -> Option<Net> {
        if let Cell::Not(inner) = self[net].cell { Some(inner) } else { None }
    }

    fn are_opposite(&self, a: Net, b: Net) -> bool {
        self.laws != Laws::Ternary && (self.inverse(a) == Some(b) || self.inverse(b) == Some(a))
    }

    fn fold_gate(&mut self, op: Operator, a: Net, b: Net, width: u32) -> Option<Net> {
        let dominant = if op == Operator::And { 0 } else { mask(width) };
        if self.constant(b) == Some(dominant) || self.are_opposite(a, b) {
            return Some(self.word(dominant, width));
        }
        if a == b || self.constant(b) == Some(dominant ^ mask(width)) {
            return Some(a);
        }
        // The later net may be built from the earlier one.
        let Cell::Binary(inner @ (Operator::And | Operator::Or), x, y) = self[b].cell else { return None };
        if a == x || a == y {
            return Some(if inner == op { b } else { a });
        }
        (inner == op && (self.are_opposite(a, x) || self.are_opposite(a, y))).then(|| self.word(dominant, width))
    }

    fn fold_mux(&mut self, select: Net, then: Net, otherwise: Net) -> Option<Net> {
        Some(match (self[select].cell, then, otherwise) {
            _ if then == otherwise => then,
            (Cell::Constant(value), ..) => [otherwise, then][value as usize],
            (_, Net::TRUE, Net::FALSE) => select,
            (_, Net::FALSE, Net::TRUE) => self.not(select),
            _ if self.laws == Laws::Mapped => return None,
            (Cell::Not(inner), ..) => self.mux(inner, otherwise, then),
            (_, Net::TRUE, _) => self.or(select, otherwise),
            (_, Net::FALSE, _) => self.and_not(otherwise, select),
            (_, _, Net::FALSE) => self.and(select, then),
            (_, _, Net::TRUE) => {
                let unselected = self.not(select);
                self.or(unselected, then)
            }
            _ => match (self[then].cell, self[otherwise].cell) {
                (Cell::Mux(inner, taken, _), _) if inner == select => self.mux(select, taken, otherwise),
                (_, Cell::Mux(inner, _, taken)) if inner == select => self.mux(select, then, taken),
                _ => return None,
            },
        })
    }
}
