//! Finds the cyclic components of a netlist, and few wires whose cutting opens all their cycles.

use petgraph::algo::{kosaraju_scc, toposort};
use petgraph::graph::{DiGraph, NodeIndex};

use crate::base::support::{HashMap, HashSet};
use crate::hardware::netlist::{Cell, Meaning, Net, Netlist};

pub struct Component {
    /// Its nets, each after the operands that are not cut.
    pub order: Vec<Net>,
    pub cuts: Vec<Net>,
    pub passes: usize,
}

impl Component {
    /// Each pass but the last makes one more cut wire known, or else changes nothing.
    pub fn most_passes(&self) -> usize {
        self.cuts.len() + 1
    }
}

/// The graph of `nets`, with an edge from each operand that is not cut to its reader.
fn graph(netlist: &Netlist, nets: &[Net], is_cut: impl Fn(Net) -> bool) -> DiGraph<Net, ()> {
    let mut graph = DiGraph::with_capacity(nets.len(), 2 * nets.len());
    let nodes: HashMap<Net, NodeIndex> = nets.iter().map(|&net| (net, graph.add_node(net))).collect();
    for reader in graph.node_indices() {
        for operand in netlist[graph[reader]].cell.operands().into_iter().filter(|&operand| !is_cut(operand)) {
            nodes.get(&operand).map(|&operand| graph.add_edge(operand, reader, ()));
        }
    }
    graph
}

fn cycles(graph: &DiGraph<Net, ()>) -> Vec<Vec<Net>> {
    let is_cyclic = |nodes: &Vec<NodeIndex>| nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]);
    let nets = |nodes: Vec<NodeIndex>| nodes.into_iter().map(|node| graph[node]).collect();
    kosaraju_scc(graph).into_iter().filter(is_cyclic).map(nets).collect()
}

fn all_cycles(netlist: &Netlist) -> Vec<Vec<Net>> {
    if netlist.is_cyclic() {
        cycles(&graph(netlist, &Vec::from_iter(netlist.nodes.keys()), |_| false))
    } else {
        Vec::new()
    }
}

pub fn on_cycles(netlist: &Netlist) -> HashSet<Net> {
    all_cycles(netlist).into_iter().flatten().collect()
}

pub fn find(netlist: &Netlist) -> Vec<Component> {
    let signals: HashSet<Net> =
        netlist.tapped(|it| matches!(it, Meaning::Signal | Meaning::Settled | Meaning::Value)).collect();
    let component = |mut nets: Vec<Net>| {
        nets.sort_unstable();
        let cuts = choose_cuts(netlist, &nets, &signals);
        let open = graph(netlist, &nets, |net| cuts.binary_search(&net).is_ok());
        let order = toposort(&open, None).expect("the cuts open every cycle");
        Component { order: order.into_iter().map(|node| open[node]).collect(), cuts, passes: 1 }
    };
    all_cycles(netlist).into_iter().map(component).collect()
}

/// Greedily cuts the busiest net, a signal if there is one. Past a bound on the work it cuts the wires that close the
/// remaining cycles, which is always enough.
fn choose_cuts(netlist: &Netlist, nets: &[Net], signals: &HashSet<Net>) -> Vec<Net> {
    let (mut cuts, mut pending, mut work) = (Vec::new(), vec![nets.to_vec()], 200_000 + 20 * nets.len());
    while let Some(part) = pending.pop() {
        work = work.saturating_sub(part.len());
        if work == 0 {
            cuts.extend(part.into_iter().filter(|&net| matches!(netlist[net].cell, Cell::Wire(_))));
            continue;
        }
        let mut graph = graph(netlist, &part, |_| false);
        let merit = |&node: &NodeIndex| {
            let degree = |direction| graph.neighbors_directed(node, direction).count();
            (signals.contains(&graph[node]), degree(petgraph::Incoming) * degree(petgraph::Outgoing), graph[node])
        };
        let busiest = graph.node_indices().max_by_key(merit);
        cuts.extend(busiest.and_then(|node| graph.remove_node(node)));
        pending.extend(cycles(&graph));
    }
    cuts.sort_unstable();
    cuts
}
