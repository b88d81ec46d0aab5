//! Counts that are computed at run time. A group is one register, which is loaded and goes down.

use super::{Controls, Count, groups, list_counts, take};
use crate::base::support::HashMap;
use crate::hardware::netlist::{Builder, Meaning, Net, Netlist, Operator, Position, Role};
use crate::hardware::optimize::tally::{Rewriting, Tally};

#[derive(Clone, Copy)]
struct Computed {
    /// Its own register, for which the low bits of the shared one can stand.
    register: Net,
    load: Net,
}

pub fn share_computed(mut netlist: Netlist, tally: &mut Tally) -> Netlist {
    let placed = netlist.register_nets().filter_map(|(id, net)| Some((netlist.registers[id].position?, net)));
    let registers: HashMap<Position, Net> = placed.collect();
    let counts = take(&mut netlist, |_, tap| {
        let Meaning::CountLoad(position) = tap.meaning else { return None };
        // Where folding has left no register, the count is seen through a constant.
        let register = registers.get(&position).copied().unwrap_or(Net::FALSE);
        Some((register, Computed { register, load: tap.net }))
    });
    if counts.is_empty() {
        return netlist;
    }
    let mut builder = netlist.edit();
    let mut redirections = Vec::new();
    for group in groups(&builder, |position| counts.get(&position).copied()) {
        tally.add(Rewriting::SharedComputedCount, group.len() - 1);
        let shared = build(&mut builder, &group);
        for Computed { register, .. } in group.iter().map(|count| count.own) {
            redirections.push((register, builder.slice(shared, 0, builder.width(register))));
        }
    }
    redirections.into_iter().for_each(|(register, bits)| builder.redirect(register, bits));
    builder.finish()
}

fn build(builder: &mut Builder, group: &[Count<Computed>]) -> Net {
    let Controls { restarts, holds, is_live } = Controls::of(group, builder);
    let width = group.iter().map(|count| builder.width(count.own.register)).max().expect("a group has a count");
    let (id, value) = builder.register(width, 0, Role::DownCount);
    builder.netlist.registers[id].forgo_reset();
    list_counts(builder, value, group);

    let mut loads: Vec<(Net, Net)> =
        group.iter().map(|it| (it.live, builder.resize(it.own.load, width, false))).collect();
    loads.sort_by_key(|load| load.1);
    let load = builder.first_of(&loads, loads[loads.len() - 1].1);
    let (changes, goes_on) = (builder.not(holds), builder.not(restarts));
    let if_enabled = builder.and(is_live, changes);
    let (enable, is_running) = (builder.loose(changes, is_live), builder.loose(goes_on, if_enabled));
    // With the select as its operand, a LUT of the adder has an input to spare for the load.
    let minus_one = builder.resize(is_running, width, true);
    let stepped = builder.binary(Operator::Add, value, minus_one);
    let taken = builder.mux(is_running, stepped, load);
    builder.netlist.registers[id].next = builder.mux(enable, taken, value);
    value
}
