//! Once the control logic is settled, a row of flip-flops that only pass a 1 along becomes one shift register. It is
//! the same circuit, in a line of Verilog.

use crate::base::support::HashSet;
use crate::hardware::netlist::{Builder, Laws, Meaning, Net, Netlist, Operator, Role};

/// Two flip-flops read as well apart.
const SHORTEST: usize = 3;

pub fn gather_rows(netlist: Netlist) -> Netlist {
    let has_other_names: HashSet<Net> = netlist.tapped(|meaning| meaning == Meaning::SameAs).collect();
    let mut markers: Vec<_> = netlist.register_nets().map(|(id, net)| (netlist.registers[id], net)).collect();
    markers.retain(|(it, net)| matches!(it.role, Role::Step(_) | Role::LastStep) && !has_other_names.contains(net));
    markers.sort_by_key(|(it, _)| (it.origin, it.role));
    let mut rows: Vec<_> = markers.chunk_by(|(a, net), (b, _)| a.origin == b.origin && b.next == *net).collect();
    rows.retain(|row| {
        row.len() >= SHORTEST && row[0].0.role == Role::Step(1) && row.iter().all(|it| it.0.initial == 0)
    });
    if rows.is_empty() {
        return netlist;
    }
    let mut builder = Builder::new(netlist, Laws::Mapped);
    for row in rows {
        let (first, width) = (row[0].0, row.len() as u32);
        builder.origin = first.origin;
        let (id, word) = builder.register(width, 0, Role::Row);
        let kept = builder.slice(word, 0, width - 1);
        builder.netlist.registers[id].next = builder.binary(Operator::Concat, kept, first.next);
        for (place, &(_, marker)) in (0..).zip(row) {
            let bit = builder.slice(word, place, 1);
            builder.redirect(marker, bit);
        }
    }
    builder.finish()
}
