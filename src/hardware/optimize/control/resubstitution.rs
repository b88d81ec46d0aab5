//! Computes LUTs from other nodes than before, so that they need fewer inputs, or so that a LUT or a flip-flop goes.
//!
//! For one node: its [`Window`] says in which patterns its value matters, [`Divisors`] lists what it could read, and a
//! [`Search`] finds a few of those that give that value. The oracle then proves the plan, or adds the pattern that refutes it.

use super::divisors::{Divisors, Timing};

use super::network::{Fanins, Kind, Network, NodeId, is_lut};
use super::oracle::{Oracle, Signature};
use super::support::{Search, both};
use super::table::{LUT_INPUTS, Table};
use super::window::Window;
use crate::hardware::logic::Lit;
use crate::hardware::prove::{Budget, Exhausted};

/// Counterexamples after which a node is left alone.
const MOST_TRIES: usize = 5;
/// A node with more readers than this is not worth trying to do without.
const MOST_READERS: usize = 4;
/// Work of the search for a support that counts as one step of the budget.
const WORK_PER_STEP: u64 = 24;

pub struct Resubstitution<'a, 'b> {
    pub network: &'a mut Network,
    pub oracle: &'a mut Oracle<'b>,
    pub budget: &'a mut Budget<'b>,
    pub timing: Timing,
    divisors: Divisors,
}

/// A new way to compute a node.
#[derive(Clone)]
pub struct Plan {
    pub fanins: Fanins,
    pub table: Table,
}

impl<'a, 'b> Resubstitution<'a, 'b> {
    pub fn new(network: &'a mut Network, oracle: &'a mut Oracle<'b>, budget: &'a mut Budget<'b>) -> Self {
        let timing = Timing { depth: network.depth(), latest_fanin: u32::MAX };
        Self { network, oracle, budget, timing, divisors: Divisors::default() }
    }

    /// Works until nothing is gained or the budget is spent; the network is sound after every step.
    /// Gives how many LUTs were made shallower.
    pub fn run(&mut self) -> usize {
        let (for_pins, for_speed) = (self.budget.left() / 8, self.budget.left() / 8);
        let _ = self.improve(for_pins + for_speed);
        let shallower = self.speed_up(self.budget.left().saturating_sub(for_speed.max(self.budget.left() / 2)));
        while matches!(self.use_pins(), Ok(true)) && self.improve(0).is_ok() {}
        shallower
    }

    /// Goes over all nodes until a round gains nothing, or only `reserve` is left of the budget.
    pub fn improve(&mut self, reserve: u64) -> Result<(), Exhausted> {
        loop {
            let before = self.network.area();
            // From the roots down, so that whole cones go before their insides are polished.
            for id in self.network.order.clone().into_iter().rev() {
                if self.budget.left() <= reserve {
                    return Err(Exhausted);
                }
                if self.network.is_live(id) && self.network[id].is_logic() {
                    self.shrink(id)?;
                }
                if self.network.is_live(id) && matches!(self.network[id].kind, Kind::Lut | Kind::Flop(_)) {
                    self.eliminate(id)?;
                }
            }
            if self.network.area() == before {
                return Ok(());
            }
        }
    }

    /// Gives a node fewer inputs, or inputs that are all needed elsewhere anyway.
    fn shrink(&mut self, id: NodeId) -> Result<(), Exhausted> {
        let (node, owned) = (&self.network[id], self.network.owned_by(id));
        let inside: usize = owned[1..].iter().map(|&it| self.network[it].cost()).sum();
        let most_inputs = match node.fanins.len() {
            0 => return Ok(()),
            _ if self.network.is_fixed[id] => return Ok(()),
            _ if node.cost() == 0 && node.kind == Kind::Lut => return self.bypass(id),
            // A driver that is a wire to a LUT of its own has nothing to gain by becoming that LUT.
            _ if node.kind == Kind::Driver && node.cost() == 0 => 0,
            // Any inputs will do that free the LUTs which only this one reads.
            _ if inside > 0 => node.capacity(),
            inputs => inputs - usize::from(inputs > 1 || node.kind != Kind::Driver),
        };
        let gain = inside + node.cost();
        let inputs = node.fanins.len();
        let is_better =
            |plan: &Plan| usize::from(is_lut(&plan.fanins, plan.table)) < gain || plan.fanins.len() < inputs;
        self.replace(id, &owned, most_inputs, is_better)?;
        if self.network.is_live(id) && self.network[id].kind == Kind::Lut && self.network[id].fanins.len() <= 1 {
            self.bypass(id)
        } else {
            Ok(())
        }
    }

    /// Folds a constant, a wire or an inverter into its readers.
    fn bypass(&mut self, id: NodeId) -> Result<(), Exhausted> {
        let (source, table) = (self.network[id].fanins.first().copied(), self.network[id].table);
        for reader in self.network.readers[id].clone() {
            let node = &self.network[reader];
            let mut fanins: Fanins = node.fanins.iter().copied().filter(|&fanin| fanin != id).collect();
            fanins.extend(source.filter(|source| !node.fanins.contains(source)));
            let variable = |of: Option<NodeId>| {
                fanins.iter().position(|&it| Some(it) == of).map_or(0, |place| Table::VARIABLES[place].0.into())
            };
            let operand = |place: usize| match node.fanins.get(place).copied() {
                fanin if fanin == Some(id) => table.apply([variable(source), 0, 0, 0]),
                fanin => variable(fanin),
            };
            let plan = Plan { table: Table(node.table.apply(std::array::from_fn(operand)) as u16), fanins }
                .without_unused_inputs();
            (self.network.nodes[reader].fanins, self.network.nodes[reader].table) = (plan.fanins, plan.table);
        }
        self.refresh()
    }

