//! Drops the stored value from a read of `?S` that only happens while S is present, as in `await S; x := ?S`. With
//! the last such read, the register that stores the value goes too.

use super::{Cell, Net, Netlist, Node, Operator};

/// Gates looked at to show that one net implies another.
const MOST_GATES: u32 = 200;

/// Resolves the loose cells that the circuit stage leaves: 1 where their condition plainly implies their value.
pub fn read_present_values(netlist: Netlist) -> Netlist {
    let resolve = |(net, node): (Net, &Node)| match node.cell {
        Cell::Loose { value, care } => {
            Some((net, if implies(&netlist, care, value, &mut { MOST_GATES }) { Net::TRUE } else { value }))
        }
        _ => None,
    };
    let resolved: Vec<(Net, Net)> = netlist.nodes.iter().filter_map(resolve).collect();
    if resolved.is_empty() {
        return netlist;
    }
    let mut builder = netlist.edit();
    resolved.into_iter().for_each(|(net, source)| builder.redirect(net, source));
    builder.finish()
}

fn implies(netlist: &Netlist, cause: Net, effect: Net, gates_left: &mut u32) -> bool {
    *gates_left = gates_left.saturating_sub(1);
    match netlist[cause].cell {
        _ if cause == effect => true,
        // Cells come after their operands, so an earlier one cannot be made from `effect`.
        _ if cause < effect || *gates_left == 0 => false,
        Cell::Binary(Operator::And, a, b) => [a, b].into_iter().any(|part| implies(netlist, part, effect, gates_left)),
        Cell::Binary(Operator::Or, a, b) => [a, b].into_iter().all(|part| implies(netlist, part, effect, gates_left)),
        _ => false,
    }
}
