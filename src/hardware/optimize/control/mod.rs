//! Shrinks the one-bit logic, taking the states that cannot be reached as don't-cares.
//!
//! The logic is cut into regions of bounded size, so that the cost stays linear. In each, simulation suggests and SAT
//! decides: first invariants, then registers that can go, and then, on a network of four-input LUTs, ways to compute
//! one LUT from others so that a third is no longer needed (after Mishchenko and Brayton's `mfs`).

mod divisors;
mod invariants;
mod mapping;
mod merging;
mod network;
mod oracle;
mod pins;
mod region;
mod resubstitution;
mod speed;
mod support;
mod table;
mod window;
mod writeback;

use self::network::{Network, NodeId};
use self::oracle::Oracle;
use self::region::{Partition, Region};
use self::resubstitution::Resubstitution;
use super::{Rewriting, Tally};
use crate::base::support::HashMap;
use crate::base::support::cores::map_on_all_cores;
use crate::hardware::netlist::{Builder, Laws, Net, Netlist};
use crate::hardware::prove::Budget;

/// The steps that a design may take at `-O1`: a fixed allowance, and more for each gate.
const BASE_STEPS: u64 = 130_000;
const STEPS_PER_GATE: u64 = 200;
/// Past this many gates the allowance for each shrinks, so that a huge design still builds in good time.
const GATES_AT_FULL_RATE: u64 = 100_000;

/// Regions are independent, so the cores share them. Only this many are held in memory at a time.
const REGIONS_AT_ONCE: usize = 16;

/// Gives the netlist, and the LUTs that its one-bit logic is expected to take. The budget is `percent` of the usual.
pub fn simplify(netlist: Netlist, percent: u64, tally: &mut Tally) -> (Netlist, usize) {
    let partition = Partition::new(&netlist);
    let steps_per_gate = STEPS_PER_GATE * GATES_AT_FULL_RATE / GATES_AT_FULL_RATE.max(netlist.nodes.len() as u64);
    let shrink_region = |index: usize| {
        let region = partition.region(&netlist, index);
        let steps = BASE_STEPS / partition.len() as u64 + steps_per_gate * region.aig.gates.len() as u64;
        shrink(region, &netlist, percent * steps / 100)
    };
    let (mut builder, mut renamed, mut luts) = (Builder::new(netlist.clone(), Laws::Mapped), HashMap::default(), 0);
    builder.netlist.taps.retain(|tap| !region::is_about_a_flop(&netlist, tap));
    for first in (0..partition.len()).step_by(REGIONS_AT_ONCE) {
        let count = REGIONS_AT_ONCE.min(partition.len() - first);
        for shrunk in map_on_all_cores(count, |offset| shrink_region(first + offset)) {
            let nets = writeback::write(&shrunk.network, &shrunk.region, &mut builder);
            renamed.extend(shrunk.signals.into_iter().map(|(old, node)| (old, nets[&node])));
            tally.add(Rewriting::ShallowerLut, shrunk.shallower_luts);
            luts += shrunk.network.area();
        }
    }
    for tap in builder.netlist.taps.iter_mut().filter(|tap| !tap.is_kept) {
        tap.net = renamed.get(&tap.net).copied().unwrap_or(tap.net);
    }
    (builder.finish(), luts)
}

/// A region, and the network that is to take its place.
struct Shrunk {
    region: Region,
    network: Network,
    /// The nets named after signals that some LUT still computes.
    signals: Vec<(Net, NodeId)>,
    shallower_luts: usize,
}

fn shrink(mut region: Region, netlist: &Netlist, steps: u64) -> Shrunk {
    let budget = &mut Budget::silent(steps);
    let mut patterns = invariants::explore(&region);
    budget.share(budget.left() / 3, |budget| invariants::mine(&mut region, &netlist.structure, &patterns, budget));
    budget.share(budget.left() / 3, |budget| merging::merge_alike_states(&mut region, &mut patterns, budget));
    let mut network = mapping::map(&region);
    let mut oracle = Oracle::new(&region, &network, patterns);
    let shallower_luts = Resubstitution::new(&mut network, &mut oracle, budget).run();
    let signals = oracle.surviving_signals(&network);
    Shrunk { region, network, signals, shallower_luts }
}
