//! The nodes from which another could be computed, without closing a cycle or lengthening a path.

use super::network::{Kind, Network, NodeId};
use super::support::MOST_DIVISORS;
use crate::base::support::SecondaryMap;

/// In a large network, a flip-flop is tried only if it has more readers than this.
const FEW_READERS: usize = 4;
const MOST_READERS_FOLLOWED: usize = 24;

#[derive(Default)]
pub struct Divisors {
    /// A node has been found if it bears the number of this search. That spares clearing a set for each.
    marks: SecondaryMap<NodeId, u32>,
    search: u32,
}

pub struct Timing {
    /// No path may get longer than this.
    pub depth: u32,
    /// While a node is being made faster, the latest that its fanins may be.
    pub latest_fanin: u32,
}

impl Divisors {
    /// The likeliest first. The `barred` nodes are to go, with the first of them as their root.
    pub fn of(&mut self, id: NodeId, barred: &[NodeId], network: &Network, timing: &Timing) -> Vec<NodeId> {
        self.search += 1;
        let mut found = self.cone_before(id, network);
        self.add_flops(&mut found, network);
        self.add_readers(&mut found, network);

        // What reads a barred node would keep it alive.
        let is_barred =
            |node| barred.contains(&node) || barred.first().is_some_and(|root| network[node].fanins.contains(root));
        let adds_no_path =
            |node| network.ports[node] & network.barred_ports[id] == 0 || network[id].fanins.contains(&node);
        let longest = timing.depth.max(network.level[id] + network.height[id]) + u32::from(network[id].cost() == 0);
        let is_in_time =
            |node| network.level[node] <= timing.latest_fanin && network.level[node] + network.height[id] < longest;
        let is_usable = |&node: &NodeId| node != id && !is_barred(node) && adds_no_path(node) && is_in_time(node);
        found.into_iter().filter(is_usable).take(MOST_DIVISORS).collect()
    }

    /// Marks a node, and says whether it is new.
    fn mark(&mut self, node: NodeId) -> bool {
        std::mem::replace(&mut self.marks[node], self.search) != self.search
    }

    /// The node, which stays unmarked so that nothing that reads it is found, and then the nearest of those before it.
    fn cone_before(&mut self, id: NodeId, network: &Network) -> Vec<NodeId> {
        let (mut found, mut next) = (vec![id], 0);
        self.mark(id);
        while next < found.len() && found.len() < MOST_DIVISORS / 2 {
            found.extend(network[found[next]].fanins.iter().filter(|&&fanin| self.mark(fanin)));
            next += 1;
        }
        self.marks[id] = 0;
        found
    }

    fn add_flops(&mut self, found: &mut Vec<NodeId>, network: &Network) {
        let is_small = network.order.len() < 2 * MOST_DIVISORS;
        let live = network.flops.iter().map(|&(output, _)| output).filter(|&flop| network.is_live(flop));
        let worth_trying = live.filter(|&flop| is_small || network.readers[flop].len() > FEW_READERS);
        found.extend(worth_trying.filter(|&flop| self.mark(flop)).take(MOST_DIVISORS / 3));
    }

    /// The LUTs that read nothing but what has been found, and sources.
    fn add_readers(&mut self, found: &mut Vec<NodeId>, network: &Network) {
        let (id, mut next) = (found[0], 1);
        while next < found.len() && found.len() < MOST_DIVISORS {
            for &reader in network.readers[found[next]].iter().take(MOST_READERS_FOLLOWED) {
                let is_source = |fanin: NodeId| network[fanin].fanins.is_empty() && !network.is_tainted[fanin];
                let is_free = |&fanin: &NodeId| self.marks[fanin] == self.search || is_source(fanin);
                let is_new_lut = reader != id && network[reader].kind == Kind::Lut && self.marks[reader] != self.search;
                if is_new_lut && network[reader].fanins.iter().all(is_free) {
                    self.mark(reader);
                    found.push(reader);
                }
            }
            next += 1;
        }
    }
}
