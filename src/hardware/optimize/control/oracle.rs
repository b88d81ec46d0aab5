//! Says what a node does in reachable states: quickly and roughly by simulation, and surely by SAT. Each
//! counterexample becomes one more pattern of the simulation.

use super::network::{Kind, Network, NodeId};
use super::region::Region;
use super::table::{Formula, LUT_INPUTS, Table};
use crate::base::support::{HashMap, SecondaryMap, spread};
use crate::hardware::logic::{Aig, Gate, Lit};
use crate::hardware::netlist::Net;
use crate::hardware::prove::{Budget, Exhausted, Solver};

pub const WORDS: usize = 32;
/// The last words are overwritten with counterexamples, in rotation.
const COUNTEREXAMPLE_WORDS: usize = 8;
/// The solver is renewed once it holds this many times what it started with, since it never unloads a gate.
const SOLVER_GROWTH: usize = 3;

/// What may be spent on showing that LUTs still deserve the names of signals.
const NAMING_STEPS: u64 = 40_000;

/// A value for each pattern.
pub type Signature = [u64; WORDS];

impl Table {
    /// The value of the function in each pattern. It is a plain loop, which the compiler turns into vector code.
    pub fn on_patterns(self, [a, b, c, d]: [&Signature; LUT_INPUTS]) -> Signature {
        let mut values = [0; WORDS];
        for (word, value) in values.iter_mut().enumerate() {
            *value = self.apply([a[word], b[word], c[word], d[word]]);
        }
        values
    }
}

/// Sampled states, and inputs to go with them.
pub struct Patterns {
    pub inputs: Vec<Signature>,
    pub latches: Vec<Signature>,
}

pub struct Oracle<'a> {
    region: &'a Region,
    /// The region's graph, grown by the questions asked.
    pub aig: Aig,
    solver: Solver,
    patterns: Patterns,
    counterexamples: usize,
    pub signatures: SecondaryMap<NodeId, Signature>,
    /// For the driver of each sink that has don't-cares, when its value matters.
    cares: SecondaryMap<NodeId, Option<(Lit, usize)>>,
    care_signatures: Vec<Signature>,
    /// The gates that those conditions need.
    care_gates: Vec<usize>,
    gate_values: Vec<u64>,
}

impl<'a> Oracle<'a> {
    pub fn new(region: &'a Region, network: &Network, patterns: Patterns) -> Self {
        let mut cares = SecondaryMap::new();
        let loose = || network.sinks.iter().zip(&region.sinks).filter(|(_, sink)| sink.care != Lit::TRUE);
        loose().enumerate().for_each(|(index, (&driver, sink))| cares[driver] = Some((sink.care, index)));
        let mut oracle = Self {
            region,
            aig: region.aig.clone(),
            solver: Solver::default(),
            patterns,
            counterexamples: 0,
            signatures: SecondaryMap::with_default([0; WORDS]),
            cares,
            care_signatures: vec![[0; WORDS]; loose().count()],
            care_gates: region.aig.gates_under(loose().map(|(_, sink)| sink.care)),
            gate_values: vec![0; region.aig.gates.len()],
        };
        oracle.renew_solver();
        network.nodes.keys().for_each(|id| oracle.simulate(network, id));
        (0..WORDS).for_each(|word| oracle.simulate_cares(word));
        oracle
    }

    fn renew_solver(&mut self) {
        self.solver = Solver::default();
        self.region.facts.iter().for_each(|&fact| self.solver.assert(&self.aig, fact));
    }

    fn source(&self, gate: usize) -> Option<&Signature> {
        match self.aig.gates[gate] {
            Gate::Input(input) => Some(&self.patterns.inputs[input as usize]),
            Gate::Latch(latch) => Some(&self.patterns.latches[latch as usize]),
            _ => None,
        }
    }

    pub fn simulate(&mut self, network: &Network, id: NodeId) {
        let node = &network[id];
        self.signatures[id] = match node.kind {
            Kind::Input(_) | Kind::Flop(_) => self.source(node.lit.gate()).copied().unwrap_or([0; WORDS]),
            _ => node.table.on_patterns(self.operands(&node.fanins)),
        };
    }

    fn simulate_word(&mut self, network: &Network, id: NodeId, word: usize) {
        let node = &network[id];
        self.signatures[id][word] = match node.kind {
            Kind::Input(_) | Kind::Flop(_) => self.source(node.lit.gate()).map_or(0, |source| source[word]),
            _ => {
                let [a, b, c, d] = self.operands(&node.fanins);
                node.table.apply([a[word], b[word], c[word], d[word]])
            }
        };
    }

    /// The signatures at the inputs of a LUT. Those that it does not use are 0.
    pub fn operands(&self, fanins: &[NodeId]) -> [&Signature; LUT_INPUTS] {
        let mut operands = [&[0; WORDS]; LUT_INPUTS];
        operands.iter_mut().zip(fanins).for_each(|(operand, &fanin)| *operand = &self.signatures[fanin]);
        operands
    }

