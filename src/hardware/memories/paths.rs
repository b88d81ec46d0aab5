//! Where the word that a read gives goes, for as long as it is only chosen and wired.

use smallvec::{SmallVec, smallvec};

use crate::base::support::SecondaryMap;
use crate::hardware::netlist::{Cell, Net, Netlist, Operator, Role, Table};

/// A table of no more bits is cheaper as logic than as a block.
const SMALL_TABLE_BITS: usize = 1024;

pub fn is_large(table: &Table) -> bool {
    table.words.len() * table.width as usize > SMALL_TABLE_BITS
}

pub fn is_read(netlist: &Netlist, net: Net) -> bool {
    match netlist[net].cell {
        Cell::Lookup(table, _) => is_large(&netlist.tables[table]),
        cell => matches!(cell, Cell::Read(..)),
    }
}

/// The nets that can pass on bits of a read unchanged.
pub struct Carriers(SecondaryMap<Net, bool>);

impl Carriers {
    pub fn new(netlist: &Netlist) -> Self {
        let mut carriers = Self(SecondaryMap::new());
        for net in netlist.nodes.keys() {
            carriers.0[net] =
                is_read(netlist, net) || carriers.passed(netlist, net).into_iter().any(|it| carriers.0[it]);
        }
        carriers
    }

    pub fn contains(&self, net: Net) -> bool {
        self.0[net]
    }

    /// For a gate that stands for a choice between a carrier and a constant: the carrier, and the net that chooses.
    pub fn gated(&self, netlist: &Netlist, net: Net) -> Option<(Net, Net)> {
        match netlist[net].cell {
            Cell::Binary(Operator::And | Operator::Or, a, b) if netlist[net].width == 1 && self.0[a] != self.0[b] => {
                Some(if self.0[a] { (a, b) } else { (b, a) })
            }
            _ => None,
        }
    }

    /// The operands whose bits the cell passes on.
    fn passed(&self, netlist: &Netlist, net: Net) -> SmallVec<[Net; 3]> {
        match netlist[net].cell {
            Cell::Mux(_, then, otherwise) => smallvec![then, otherwise],
            cell @ (Cell::Slice(..)
            | Cell::ZeroExtend(_)
            | Cell::SignExtend(_)
            | Cell::Binary(Operator::Concat, ..)) => cell.operands(),
            _ => self.gated(netlist, net).map(|(carrier, _)| carrier).into_iter().collect(),
        }
    }
}

/// The nets that reach anything but a data register in the same instant.
pub fn escapes(netlist: &Netlist) -> SecondaryMap<Net, bool> {
    let (carriers, mut escapes) = (Carriers::new(netlist), SecondaryMap::new());
    let control = netlist.registers.values().filter(|register| register.role != Role::Data);
    netlist.observed().chain(control.map(|register| register.next)).for_each(|net| escapes[net] = true);
    for (net, node) in netlist.nodes.iter().rev() {
        let passed = carriers.passed(netlist, net);
        for operand in node.cell.operands() {
            escapes[operand] |= escapes[net] || !passed.contains(&operand);
        }
        if let Cell::Mux(select, ..) = node.cell {
            escapes[select] = true;
        }
    }
    escapes
}
