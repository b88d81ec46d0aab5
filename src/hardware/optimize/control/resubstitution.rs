//! Computes LUTs from other nodes than before, so that they need fewer inputs, or so that a LUT or a flip-flop goes.

use smallvec::SmallVec;

use super::network::{Fanins, Kind, Network, NodeId, is_lut};
use super::oracle::{Oracle, Signature, WORDS};
use super::support::{MOST_DIVISORS, Search};
use super::table::{LUT_INPUTS, Table};
use crate::base::support::SecondaryMap;
use crate::hardware::logic::Lit;
use crate::hardware::prove::{Budget, Exhausted};

/// Counterexamples after which a node is left alone.
const MOST_TRIES: usize = 5;
/// A node's don't-cares are taken from at most this many nodes after it.
const WINDOW: usize = 8;
/// A node with more readers than this is not worth trying to do without.
const MOST_READERS: usize = 4;
/// Work of the search for a support that counts as one step of the budget.
const WORK_PER_STEP: u64 = 24;

pub struct Resubstitution<'a, 'b> {
    pub network: &'a mut Network,
    pub oracle: &'a mut Oracle<'b>,
    pub budget: &'a mut Budget<'b>,
    /// No path may get longer than this.
    pub depth: u32,
    /// While a node is being made faster, the latest that its fanins may be.
    pub latest_fanin: u32,
    marks: SecondaryMap<NodeId, u32>,
    mark: u32,
}

/// A new way to compute a node.
#[derive(Clone)]
pub struct Plan {
    pub fanins: Fanins,
    pub table: Table,
}

/// The nodes that follow a changed one, up to those whose values must stay.
struct Window {
    /// The changed node first, in order.
    nodes: SmallVec<[NodeId; WINDOW]>,
    is_root: SmallVec<[bool; WINDOW]>,
}