    /// Simulates one word of patterns on some gates of the region, which come with their operands.
    fn simulate_gates(&self, gates: &[usize], word: usize, values: &mut [u64]) {
        for &gate in gates {
            values[gate] = match self.aig.gates[gate] {
                Gate::And(a, b) => a.values(values) & b.values(values),
                _ => self.source(gate).map_or(0, |source| source[word]),
            };
        }
    }

    /// The signals that some LUT still computes.
    pub fn surviving_signals(&mut self, network: &Network) -> Vec<(Net, NodeId)> {
        let signals = &self.region.signals;
        let gates = self.region.aig.gates_under(signals.iter().map(|signal| signal.1));
        let (mut signatures, mut values) = (vec![[0; WORDS]; signals.len()], self.gate_values.clone());
        for word in 0..WORDS {
            self.simulate_gates(&gates, word, &mut values);
            signatures
                .iter_mut()
                .zip(signals)
                .for_each(|(signature, signal)| signature[word] = signal.1.values(&values));
        }
        let luts = network.order.iter().copied().filter(|&id| network[id].cost() > 0);
        let by_signature: HashMap<Signature, NodeId> = luts.map(|id| (self.signatures[id], id)).collect();
        let mut budget = Budget::silent(NAMING_STEPS);
        let survivor = |(&(net, lit), signature): (&(Net, Lit), Signature)| {
            let id = *by_signature.get(&signature).filter(|_| budget.left() > 0)?;
            self.proves_equal(network, [lit, network[id].lit], Lit::TRUE, &mut budget).ok()?.then_some((net, id))
        };
        signals.iter().zip(signatures).filter_map(survivor).collect()
    }

    fn simulate_cares(&mut self, word: usize) {
        let mut values = std::mem::take(&mut self.gate_values);
        self.simulate_gates(&self.care_gates, word, &mut values);
        self.gate_values = values;
        for &(care, index) in self.cares.values().flatten() {
            self.care_signatures[index][word] = care.values(&self.gate_values);
        }
    }

    /// When the value of a root matters; `None` for always.
    pub fn care(&self, id: NodeId) -> Option<(Lit, &Signature)> {
        self.cares[id].map(|(care, index)| (care, &self.care_signatures[index]))
    }

    pub fn lit(&mut self, table: Table, fanins: impl IntoIterator<Item = Lit>) -> Lit {
        let (mut lits, mut table) = ([Lit::FALSE; LUT_INPUTS], table);
        for (place, lit) in fanins.into_iter().enumerate() {
            lits[place] = lit;
            table = if lit.gate() == 0 { table.given(place, lit.is_inverted()) } else { table };
        }
        self.build(&table.formula(), &lits)
    }

    fn build(&mut self, formula: &Formula, lits: &[Lit]) -> Lit {
        let (parts, gate): (_, fn(&mut Aig, Lit, Lit) -> Lit) = match formula {
            Formula::Constant(value) => return Lit((*value).into()),
            Formula::Variable(variable) => return lits[*variable],
            Formula::Not(inner) => return !self.build(inner, lits),
            Formula::And(parts) => (parts, Aig::and),
            Formula::Or(parts) => (parts, Aig::or),
            Formula::Xor(parts) => (parts, Aig::xor),
        };
        let (a, b) = (self.build(&parts[0], lits), self.build(&parts[1], lits));
        gate(&mut self.aig, a, b)
    }

    /// Whether `a` and `b` are equal wherever `care` holds. If not, the patterns now show it.
    pub fn proves_equal(
        &mut self,
        network: &Network,
        [a, b]: [Lit; 2],
        care: Lit,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        if a == b {
            return Ok(true);
        }
        if self.solver.variables() > 200 + self.region.aig.gates.len() * SOLVER_GROWTH / 2 {
            self.renew_solver();
        }
        let loaded = self.solver.variables();
        let [a, b, care] = [a, b, care].map(|lit| self.solver.atom(&self.aig, lit));
        budget.spend(4 * (self.solver.variables() - loaded) as u64)?;
        for assumptions in [[a, !b, care], [!a, b, care]] {
            if self.solver.is_satisfiable(&assumptions, budget)? {
                self.learn(network);
                return budget.spend(network.order.len() as u64 / 4).map(|()| false);
            }
        }
        Ok(true)
    }

    fn learn(&mut self, network: &Network) {
        let slot = self.counterexamples % (64 * COUNTEREXAMPLE_WORDS);
        let (word, bit) = (WORDS - 1 - slot / 64, 1 << (slot % 64));
        self.counterexamples += 1;
        let inputs = self.patterns.inputs.iter_mut().zip(self.aig.inputs.iter().copied());
        for (signature, lit) in
            inputs.chain(self.patterns.latches.iter_mut().zip(self.aig.latches.iter().map(|latch| latch.output)))
        {
            if let Some(value) = self.solver.value(lit) {
                signature[word] = signature[word] & !bit | spread(value) & bit;
            }
        }
        network.order.iter().for_each(|&id| self.simulate_word(network, id, word));
        self.simulate_cares(word);
    }
}
