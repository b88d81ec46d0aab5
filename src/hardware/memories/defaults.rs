//! Drops the choice between a clocked read and its shadow, where the shadow is never seen: a program seldom looks at
//! a variable before it has loaded it.
//!
//! Without the choice the port shows a stale word, or `x`. So the proof is in three-valued logic, as a Verilog simulator
//! is: a word that is unknown whenever the shadow was chosen must never reach an output, a register or a memory.

use super::never;
use crate::base::support::{EntityRef, HashSet, SecondaryMap};
use crate::hardware::netlist::{Builder, Cell, Laws, Net, Netlist, Rails};
use crate::hardware::prove::Budget;

/// A multiplexer that gives `word` when `select` is `level`.
#[derive(Clone, Copy)]
struct Choice {
    net: Net,
    word: Net,
    select: Net,
    level: bool,
}

pub fn drop_unseen(netlist: Netlist, budget: &mut Budget) -> Netlist {
    let choice = |net: Net| match netlist[net].cell {
        Cell::Mux(select, word, _) if netlist.is_fetched(word) => Some(Choice { net, word, select, level: true }),
        Cell::Mux(select, _, word) if netlist.is_fetched(word) => Some(Choice { net, word, select, level: false }),
        _ => None,
    };
    // Each is tried with those before it, since two unknown bits may meet.
    let mut dropped = Vec::new();
    for candidate in netlist.nodes.keys().filter_map(choice) {
        dropped.push(candidate);
        if budget.left() == 0 || !is_unseen(&netlist, &dropped, budget) {
            dropped.pop();
        }
    }
    let mut builder = Builder::new(netlist, Laws::Mapped);
    dropped.into_iter().for_each(|choice| builder.redirect(choice.net, choice.word));
    builder.finish().without_idle_ports()
}

fn is_unseen(netlist: &Netlist, dropped: &[Choice], budget: &mut Budget) -> bool {
    let is_dropped: HashSet<Net> = dropped.iter().map(|choice| choice.net).collect();
    let selects = dropped.iter().map(|choice| choice.select);
    let live = netlist.cone_within(netlist.observed().chain(selects), |net| !is_dropped.contains(&net));
    let (mut builder, mut known) = (netlist.clone().edit(), SecondaryMap::with_default(Net::TRUE));
    for (net, node) in netlist.nodes.iter() {
        known[net] = match dropped.iter().find(|choice| choice.net == net) {
            Some(&Choice { select, level: true, .. }) => builder.and(known[select], select),
            Some(&Choice { select, .. }) => builder.and_not(known[select], select),
            None if node.cell.operands().iter().all(|&operand| known[operand] == Net::TRUE) => Net::TRUE,
            None => builder.knowledge(node.cell, &|value| Rails { value, known: known[value] }),
        };
    }
    // What only a dropped shadow takes is no longer there.
    let seen = netlist.uses(|_| Net::TRUE).into_iter().filter(|&(net, _)| live[net.index()]);
    let faults: Vec<Net> = seen.map(|(net, matters)| builder.and_not(matters, known[net])).collect();
    let any = builder.any(faults);
    never(&builder, any, budget)
}