impl<'a, 'b> Resubstitution<'a, 'b> {
    pub fn new(network: &'a mut Network, oracle: &'a mut Oracle<'b>, budget: &'a mut Budget<'b>) -> Self {
        Self {
            depth: network.depth(),
            latest_fanin: u32::MAX,
            network,
            oracle,
            budget,
            marks: SecondaryMap::new(),
            mark: 0,
        }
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
        let most = match node.fanins.len() {
            0 => return Ok(()),
            _ if self.network.is_fixed[id] => return Ok(()),
            _ if node.cost() == 0 && node.kind == Kind::Lut => return self.bypass(id),
            // A driver that is a wire to a LUT of its own has nothing to gain by becoming that LUT.
            _ if node.kind == Kind::Driver && node.cost() == 0 => 0,
            _ if inside > 0 => node.capacity(),
            inputs => inputs - usize::from(inputs > 1 || node.kind != Kind::Driver),
        };
        let gain = inside + node.cost();
        let inputs = node.fanins.len();
        let is_better =
            |plan: &Plan| usize::from(is_lut(&plan.fanins, plan.table)) < gain || plan.fanins.len() < inputs;
        self.replace(id, &owned, most, is_better)?;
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
        for &reader in readers.iter().filter(|_| readers.len() > 1) {
            let (care, divisors) = (self.care(&self.window(reader)), self.divisors(reader, &owned));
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
        let (window, divisors, mut sets) = (self.window(id), self.divisors(id, barred), Vec::new());
        for _ in 0..MOST_TRIES {
            let care = self.care(&window);
            let Some(plan) = self.plan(id, &care, &divisors, most, &mut sets)?.filter(&is_wanted) else { break };
            let lit = self.oracle.lit(plan.table, plan.fanins.iter().map(|&fanin| self.network[fanin].lit));
            // If it agrees on every pattern it is probably equal outright, which is cheaper to prove.
            let is_outright = self.signature(&plan) == self.oracle.signatures[id];
            let matters = if is_outright { Lit::TRUE } else { self.care_lit(&window) };
            if !self.oracle.proves_equal(self.network, [self.network[id].lit, lit], matters, self.budget)? {
                continue;
            }
            let node = &mut self.network.nodes[id];
            (node.fanins, node.table, node.lit) = (plan.fanins, plan.table, lit);
            for (&changed, &is_root) in window.nodes.iter().zip(&window.is_root).filter(|_| !is_outright) {
                if !is_root || self.oracle.care(changed).is_some() {
                    let node = &self.network[changed];
                    let lit = self.oracle.lit(node.table, node.fanins.iter().map(|&fanin| self.network[fanin].lit));
                    self.network.nodes[changed].lit = lit;
                    self.oracle.simulate(self.network, changed, 0..WORDS);
                }
            }
            return self.refresh().map(|()| true);
        }
        Ok(false)
    }

    pub fn signature(&self, plan: &Plan) -> Signature {
        let operand =
            |place: usize| plan.fanins.get(place).map_or(&[0; WORDS], |&fanin| &self.oracle.signatures[fanin]);
        let operands: [&Signature; LUT_INPUTS] = std::array::from_fn(operand);
        std::array::from_fn(|word| plan.table.apply(operands.map(|operand| operand[word])))
    }

    pub fn plan(
        &mut self,
        id: NodeId,
        care: &Signature,
        divisors: &[NodeId],
        most: usize,
        sets: &mut Vec<u128>,
    ) -> Result<Option<Plan>, Exhausted> {
        let signatures = &self.oracle.signatures;
        let values = [u64::MAX, 0].map(|flip| std::array::from_fn(|word| (signatures[id][word] ^ flip) & care[word]));
        let mut search =
            Search { values, divisors: divisors.iter().map(|&divisor| &signatures[divisor]).collect(), sets, work: 0 };
        let found = search.smallest(most);
        self.budget.spend(search.work / WORK_PER_STEP + divisors.len() as u64 / 2 + 10)?;
        Ok(found
            .map(|(chosen, table)| Plan { fanins: chosen.into_iter().map(|index| divisors[index]).collect(), table }))
    }

    fn window(&self, id: NodeId) -> Window {
        let network = &*self.network;
        let mut window = Window { nodes: smallvec::smallvec![id], is_root: SmallVec::new() };
        while let Some(&node) = window.nodes.get(window.is_root.len()) {
            let new: SmallVec<[NodeId; WINDOW]> =
                network.readers[node].iter().take(WINDOW).copied().filter(|it| !window.nodes.contains(it)).collect();
            let is_root = network.readers[node].is_empty()
                || network.readers[node].len() >= WINDOW
                || window.nodes.len() + new.len() > WINDOW;
            window.is_root.push(is_root);
            window.nodes.extend(new.into_iter().filter(|_| !is_root));
            window.nodes[window.is_root.len()..].sort_by_key(|&node| network.place[node]);
        }
        window
    }

    /// The patterns in which inverting the window's first node changes one of its roots.
    fn care(&self, window: &Window) -> Signature {
        let signatures = &self.oracle.signatures;
        let (mut flipped, mut care) = (SmallVec::<[Signature; WINDOW]>::new(), [0; WORDS]);
        for (&id, &is_root) in window.nodes.iter().zip(&window.is_root) {
            let node = &self.network[id];
            let operand = |place: usize| {
                let fanin = node.fanins.get(place).copied().unwrap_or(id);
                window.nodes[..flipped.len()]
                    .iter()
                    .position(|&it| it == fanin)
                    .map_or(&signatures[fanin], |at| &flipped[at])
            };
            let operands: [&Signature; LUT_INPUTS] = std::array::from_fn(operand);
            let value: Signature = match flipped.len() {
                0 => signatures[id].map(|word| !word),
                _ => std::array::from_fn(|word| node.table.apply(operands.map(|operand| operand[word]))),
            };
            let matters = self.oracle.care(id).map_or(&[u64::MAX; WORDS], |care| care.1);
            (0..WORDS)
                .filter(|_| is_root)
                .for_each(|word| care[word] |= (value[word] ^ signatures[id][word]) & matters[word]);
            flipped.push(value);
        }
        care
    }

    /// The same condition, exactly.
    fn care_lit(&mut self, window: &Window) -> Lit {
        let (mut versions, mut changes) = ([vec![Lit::FALSE], vec![Lit::TRUE]], Vec::new());
        for (index, &id) in window.nodes.iter().enumerate() {
            let node = &self.network[id];
            for lits in versions.iter_mut().filter(|_| index > 0) {
                let operand = |&fanin: &NodeId| {
                    window.nodes[..index]
                        .iter()
                        .position(|&it| it == fanin)
                        .map_or(self.network[fanin].lit, |at| lits[at])
                };
                let lit = self.oracle.lit(node.table, node.fanins.iter().map(operand));
                lits.push(lit);
            }
            if window.is_root[index] {
                let (differs, matters) =
                    (self.oracle.aig.xor(versions[0][index], versions[1][index]), self.oracle.care(id).map(|it| it.0));
                changes.push(self.oracle.aig.and(differs, matters.unwrap_or(Lit::TRUE)));
            }
        }
        self.oracle.aig.any(changes)
    }

    /// Nodes that `id` could read: those before it, those that read only these, and then flip-flops and inputs.
    pub fn divisors(&mut self, id: NodeId, barred: &[NodeId]) -> Vec<NodeId> {
        let network = &*self.network;
        self.mark += 1;
        let (marks, mark) = (&mut self.marks, self.mark);
        let (mut found, mut next) = (vec![id], 0);
        marks[id] = mark;
        while let Some(&node) = found.get(next).filter(|_| found.len() < MOST_DIVISORS / 2) {
            next += 1;
            found.extend(
                network[node].fanins.iter().filter(|&&fanin| std::mem::replace(&mut marks[fanin], mark) != mark),
            );
        }
        marks[id] = 0;
        let sources = network.flops.iter().map(|flop| flop.0).filter(|&flop| network.is_live(flop));
        let is_small = network.order.len() < 2 * MOST_DIVISORS;
        found.extend(
            sources
                .filter(|&flop| {
                    (is_small || network.readers[flop].len() > MOST_READERS)
                        && std::mem::replace(&mut marks[flop], mark) != mark
                })
                .take(MOST_DIVISORS / 3),
        );
        next = 1;
        while let Some(&node) = found.get(next).filter(|_| found.len() < MOST_DIVISORS) {
            next += 1;
            for &reader in network.readers[node]
                .iter()
                .take(24)
                .filter(|&&reader| reader != id && network[reader].kind == Kind::Lut)
            {
                let is_free = |&fanin: &NodeId| {
                    marks[fanin] == mark || network[fanin].fanins.is_empty() && !network.is_tainted[fanin]
                };
                if marks[reader] != mark && network[reader].fanins.iter().all(is_free) {
                    marks[reader] = mark;
                    found.push(reader);
                }
            }
        }
        // What reads a barred node would keep it alive.
        let is_barred = |node: NodeId| {
            barred.contains(&node) || network[node].fanins.iter().any(|fanin| barred.first() == Some(fanin))
        };
        let longest = self.depth.max(network.level[id] + network.height[id]);
        let is_usable = |&node: &NodeId| {
            node != id
                && !is_barred(node)
                && network.level[node] <= self.latest_fanin
                && (network.ports[node] & network.barred_ports[id] == 0 || network[id].fanins.contains(&node))
                && network.level[node] + network.height[id] < longest + u32::from(network[id].cost() == 0)
        };
        found.into_iter().filter(is_usable).take(MOST_DIVISORS).collect()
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
