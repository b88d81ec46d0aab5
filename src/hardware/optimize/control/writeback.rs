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
            Kind::Input(input) => region.inputs[input].net,
            // The registers are new ones, since the nets of the old may be redirected.
            Kind::Flop(flop) => {
                let old = region.flops[flop].register;
                let (register, output) = builder.register(1, old.initial, old.role);
                for &(meaning, origin) in region.meanings.get(&region.flops[flop].output.gate()).into_iter().flatten() {
                    builder.tap(meaning, origin, output, false);
                }
                registers.push((register, network.flops[flop].1));
                output
            }
            Kind::Pins => {
                let running = builder.mux(fanins[ENABLE], fanins[DATA], fanins[HELD]);
                let cleared = builder.word(u64::from(node.table.given(CLEAR, true).0 != 0), 1);
                builder.mux(fanins[CLEAR], cleared, running)
            }
            Kind::Lut | Kind::Driver | Kind::Control => gates(&node.table.formula(), false, &fanins, builder),
        };
        nets.insert(id, net);
    }
    registers.into_iter().for_each(|(register, pins)| builder.netlist.registers[register].next = nets[&pins]);
    region.sinks.iter().zip(&network.sinks).for_each(|(sink, driver)| builder.redirect(sink.net, nets[driver]));
    nets
}

/// The inverters that it takes to write the formula, or its inverse, with each one pushed down to a variable.
fn inverters(formula: &Formula, is_inverted: bool) -> usize {
    match formula {
        Formula::Constant(_) => 0,
        Formula::Variable(_) => is_inverted.into(),
        Formula::Not(inner) => inverters(inner, !is_inverted),
        Formula::And(parts) | Formula::Or(parts) => parts.iter().map(|part| inverters(part, is_inverted)).sum(),
        Formula::Xor(parts) => inverters(&parts[0], false) + inverters(&parts[1], is_inverted),
    }
}

/// By De Morgan's laws, where that reads more easily.
fn gates(formula: &Formula, is_inverted: bool, fanins: &[Net], builder: &mut Builder) -> Net {
    let (op, parts) = match formula {
        Formula::Constant(value) => return builder.word((*value != is_inverted).into(), 1),
        Formula::Variable(variable) if !is_inverted => return fanins[*variable],
        Formula::Not(inner) => return gates(inner, !is_inverted, fanins, builder),
        Formula::And(parts) | Formula::Or(parts)
            if !is_inverted || inverters(formula, true) <= inverters(formula, false) + 1 =>
        {
            (if matches!(formula, Formula::And(_)) != is_inverted { Operator::And } else { Operator::Or }, parts)
        }
        Formula::Xor(parts) if !is_inverted => (Operator::Xor, parts),
        _ => {
            let upright = gates(formula, false, fanins, builder);
            return builder.not(upright);
        }
    };
    let [a, b] = [0, 1].map(|side| gates(&parts[side], is_inverted, fanins, builder));
    builder.binary(op, a, b)
}
