//! Makes a circuit smaller, counting in four-input LUTs. Every pass keeps the outputs, from reset, for all inputs
//! with which the program is constructive.
//!
//! The passes start from what the source knows and a netlist optimiser cannot see: which pauses and counts exclude
//! each other, and when a register's value does not matter.

mod control;
mod counters;
mod delay;
mod outputs;
mod tally;
mod twins;
mod words;

pub use self::tally::{Rewriting, Tally};
use self::words::{fields, operators, storage};
use crate::hardware::netlist::{Laws, Meaning, Netlist, Register, Role, narrow};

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

pub fn optimize(mut netlist: Netlist, optimization: Optimization, tally: &mut Tally) -> Netlist {
    let percent = match optimization {
        Optimization::Quick => (100 * CELLS_THAT_ARE_QUICK_ANYWAY / netlist.nodes.len()).clamp(10, 100) as u64,
        Optimization::Thorough => 4000,
        _ => 100,
    };
    // Netlist text may have been optimised before. With every reset back, no pass need know which had gone.
    netlist.registers.values_mut().for_each(|register| register.needs_reset = true);
    netlist = outputs::connect_to_registers(netlist, tally);
    // The words go first: they leave their selects, enables and clears loose, for the control logic to choose.
    if has_data(&netlist) {
        netlist = fields::split_choices(netlist, tally);
        netlist = operators::share(netlist, tally);
        netlist = counters::share_computed(netlist, tally);
        netlist = storage::loosen(netlist, percent, tally);
    }
    let mut attempt = |netlist: Netlist, widest_split| {
        let (netlist, luts) = control::simplify(counters::share_constant(netlist, widest_split, tally), percent, tally);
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
    counters::gather_rows(twins::merge(narrow(smallest, Laws::Mapped), tally))
}

/// Whether there are words beside those of constant counts.
fn has_data(netlist: &Netlist) -> bool {
    let is_data_register = |register: &Register| register.width > 1 && register.role == Role::Data;
    let has_word_ports = netlist.interface.ports.values().any(|port| port.ty.is_some());
    let has_computed_counts = netlist.tapped(|meaning| matches!(meaning, Meaning::CountLoad(_))).next().is_some();
    has_word_ports || has_computed_counts || netlist.registers.values().any(is_data_register)
}
