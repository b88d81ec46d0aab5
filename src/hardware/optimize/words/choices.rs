//! A tree of multiplexers, as one choice among values.

use std::collections::BTreeMap;

use crate::base::support::{HashSet, SecondaryMap};
use crate::hardware::netlist::{Builder, Cell, Net, Netlist};

/// The multiplexers under a root that nothing else reads, and the values that they choose from.
pub struct Choices {
    root: Net,
    /// Readers first.
    muxes: Vec<Net>,
    pub leaves: Vec<Leaf>,
    /// What the tree reaches by more than one way.
    repeated: HashSet<Net>,
}

#[derive(Clone, Copy)]
pub struct Leaf {
    pub net: Net,
    /// Whether only this tree reads it.
    pub is_private: bool,
}

impl Choices {
    pub fn under(root: Net, netlist: &Netlist, fanouts: &SecondaryMap<Net, u32>) -> Self {
        let mut tree = Self { root, muxes: Vec::new(), leaves: Vec::new(), repeated: HashSet::default() };
        let mut ways = BTreeMap::from([(root, 1)]);
        while let Some((net, count)) = ways.pop_last() {
            let is_private = count == fanouts[net];
            tree.repeated.extend((count > 1).then_some(net));
            match netlist[net].cell {
                Cell::Mux(_, then, otherwise) if is_private || net == root => {
                    tree.muxes.push(net);
                    [then, otherwise].into_iter().for_each(|arm| *ways.entry(arm).or_default() += 1);
                }
                _ => tree.leaves.push(Leaf { net, is_private }),
            }
        }
        tree
    }

    pub fn inner_muxes(&self) -> &[Net] {
        &self.muxes[1..]
    }

    /// Conditions that exclude each other, each with its value. Every wanted leaf is one of those values, and so is
    /// every repeated one. A part of the tree that has neither stays whole, since a tree is cheaper than a chain.
    pub fn open(&self, builder: &mut Builder, is_wanted: impl Fn(Net) -> bool) -> Vec<(Net, Net)> {
        let mut is_open = HashSet::default();
        for &mux in self.muxes.iter().rev() {
            let opens = |arm: &Net| is_open.contains(arm) || self.repeated.contains(arm) || is_wanted(*arm);
            if builder[mux].cell.operands()[1..].iter().any(opens) {
                is_open.insert(mux);
            }
        }
        let (mut reached, mut choices) = (BTreeMap::from([(self.root, vec![Net::TRUE])]), Vec::new());
        while let Some((net, ways)) = reached.pop_last() {
            let condition = builder.any(ways);
            match builder[net].cell {
                Cell::Mux(select, then, otherwise) if is_open.contains(&net) => {
                    reached.entry(then).or_default().push(builder.and(condition, select));
                    reached.entry(otherwise).or_default().push(builder.and_not(condition, select));
                }
                _ => choices.push((condition, net)),
            }
        }
        choices
    }
}
