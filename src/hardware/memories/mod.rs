//! Gives memories the ports that RAM has. The translation leaves a write port for each write, and makes every read
//! combinational. Block RAM has few ports, and its reads are clocked.
//!
//! Each step rests on a proof with a small budget. Where none is found the circuit is larger, and as right.

mod clocking;
mod defaults;
mod paths;
mod sharing;

use crate::base::model::OriginId;
use crate::base::source::{Code, Problem};
use crate::hardware::logic::Precision;
use crate::hardware::netlist::{MemoryId, Net, Netlist, Operator};
use crate::hardware::prove::{Budget, Question, refute};

/// The steps that one proof may take, and all those of a pass.
const STEPS_PER_PROOF: u64 = 1_000_000;
const STEPS_PER_PASS: u64 = 12_000_000;
/// A memory of no more bits is as well made of flip-flops.
const SMALL_MEMORY_BITS: u64 = 256;

/// Shares and clocks the ports. It comes before the optimiser, which hides the choices that it follows.
pub fn arrange(netlist: Netlist) -> Netlist {
    if netlist.memories.is_empty() && !netlist.tables.values().any(paths::is_large) {
        return netlist;
    }
    let budget = &mut Budget::silent(STEPS_PER_PASS);
    let netlist = sharing::share_writes(netlist.without_idle_ports(), budget);
    let netlist = clocking::clock_reads(netlist, budget);
    without_needless_bypasses(sharing::share_combinational_reads(netlist, budget), budget)
}

/// Drops what the clocked reads turn out not to need. It must come last, since it reasons about unknown bits, and
/// the optimiser may rebuild logic so that they spread further.
pub fn polish(netlist: Netlist) -> Netlist {
    if netlist.memories.is_empty() {
        return netlist;
    }
    defaults::drop_unseen(netlist.without_idle_ports(), &mut Budget::silent(STEPS_PER_PASS))
}

/// Whether it can be proved that `bad` is never 1, whatever the memories hold.
fn never(netlist: &Netlist, bad: Net, budget: &mut Budget) -> bool {
    let is_proved = |precision, budget: &mut Budget| {
        let question = Question { netlist, bad: &[bad], excused_by: &[], precision, assume_relations: true };
        budget.spend(netlist.nodes.len() as u64).is_ok()
            && matches!(budget.share(STEPS_PER_PROOF, |budget| refute(&question, budget)), Ok(None))
    };
    bad == Net::FALSE || is_proved(Precision::Control, budget) || is_proved(Precision::Exact, budget)
}

/// To give old data to a read that meets a write, synthesis adds registers and a multiplexer around the RAM.
fn without_needless_bypasses(mut netlist: Netlist, budget: &mut Budget) -> Netlist {
    let mut builder = netlist.clone().edit();
    for memory in netlist.memories.values_mut().filter(|it| !it.fetches.is_empty() && !it.writes.is_empty()) {
        let mut meetings = Vec::new();
        for (read, write) in memory.fetches.iter().flat_map(|read| memory.writes.iter().map(move |write| (read, write)))
        {
            let is_same_word = builder.binary(Operator::Equal, read.address, write.address);
            meetings.push(builder.all([read.enable, write.enable, is_same_word]));
        }
        let any = builder.any(meetings);
        memory.is_bypass_free = never(&builder, any, budget);
    }
    netlist
}

/// Warns of each large memory that a read keeps out of block RAM.
pub fn warnings(netlist: &Netlist) -> Vec<Problem> {
    if netlist.has_checks() {
        return warnings(&netlist.clone().without_checks());
    }
    let mut warnings = Vec::new();
    for (id, memory) in netlist.used_memories().filter(|(_, memory)| memory.bits() > SMALL_MEMORY_BITS) {
        let Some(read) = blocking_read(netlist, id) else { continue };
        let message = format!("this read keeps `{}`, of {} bits, out of block RAM", memory.name, memory.bits());
        let problem = Problem::warning(Code::BlockRam, message)
            .label(netlist.origins[read].span, "its result is used in the same instant");
        warnings.push(problem.help("give it to `emit next`, or keep it in a variable until after a pause"));
    }
    warnings
}

/// The place of a read whose result is used in the instant in which it is made.
pub fn blocking_read(netlist: &Netlist, memory: MemoryId) -> Option<OriginId> {
    let reads = Some(std::mem::take(&mut netlist.combinational_reads()[memory])).filter(|reads| !reads.is_empty())?;
    let escapes = paths::escapes(netlist);
    // The optimiser may have made another path of it, and then any read will do.
    reads.into_iter().min_by_key(|&read| (!escapes[read], netlist[read].origin)).map(|read| netlist[read].origin)
}
