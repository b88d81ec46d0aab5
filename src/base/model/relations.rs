//! Turns random inputs into inputs that keep the relations, many instants or runs at a time.

use std::ops::{BitAnd, BitOr, Not};

use super::{Interface, PortId, Relation};
use crate::base::support::{HashSet, SecondaryMap};

pub struct RelationKeeper {
    /// Each input that is in a relation, with all that it implies, itself first.
    bound: Vec<Vec<PortId>>,
    /// The exclusions that each input is in.
    exclusions_of: SecondaryMap<PortId, Vec<usize>>,
    exclusions: usize,
}

impl RelationKeeper {
    pub fn new(interface: &Interface) -> Self {
        let mut effects = SecondaryMap::<PortId, Vec<PortId>>::new();
        let mut exclusions_of = SecondaryMap::<PortId, Vec<usize>>::new();
        let mut related = Vec::new();
        for (index, relation) in interface.relations.iter().enumerate() {
            match relation {
                Relation::Implies(cause, effect) => {
                    effects[*cause].push(*effect);
                    related.extend([cause, effect]);
                }
                Relation::Exclusive(ports) => {
                    ports.iter().for_each(|&port| exclusions_of[port].push(index));
                    related.extend(ports);
                }
            }
        }
        related.sort_unstable();
        related.dedup();
        let implied = |port: PortId| {
            let (mut closure, mut seen) = (vec![port], HashSet::from_iter([port]));
            for index in 0.. {
                let Some(&cause) = closure.get(index) else { break };
                closure.extend(effects[cause].iter().filter(|&&effect| seen.insert(effect)));
            }
            closure
        };
        Self { bound: related.into_iter().map(implied).collect(), exclusions_of, exclusions: interface.relations.len() }
    }

    /// Each bit position of the words at `slot(port)` is one choice of inputs. They are granted one after another, with
    /// all that they imply, unless an earlier one excludes them; `turn` says which goes first.
    #[inline(always)]
    pub fn repair<W>(&self, words: &mut [W], slot: impl Fn(PortId) -> usize, turn: u64, scratch: &mut Vec<W>)
    where
        W: Copy + Default + BitAnd<Output = W> + BitOr<Output = W> + Not<Output = W>,
    {
        if self.bound.is_empty() {
            return;
        }
        scratch.resize(self.bound.len() + 2 * self.exclusions, W::default());
        let (wanted, rest) = scratch.split_at_mut(self.bound.len());
        rest.fill(W::default());
        let (taken, claimed) = rest.split_at_mut(self.exclusions);
        for (wanted, closure) in wanted.iter_mut().zip(&self.bound) {
            *wanted = std::mem::take(&mut words[slot(closure[0])]);
        }
        let first = (((turn >> 32) * self.bound.len() as u64) >> 32) as usize;
        for index in (first..self.bound.len()).chain(0..first) {
            let (closure, mut granted) = (&self.bound[index], wanted[index]);
            for &port in closure {
                let is_new = !words[slot(port)];
                for &exclusion in &self.exclusions_of[port] {
                    granted = granted & !(is_new & (taken[exclusion] | claimed[exclusion]));
                    claimed[exclusion] = claimed[exclusion] | is_new;
                }
            }
            for &port in closure {
                words[slot(port)] = words[slot(port)] | granted;
                for &exclusion in &self.exclusions_of[port] {
                    (taken[exclusion], claimed[exclusion]) = (taken[exclusion] | granted, W::default());
                }
            }
        }
    }
}
