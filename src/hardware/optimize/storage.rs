//! Rewrites the multiplexers in front of each word register as a clear, an enable, and one choice among the distinct
//! values. The first two are pins of an FPGA's flip-flops, and cost no LUT for each bit.

use std::collections::BTreeMap;

use crate::base::support::{HashSet, SecondaryMap};
use crate::hardware::netlist::{Builder, Cell, Meaning, Net, Netlist, Register, RegisterId};

pub fn expose_enables(netlist: Netlist) -> Netlist {
    let fanouts = netlist.fanouts();
    let position = |meaning| if let Meaning::CountLive(position) = meaning { Some(position) } else { None };
    let fixed_counts: HashSet<_> = netlist.taps.iter().filter_map(|tap| position(tap.meaning)).collect();
    let is_storage =
        |register: &Register| register.width > 1 && !register.position.is_some_and(|it| fixed_counts.contains(&it));
    let registers: Vec<RegisterId> =
        netlist.registers.iter().filter(|(_, it)| is_storage(it)).map(|(id, _)| id).collect();
    let mut builder = netlist.edit();
    for id in registers {
        builder.origin = builder.registers[id].origin;
        builder.netlist.registers[id].next = rebuild(&mut builder, id, &fanouts);
    }
    // The next pass sweeps.
    builder.netlist
}

/// The values that can reach `root` through multiplexers that nothing else reads, each with its condition.
fn choices(builder: &mut Builder, root: Net, fanouts: &SecondaryMap<Net, u32>) -> Vec<(Net, Net)> {
    let (mut reached, mut choices) = (BTreeMap::from([(root, vec![Net::TRUE])]), Vec::new());
    while let Some((net, ways)) = reached.pop_last() {
        let (is_private, condition) = (ways.len() == fanouts[net] as usize, builder.any(ways));
        match builder[net].cell {
            Cell::Mux(select, then, otherwise) if is_private => {
                reached.entry(then).or_default().push(builder.and(condition, select));
                reached.entry(otherwise).or_default().push(builder.and_not(condition, select));
            }
            _ => choices.push((condition, net)),
        }
    }
    choices
}

fn rebuild(builder: &mut Builder, id: RegisterId, fanouts: &SecondaryMap<Net, u32>) -> Net {
    let Register { next, initial, .. } = builder.registers[id];
    let mut choices = choices(builder, next, fanouts);
    let mut take = |wanted: Cell| {
        choices.iter().position(|&(_, value)| builder[value].cell == wanted).map(|at| choices.remove(at))
    };
    let (hold, clear) = (take(Cell::Register(id)), take(Cell::Constant(initial)));
    let Some((_, default)) = choices.pop() else { return next };
    // Each select matters only where no choice before it, and neither pin, has decided.
    let (mut data, mut undecided) =
        (default, builder.any(hold.into_iter().chain(clear).chain(choices.iter().copied()).map(|it| it.0)));
    undecided = builder.not(undecided);
    for (condition, value) in choices {
        undecided = builder.or(undecided, condition);
        let select = builder.loose(condition, undecided);
        data = builder.mux(select, value, data);
    }
    if let Some((holds, held)) = hold {
        let care = builder.or(undecided, holds);
        let enable = builder.loose(undecided, care);
        data = builder.mux(enable, data, held);
    }
    if let Some((clears, constant)) = clear {
        let clear = builder.loose(clears, Net::TRUE);
        data = builder.mux(clear, constant, data);
    }
    data
}
