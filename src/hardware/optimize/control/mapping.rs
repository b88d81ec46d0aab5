//! Covers a region's gates with four-input LUTs: priority cuts, chosen by area flow and then by exact area.

use smallvec::{SmallVec, smallvec};

use super::network::{Fanins, Kind, Limits, Network, NodeId, PortSet};
use super::region::Region;
use super::table::{LUT_INPUTS, Table};
use crate::base::support::deep;
use crate::hardware::logic::{Aig, Gate, Lit};

const CUTS_PER_GATE: usize = 6;

/// Sorted gates.
type Cut = SmallVec<[u32; LUT_INPUTS]>;

fn union(a: &Cut, b: &Cut) -> Option<Cut> {
    let mut both = a.clone();
    for &leaf in b {
        if let Err(at) = both.binary_search(&leaf) {
            (both.len() < LUT_INPUTS).then(|| both.insert(at, leaf))?;
        }
    }
    Some(both)
}

struct Cover {
    /// For each AND gate its cuts, the chosen one first.
    cuts: Vec<SmallVec<[Cut; CUTS_PER_GATE]>>,
    references: Vec<u32>,
}

impl Cover {
    fn new(region: &Region, roots: &[Lit]) -> Self {
        let (aig, live) = (&region.aig, region.aig.cone(roots.iter().copied(), false));
        let ands = || {
            (0..live.len())
                .filter(|&gate| live[gate])
                .filter_map(|gate| if let Gate::And(a, b) = aig.gates[gate] { Some((gate, [a, b])) } else { None })
        };
        let (mut fanouts, mut flow, mut level) =
            (vec![0f32; live.len()], vec![0f32; live.len()], vec![0u32; live.len()]);
        ands()
            .flat_map(|(_, operands)| operands)
            .chain(roots.iter().copied())
            .for_each(|lit| fanouts[lit.gate()] += 1.0);
        let mut cover = Self { cuts: vec![SmallVec::new(); live.len()], references: vec![0; live.len()] };
        for (gate, operands) in ands() {
            let [own_a, own_b]: [Cut; 2] = operands.map(|lit| smallvec![lit.gate() as u32]);
            let [of_a, of_b] = operands.map(|lit| &cover.cuts[lit.gate()]);
            let merged =
                of_a.iter().chain([&own_a]).flat_map(|a| of_b.iter().chain([&own_b]).filter_map(|b| union(a, b)));
            let rate = |cut: Cut| {
                let deepest = cut.iter().map(|&leaf| level[leaf as usize]).max().unwrap_or(0);
                (1.0 + cut.iter().map(|&leaf| flow[leaf as usize]).sum::<f32>(), deepest + 1, cut)
            };
            let mut rated: SmallVec<[_; 16]> = merged.map(rate).collect();
            rated.sort_by(|a, b| a.0.total_cmp(&b.0).then((a.1, a.2.len(), &a.2).cmp(&(b.1, b.2.len(), &b.2))));
            rated.dedup_by(|a, b| a.2 == b.2);
            (flow[gate], level[gate]) = (rated[0].0 / fanouts[gate], rated[0].1);
            cover.cuts[gate] = rated.into_iter().take(CUTS_PER_GATE).map(|rated| rated.2).collect();
        }
        cover.refer(&roots.iter().map(|root| root.gate() as u32).collect::<Vec<_>>(), true);
        for (gate, _) in ands().chain(ands()) {
            cover.choose_by_exact_area(gate);
        }
        cover
    }

    /// Adds a reference to each leaf, or takes one away. Gives how many LUTs come into use, or go out of it.
    fn refer(&mut self, leaves: &[u32], adds: bool) -> usize {
        let (mut pending, mut changed) = (SmallVec::<[u32; 16]>::from_slice(leaves), 0);
        while let Some(leaf) = pending.pop() {
            let count = &mut self.references[leaf as usize];
            *count = if adds { *count + 1 } else { *count - 1 };
            if let Some(cut) = self.cuts[leaf as usize].first().filter(|_| *count == u32::from(adds)) {
                pending.extend_from_slice(cut);
                changed += 1;
            }
        }
        changed
    }

    fn choose_by_exact_area(&mut self, gate: usize) {
        if self.references[gate] == 0 {
            return;
        }
        let cuts = self.cuts[gate].clone();
        self.refer(&cuts[0], false);
        let best = (0..cuts.len())
            .min_by_key(|&index| self.refer(&cuts[index], true) + self.refer(&cuts[index], false))
            .unwrap_or(0);
        self.refer(&cuts[best], true);
        self.cuts[gate].swap(0, best);
    }
}

/// The function of `lit` over the leaves, each of which is some literal of a gate.
fn table(aig: &Aig, lit: Lit, leaves: &[Lit]) -> Table {
    let of_gate = match (leaves.iter().position(|leaf| leaf.gate() == lit.gate()), aig.gates[lit.gate()]) {
        (Some(variable), _) => Table::VARIABLES[variable].inverted_if(leaves[variable].is_inverted()),
        (None, Gate::And(a, b)) => Table(deep(|| table(aig, a, leaves).0 & table(aig, b, leaves).0)),
        _ => Table(0),
    };
    of_gate.inverted_if(lit.is_inverted())
}

