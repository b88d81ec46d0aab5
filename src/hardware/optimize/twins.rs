//! Merges registers that start alike and take their next value in the same way.

use super::outputs::is_users;
use super::tally::{Rewriting, Tally};
use crate::base::support::HashMap;
use crate::hardware::netlist::{Builder, Cell, Laws, Meaning, Net, Netlist};

/// Cells that are looked through for a register's own value.
const DEEPEST: u32 = 4;
/// A merge can make twins of the registers that come after.
const MOST_ROUNDS: usize = 8;

/// The logic of a register's next value, in prefix order.
#[derive(PartialEq, Eq, Hash)]
enum Step {
    Itself,
    /// What does not depend on the register, as far as was looked.
    Other(Net),
    Cell(Cell, u32),
}

fn describe(netlist: &Netlist, net: Net, itself: Net, depth: u32) -> Vec<Step> {
    let node = &netlist[net];
    if net == itself || depth == DEEPEST {
        return vec![if net == itself { Step::Itself } else { Step::Other(net) }];
    }
    let operands = node.cell.operands().into_iter().flat_map(|operand| describe(netlist, operand, itself, depth + 1));
    let steps: Vec<Step> =
        [Step::Cell(node.cell.map(|_| Net::FALSE), node.width)].into_iter().chain(operands).collect();
    if steps.contains(&Step::Itself) { steps } else { vec![Step::Other(net)] }
}

pub fn merge(mut netlist: Netlist, tally: &mut Tally) -> Netlist {
    for _ in 0..MOST_ROUNDS {
        let mut registers: Vec<_> = netlist.register_nets().collect();
        registers.sort_by_key(|&(id, _)| (!is_users(netlist.registers[id].role), netlist.registers[id].origin));
        let (mut firsts, mut twins) = (HashMap::default(), Vec::new());
        for (id, net) in registers {
            let it = &netlist.registers[id];
            let key = (it.width, it.initial, it.needs_reset, describe(&netlist, it.next, net, 0));
            let first = *firsts.entry(key).or_insert(net);
            twins.extend((first != net).then_some((net, first)));
        }
        if twins.is_empty() {
            break;
        }
        tally.add(Rewriting::MergedTwins, twins.len());
        let mut builder = Builder::new(netlist, Laws::Mapped);
        for (twin, first) in twins {
            builder.tap(Meaning::SameAs, builder[twin].origin, first, false);
            // What the twin stood for together with others is not what the first one is named after.
            builder
                .netlist
                .taps
                .iter_mut()
                .filter(|tap| tap.net == twin && tap.meaning == Meaning::StandsFor)
                .for_each(|tap| tap.meaning = Meaning::SameAs);
            builder.redirect(twin, first);
        }
        netlist = builder.finish();
    }
    netlist
}
