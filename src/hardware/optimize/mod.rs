//! Makes a circuit smaller, counting in four-input LUTs. Every pass keeps the outputs, from reset, for all inputs
//! with which the program is constructive.
//!
//! The passes start from what the source knows and a netlist optimiser cannot see: which pauses and counts exclude
//! each other, and when a register's value does not matter.

mod control;
mod counters;
mod storage;

use crate::hardware::netlist::{Laws, Netlist, Register, Role, narrow};

/// How hard to work for a small circuit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Optimization {
    /// `-O0`: one register for each pause, and binary counters.
    None,
    /// Every pass, with as little as a tenth of the budget. A simulation uses this, so that it starts at once.
    Quick,
    /// `-O1`: every pass, with budgets that keep it near linear.
    #[default]
    Full,
    /// `-O2`: the same passes, with forty times the budget.
    Thorough,
}

/// The widest counter that is worth trying as single bits, and the largest netlist for which a second try is cheap.
const WIDEST_SPLIT_COUNTER: u32 = 4;
const CELLS_FOR_A_SECOND_TRY: usize = 250;
/// Past this size `Quick` gets an ever smaller share of the budget.
const CELLS_THAT_ARE_QUICK_ANYWAY: usize = 200;

pub fn optimize(netlist: Netlist, optimization: Optimization) -> Netlist {
    let percent = match optimization {
        Optimization::Quick => (100 * CELLS_THAT_ARE_QUICK_ANYWAY / netlist.nodes.len()).clamp(10, 100) as u64,
        Optimization::Thorough => 4000,
        _ => 100,
    };
    // The word registers go first: they leave their enables and clears loose, for the control logic to choose.
    let netlist = storage::expose_enables(netlist);
    let attempt = |netlist: Netlist, widest_split| {
        let (netlist, luts) = control::simplify(counters::share_and_encode(netlist, widest_split), percent);
        (luts + counters::pin_luts(&netlist), netlist)
    };
    // As a word a counter has looser pins; as single bits, more can be known of it. Either may win.
    let is_narrow_count =
        |register: &Register| register.role == Role::Count && (2..=WIDEST_SPLIT_COUNTER).contains(&register.width);
    let tries_again = netlist.nodes.len() <= CELLS_FOR_A_SECOND_TRY * (percent as usize / 100).max(1)
        && netlist.registers.values().any(is_narrow_count);
    let split = tries_again.then(|| attempt(netlist.clone(), WIDEST_SPLIT_COUNTER));
    let whole = attempt(netlist, 1);
    let (_, smallest) = split.filter(|split| split.0 < whole.0).unwrap_or(whole);
    // Control that turned out to be constant can leave words with fewer bits that matter.
    narrow(smallest, Laws::Mapped)
}