pub fn map(region: &Region) -> Network {
    let (aig, roots) = (&region.aig, live_roots(region));
    let (cover, mut network) = (Cover::new(region, &roots), Network::default());
    let mut node_of = vec![NodeId::default(); aig.gates.len()];
    network.constants = [false, true]
        .map(|value| network.add(Kind::Driver, &[], Table(0).inverted_if(value), Lit(value.into()), region.origin(0)));
    let ports = port_sets(region);
    for (index, (&lit, input)) in aig.inputs.iter().zip(&region.inputs).enumerate() {
        let id = network.add(Kind::Input(index), &[], Table(0), lit, region.origin(lit.gate()));
        (network.is_tainted[id], network.level[id]) = (input.follows_logic, input.arrival);
        (node_of[lit.gate()], network.ports[id]) = (id, ports[lit.gate()]);
    }
    for (index, flop) in region.flops.iter().enumerate() {
        node_of[flop.output.gate()] = network.add(Kind::Flop(index), &[], Table(0), flop.output, flop.register.origin);
    }
    // A LUT takes the polarity that a root wants, or else that of a signal, so that it can keep its name.
    let mut polarity: Vec<Lit> = (0..aig.gates.len()).map(Lit::of_gate).collect();
    // An OR is more often read as it is than inverted.
    let is_or = |lit: &&mut Lit| matches!(aig.gates[lit.gate()], Gate::And(a, b) if a.is_inverted() && b.is_inverted());
    polarity.iter_mut().filter(is_or).for_each(|lit| *lit = !*lit);
    region.signals.iter().map(|signal| &signal.1).chain(&roots).for_each(|&lit| polarity[lit.gate()] = lit);
    for gate in (0..aig.gates.len()).filter(|&gate| cover.references[gate] > 0) {
        if let Some(cut) = cover.cuts[gate].first() {
            let fanins: Fanins = cut.iter().map(|&leaf| node_of[leaf as usize]).collect();
            let leaves: SmallVec<[Lit; LUT_INPUTS]> = fanins.iter().map(|&fanin| network[fanin].lit).collect();
            node_of[gate] = network.add(
                Kind::Lut,
                &fanins,
                table(aig, polarity[gate], &leaves),
                polarity[gate],
                region.origin(gate),
            );
        }
    }
    let driver = |network: &mut Network, lit: Lit| match node_of[lit.gate()] {
        _ if lit.gate() == 0 => {
            network.add(Kind::Driver, &[], Table(0).inverted_if(lit.is_inverted()), lit, region.origin(0))
        }
        source => network.add(
            Kind::Driver,
            &[source],
            Table::IDENTITY.inverted_if(network[source].lit != lit),
            lit,
            network[source].origin,
        ),
    };
    for sink in &region.sinks {
        let (id, allowed) = (driver(&mut network, sink.value), ports[sink.original.gate()] & PortSet::MAX >> 1);
        network.sinks.push(id);
        network.limits.push(Limits { tail: sink.tail, barred_ports: if sink.is_seen_at_once { !allowed } else { 0 } });
        network.is_fixed[id] = sink.is_registered;
    }
    for flop in &region.flops {
        let [data, held, enable, clear] = Table::VARIABLES.map(|variable| variable.0);
        let running = enable & data | !enable & held;
        let table = Table(if flop.register.initial == 1 { running | clear } else { running & !clear });
        let output = node_of[flop.output.gate()];
        let next = if cover.references[flop.output.gate()] > 0 { flop.next } else { Lit::FALSE };
        let fanins = [driver(&mut network, next), output, network.constants[1], network.constants[0]];
        let pins = network.add(Kind::Pins, &fanins, table, next, flop.register.origin);
        network.flops.push((output, pins));
    }
    network.refresh();
    network
}

/// For each gate, the inputs under it that follow a port.
fn port_sets(region: &Region) -> Vec<PortSet> {
    let (mut sets, mut bits) = (Vec::<PortSet>::new(), (0..).map(|place: u32| 1 << place.min(PortSet::BITS - 1)));
    for gate in &region.aig.gates {
        sets.push(match *gate {
            Gate::And(a, b) => sets[a.gate()] | sets[b.gate()],
            Gate::Input(input) if region.inputs[input as usize].follows_port => bits.next().expect("they never end"),
            _ => 0,
        });
    }
    sets
}

/// The sinks, and the next values of the flip-flops that they depend on.
fn live_roots(region: &Region) -> Vec<Lit> {
    let mut aig = region.aig.clone();
    region.flops.iter().for_each(|flop| {
        region.aig.latch_index(flop.output).into_iter().for_each(|latch| aig.latches[latch].next = flop.next)
    });
    let live = aig.cone(region.sinks.iter().map(|sink| sink.value), true);
    let next = region.flops.iter().filter(|flop| live[flop.output.gate()]).map(|flop| flop.next);
    region.sinks.iter().map(|sink| sink.value).chain(next).collect()
}