    pub fn refresh(&mut self) -> Result<(), Exhausted> {
        self.network.refresh();
        self.budget.spend(self.network.order.len() as u64 / 2)
    }

    /// Computes all the readers of a LUT or a flip-flop without it.
    fn eliminate(&mut self, id: NodeId) -> Result<(), Exhausted> {
        let owned = self.network.owned_by(id);
        let mut readers: Vec<NodeId> =
            self.network.readers[id].iter().copied().filter(|reader| !owned.contains(reader)).collect();
        let saved: usize = owned.iter().map(|&it| self.network[it].cost()).sum();
        let wires = readers.iter().filter(|&&reader| self.network[reader].cost() == 0).count();
        if readers.len() > MOST_READERS || saved == 0 || readers.iter().any(|&reader| self.network.is_fixed[reader]) {
            return Ok(());
        }
        // A wire may become a LUT only if that still leaves a gain.
        let most = |network: &Network, reader: NodeId| {
            if network[reader].cost() == 0 && wires >= saved { 1 } else { network[reader].capacity() }
        };
        readers.sort_by_key(|&reader| std::cmp::Reverse(self.network[reader].fanins.len()));
        // To change only some readers gains nothing, so first see that the patterns allow it for all.
        for &reader in readers.iter().filter(|_| readers.len() > 1) {
            let care = Window::after(reader, self.network).care(self.network, self.oracle);
            let divisors = self.divisors(reader, &owned);
            if self.plan(reader, &care, &divisors, most(self.network, reader), &mut Vec::new())?.is_none() {
                return Ok(());
            }
        }
        for reader in readers {
            let most = most(self.network, reader);
            let is_allowed = |plan: &Plan| most > 1 || !is_lut(&plan.fanins, plan.table);
            if self.network.is_live(reader) && !self.replace(reader, &owned, most, is_allowed)? {
                break;
            }
        }
        Ok(())
    }

    /// Looks for a way to compute `id` from at most `most` nodes outside `barred`, and takes it once it is proved.
    pub fn replace(
        &mut self,
        id: NodeId,
        barred: &[NodeId],
        most: usize,
        is_wanted: impl Fn(&Plan) -> bool,
    ) -> Result<bool, Exhausted> {
        let (window, divisors, mut sets) = (Window::after(id, self.network), self.divisors(id, barred), Vec::new());
        for _ in 0..MOST_TRIES {
            let care = window.care(self.network, self.oracle);
            let Some(plan) = self.plan(id, &care, &divisors, most, &mut sets)?.filter(&is_wanted) else { break };
            let lit = self.oracle.lit(plan.table, plan.fanins.iter().map(|&fanin| self.network[fanin].lit));
            // If it agrees on every pattern it is probably equal outright, which is cheaper to prove.
            let is_outright = plan.table.on_patterns(self.oracle.operands(&plan.fanins)) == self.oracle.signatures[id];
            let matters = if is_outright { Lit::TRUE } else { window.care_lit(self.network, self.oracle) };
            if !self.oracle.proves_equal(self.network, [self.network[id].lit, lit], matters, self.budget)? {
                continue;
            }
            let node = &mut self.network.nodes[id];
            (node.fanins, node.table, node.lit) = (plan.fanins, plan.table, lit);
            if !is_outright {
                self.recompute(&window);
            }
            return self.refresh().map(|()| true);
        }
        Ok(false)
    }

    /// Renews the functions and the signatures that a change has touched. A root keeps its own, unless it has don't-cares.
    fn recompute(&mut self, window: &Window) {
        for (id, is_root) in window.nodes() {
            if !is_root || self.oracle.care(id).is_some() {
                let node = &self.network[id];
                let lit = self.oracle.lit(node.table, node.fanins.iter().map(|&fanin| self.network[fanin].lit));
                self.network.nodes[id].lit = lit;
                self.oracle.simulate(self.network, id);
            }
        }
    }

    pub fn divisors(&mut self, id: NodeId, barred: &[NodeId]) -> Vec<NodeId> {
        self.divisors.of(id, barred, self.network, &self.timing)
    }

    /// One that agrees with `id` in the patterns of `care`. `sets` carries what earlier searches for this node have learnt.
    pub fn plan(
        &mut self,
        id: NodeId,
        care: &Signature,
        divisors: &[NodeId],
        most: usize,
        sets: &mut Vec<u128>,
    ) -> Result<Option<Plan>, Exhausted> {
        let signatures = &self.oracle.signatures;
        let values = [both(care, &signatures[id].map(|word| !word)), both(care, &signatures[id])];
        let mut search =
            Search { values, divisors: divisors.iter().map(|&divisor| &signatures[divisor]).collect(), sets, work: 0 };
        let found = search.smallest(most);
        self.budget.spend(search.work / WORK_PER_STEP + divisors.len() as u64 / 2 + 10)?;
        Ok(found
            .map(|(chosen, table)| Plan { fanins: chosen.into_iter().map(|index| divisors[index]).collect(), table }))
    }
}

impl Plan {
    fn without_unused_inputs(self) -> Self {
        let used = || (0..self.fanins.len()).filter(|&place| self.table.depends_on(place));
        let mut operands = [0; LUT_INPUTS];
        used().zip(Table::VARIABLES).for_each(|(place, variable)| operands[place] = variable.0.into());
        Self {
            fanins: used().map(|place| self.fanins[place]).collect(),
            table: Table(self.table.apply(operands) as u16),
        }
    }
}
