//! A region as a network of LUTs and flip-flops.

use smallvec::SmallVec;

use super::table::{LUT_INPUTS, Table};
use crate::base::model::OriginId;
use crate::base::support::{PrimaryMap, SecondaryMap, ids};
use crate::hardware::logic::Lit;

ids!(NodeId);

pub type Fanins = SmallVec<[NodeId; LUT_INPUTS]>;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// By its index in the region's inputs.
    Input(usize),
    /// The output of a flip-flop, by its index in the region's.
    Flop(usize),
    Lut,
    /// A LUT that drives a sink or the data pin of a flip-flop, and only that. It is free if it only passes a net on.
    Driver,
    /// The LUT that drives an enable or a clear pin. One of its inputs is taken by the reset.
    Control,
    /// What a flip-flop takes next, from its data, its own output, its enable and its clear. This is no LUT.
    Pins,
}

#[derive(Clone)]
pub struct Node {
    pub kind: Kind,
    pub fanins: Fanins,
    pub table: Table,
    /// Its function, in the region's graph.
    pub lit: Lit,
    pub origin: OriginId,
}

impl Node {
    pub fn is_logic(&self) -> bool {
        matches!(self.kind, Kind::Lut | Kind::Driver | Kind::Control)
    }

    pub fn cost(&self) -> usize {
        usize::from(self.kind == Kind::Control || self.is_logic() && is_lut(&self.fanins, self.table))
    }

    /// How many inputs it may have.
    pub fn capacity(&self) -> usize {
        LUT_INPUTS - usize::from(self.kind == Kind::Control)
    }
}

/// Whether a function is more than a constant or a wire.
pub fn is_lut(fanins: &[NodeId], table: Table) -> bool {
    !fanins.is_empty() && table != Table::IDENTITY
}

/// The places of the fanins of a `Pins` node.
pub const DATA: usize = 0;
pub const HELD: usize = 1;
pub const ENABLE: usize = 2;
pub const CLEAR: usize = 3;

#[derive(Default)]
pub struct Network {
    pub nodes: PrimaryMap<NodeId, Node>,
    /// The driver of each sink of the region.
    pub sinks: Vec<NodeId>,
    /// For each flip-flop of the region, its output and its `Pins`.
    pub flops: Vec<(NodeId, NodeId)>,
    /// The drivers of the constants 0 and 1, for pins that are not in use.
    pub constants: [NodeId; 2],
    /// The live nodes, fanins first. This and the rest are kept by [`Self::refresh`].
    pub order: Vec<NodeId>,
    pub place: SecondaryMap<NodeId, Option<u32>>,
    pub readers: SecondaryMap<NodeId, SmallVec<[NodeId; 4]>>,
    pub level: SecondaryMap<NodeId, u32>,
    /// The delay of the longest path from a node to a register or a port, itself not counted.
    pub height: SecondaryMap<NodeId, u32>,
    /// Whether a node reads an input that may depend on the region. To read it anew could close a cycle.
    pub is_tainted: SecondaryMap<NodeId, bool>,
    /// The inputs that a node depends on, of those that follow a port.
    pub ports: SecondaryMap<NodeId, PortSet>,
    /// Those that it may not come to depend on, since an output would gain a path from them.
    pub barred_ports: SecondaryMap<NodeId, PortSet>,
    /// For each sink, what its driver starts with.
    pub limits: Vec<Limits>,
    /// The drivers that must stay as they are.
    pub is_fixed: SecondaryMap<NodeId, bool>,
}

/// A bit for each of the first inputs that follow a port. The last bit is for all the others, and is always barred.
pub type PortSet = u128;

#[derive(Clone, Copy)]
pub struct Limits {
    pub tail: u32,
    pub barred_ports: PortSet,
}

impl std::ops::Index<NodeId> for Network {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id]
    }
}

impl Network {
    pub fn add(&mut self, kind: Kind, fanins: &[NodeId], table: Table, lit: Lit, origin: OriginId) -> NodeId {
        self.nodes.push(Node { kind, fanins: fanins.into(), table, lit, origin })
    }

    pub fn is_live(&self, id: NodeId) -> bool {
        self.place[id].is_some()
    }

    pub fn area(&self) -> usize {
        self.order.iter().map(|&id| self[id].cost()).sum()
    }

    pub fn depth(&self) -> u32 {
        self.order.iter().map(|&id| self.level[id] + self.height[id]).max().unwrap_or(0)
    }

    pub fn refresh(&mut self) {
        for id in self.order.drain(..) {
            (self.place[id], self.height[id], self.barred_ports[id]) = (None, 0, 0);
            self.readers[id].clear();
        }
        let (mut roots, mut stack) = (self.sinks.clone(), Vec::new());
        while let Some(root) = roots.pop() {
            stack.push(root);
            while let Some(&id) = stack.last() {
                let node = &self.nodes[id];
                if let Some(&fanin) = node.fanins.iter().find(|&&fanin| self.place[fanin].is_none()) {
                    stack.push(fanin);
                    continue;
                }
                stack.pop();
                if self.place[id].is_some() {
                    continue;
                }
                self.place[id] = Some(self.order.len() as u32);
                self.order.push(id);
                node.fanins.iter().for_each(|&fanin| self.readers[fanin].push(id));
                match node.kind {
                    Kind::Flop(flop) => roots.push(self.flops[flop].1),
                    Kind::Input(_) => {}
                    _ => {
                        let latest = node.fanins.iter().map(|&fanin| self.level[fanin]).max().unwrap_or(0);
                        self.level[id] = latest + node.cost() as u32;
                        self.is_tainted[id] = node.fanins.iter().any(|&fanin| self.is_tainted[fanin]);
                        self.ports[id] = node.fanins.iter().fold(0, |ports, &fanin| ports | self.ports[fanin]);
                    }
                }
            }
        }
        for (&driver, limits) in self.sinks.iter().zip(&self.limits) {
            (self.height[driver], self.barred_ports[driver]) = (limits.tail, limits.barred_ports);
        }
        for &id in self.order.iter().rev() {
            let (through, barred) = (self.height[id] + self.nodes[id].cost() as u32, self.barred_ports[id]);
            for &fanin in &self.nodes[id].fanins {
                self.height[fanin] = self.height[fanin].max(through);
                self.barred_ports[fanin] |= barred;
            }
        }
    }

    /// The logic that would be left unread if `id` went, with `id` itself. For a flip-flop that includes what feeds it.
    pub fn owned_by(&self, id: NodeId) -> Vec<NodeId> {
        let mut owned = vec![id];
        owned.extend(if let Kind::Flop(flop) = self[id].kind { Some(self.flops[flop].1) } else { None });
        let mut next = 0;
        while let Some(&node) = owned.get(next).filter(|_| next < 32) {
            next += 1;
            for &fanin in &self[node].fanins {
                if self[fanin].is_logic()
                    && !owned.contains(&fanin)
                    && self.readers[fanin].iter().all(|reader| owned.contains(reader))
                {
                    owned.push(fanin);
                }
            }
        }
        owned
    }
}
