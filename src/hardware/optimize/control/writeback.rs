//! Puts a region's network back into the netlist, each LUT as a small formula.

use super::network::{CLEAR, DATA, ENABLE, HELD, Kind, Network, NodeId};
use super::region::Region;
use super::table::Formula;
use crate::base::support::HashMap;
use crate::hardware::netlist::{Builder, Net, Operator};

/// Gives the net of each live node.
pub fn write(network: &Network, region: &Region, builder: &mut Builder) -> HashMap<NodeId, Net> {
    let (mut nets, mut registers) = (HashMap::<NodeId, Net>::default(), Vec::new());
    for &id in &network.order {
        let node = &network[id];
        let fanins: Vec<Net> = node.fanins.iter().map(|fanin| nets[fanin]).collect();
        builder.origin = node.origin;
        let net = match node.kind {
            Kind::Input(input) => region.inputs[input].0,
            // The registers are new ones, since the nets of the old may be redirected.
            Kind::Flop(flop) => {
                let old = region.flops[flop].register;
                let (register, output) = builder.register(1, old.initial, old.role);
                registers.push((register, network.flops[flop].1));
                output
            }
            Kind::Pins => {
                let running = builder.mux(fanins[ENABLE], fanins[DATA], fanins[HELD]);
                let cleared = builder.word(u64::from(node.table.given(CLEAR, true).0 != 0), 1);
                builder.mux(fanins[CLEAR], cleared, running)
            }
            Kind::Lut | Kind::Driver | Kind::Control => gates(&node.table.formula(), &fanins, builder),
        };
        nets.insert(id, net);
    }
    registers.into_iter().for_each(|(register, pins)| builder.netlist.registers[register].next = nets[&pins]);
    region.sinks.iter().zip(&network.sinks).for_each(|(sink, driver)| builder.redirect(sink.net, nets[driver]));
    nets
}

fn gates(formula: &Formula, fanins: &[Net], builder: &mut Builder) -> Net {
    let (op, parts) = match formula {
        Formula::Constant(value) => return builder.word((*value).into(), 1),
        Formula::Variable(variable) => return fanins[*variable],
        Formula::Not(inner) => {
            let inner = gates(inner, fanins, builder);
            return builder.not(inner);
        }
        Formula::And(parts) => (Operator::And, parts),
        Formula::Or(parts) => (Operator::Or, parts),
        Formula::Xor(parts) => (Operator::Xor, parts),
    };
    let (a, b) = (gates(&parts[0], fanins, builder), gates(&parts[1], fanins, builder));
    builder.binary(op, a, b)
}
