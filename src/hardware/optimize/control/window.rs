//! When the value of a node matters, as far as the next few nodes show.

use smallvec::{SmallVec, smallvec};

use super::network::{Network, NodeId};
use super::oracle::{Oracle, Signature, WORDS};
use super::table::LUT_INPUTS;
use crate::hardware::logic::Lit;

const MOST_NODES: usize = 8;

/// A node that is to change, and some that follow it. The last of those are the roots, whose values must stay.
pub struct Window {
    /// The changed node first, and each after its fanins.
    nodes: SmallVec<[NodeId; MOST_NODES]>,
    is_root: SmallVec<[bool; MOST_NODES]>,
}

impl Window {
    pub fn after(changed: NodeId, network: &Network) -> Self {
        let mut window = Self { nodes: smallvec![changed], is_root: SmallVec::new() };
        while let Some(&node) = window.nodes.get(window.is_root.len()) {
            let readers = &network.readers[node];
            let new: SmallVec<[NodeId; MOST_NODES]> =
                readers.iter().take(MOST_NODES).copied().filter(|reader| !window.nodes.contains(reader)).collect();
            let has_room = readers.len() < MOST_NODES && window.nodes.len() + new.len() <= MOST_NODES;
            let is_root = readers.is_empty() || !has_room;
            window.is_root.push(is_root);
            if !is_root {
                window.nodes.extend(new);
            }
            window.nodes[window.is_root.len()..].sort_by_key(|&node| network.place[node]);
        }
        window
    }

    /// Each node, and whether it is a root.
    pub fn nodes(&self) -> impl Iterator<Item = (NodeId, bool)> {
        self.nodes.iter().copied().zip(self.is_root.iter().copied())
    }

    /// Where `fanin` is among the first `count` nodes, if it is.
    fn place_of(&self, fanin: NodeId, count: usize) -> Option<usize> {
        self.nodes[..count].iter().position(|&node| node == fanin)
    }

    /// The patterns in which inverting the changed node changes a root.
    pub fn care(&self, network: &Network, oracle: &Oracle) -> Signature {
        let (mut flipped, mut care) = (SmallVec::<[Signature; MOST_NODES]>::new(), [0; WORDS]);
        for (index, (id, is_root)) in self.nodes().enumerate() {
            let (node, before) = (&network[id], &oracle.signatures[id]);
            let operand = |place: usize| {
                let fanin = node.fanins.get(place).copied().unwrap_or(id);
                self.place_of(fanin, index).map_or(&oracle.signatures[fanin], |at| &flipped[at])
            };
            let operands: [&Signature; LUT_INPUTS] = std::array::from_fn(operand);
            let after: Signature = match index {
                0 => before.map(|word| !word),
                _ => node.table.on_patterns(operands),
            };
            if is_root {
                let matters = oracle.care(id).map_or(&[u64::MAX; WORDS], |(_, patterns)| patterns);
                (0..WORDS).for_each(|word| care[word] |= (after[word] ^ before[word]) & matters[word]);
            }
            flipped.push(after);
        }
        care
    }

    /// The same condition, exactly: a root differs between the changed node at 0 and at 1.
    pub fn care_lit(&self, network: &Network, oracle: &mut Oracle) -> Lit {
        let (mut versions, mut changes) = ([vec![Lit::FALSE], vec![Lit::TRUE]], Vec::new());
        for (index, (id, is_root)) in self.nodes().enumerate() {
            for lits in versions.iter_mut().filter(|_| index > 0) {
                let operand = |&fanin: &NodeId| self.place_of(fanin, index).map_or(network[fanin].lit, |at| lits[at]);
                let lit = oracle.lit(network[id].table, network[id].fanins.iter().map(operand));
                lits.push(lit);
            }
            if is_root {
                let differs = oracle.aig.xor(versions[0][index], versions[1][index]);
                let matters = oracle.care(id).map_or(Lit::TRUE, |(condition, _)| condition);
                changes.push(oracle.aig.and(differs, matters));
            }
        }
        oracle.aig.any(changes)
    }
}
