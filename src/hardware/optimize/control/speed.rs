//! Shortens the longest paths, by computing the LUTs on them from nodes that settle earlier.

use super::network::{Kind, NodeId};
use super::resubstitution::Resubstitution;
use crate::hardware::prove::Exhausted;

/// No path is worth a search to make it shorter than this many LUTs.
const FAST_ENOUGH: u32 = 2;

impl Resubstitution<'_, '_> {
    /// Works until the depth no longer falls, or only `reserve` is left of the budget. Gives how many nodes it changed.
    pub fn speed_up(&mut self, reserve: u64) -> usize {
        let mut changed = 0;
        self.timing.depth = self.network.depth();
        let mut target = self.timing.depth;
        // A path through words may be longer than any that can be shortened. The others are still worth the work, since
        // the delay of a word is only a guess.
        while target > FAST_ENOUGH {
            for id in self.network.order.clone().into_iter().rev() {
                let network = &*self.network;
                if !network.is_live(id) || network.level[id] + network.height[id] < target {
                    continue;
                }
                match if self.budget.left() > reserve { self.make_earlier(id) } else { Err(Exhausted) } {
                    Ok(is_earlier) => changed += usize::from(is_earlier),
                    Err(Exhausted) => target = 0,
                }
                if target == 0 {
                    break;
                }
            }
            target = target.saturating_sub(1);
        }
        self.timing.depth = self.network.depth();
        changed
    }

    fn make_earlier(&mut self, id: NodeId) -> Result<bool, Exhausted> {
        let (network, node) = (&*self.network, &self.network[id]);
        if !node.is_logic() || network.level[id] < 2 || network.is_fixed[id] {
            return Ok(false);
        }
        // A wire that becomes a LUT is one more, unless others go. Only a pin of a word is worth that.
        let is_free = node.cost() > 0 || network.owned_by(id).len() > 1;
        let can_be_lut = is_free || node.kind == Kind::Driver && network.height[id] > 0;
        let most = if can_be_lut { node.capacity() } else { 1 };
        self.timing.latest_fanin = network.level[id] - 2;
        let is_earlier =
            self.replace(id, &[], most, |plan| can_be_lut || !super::network::is_lut(&plan.fanins, plan.table));
        self.timing.latest_fanin = u32::MAX;
        is_earlier
    }
}
