//! The netlist as a Graphviz graph.

use std::fmt::Write;

use super::names::Namer;
use super::options::VerilogOptions;
use super::ports::Ports;
use crate::base::support::names::dot_string;
use crate::base::support::{HashMap, SecondaryMap};
use crate::hardware::netlist::{Cell, Netlist};

pub fn dot(netlist: &Netlist, options: &VerilogOptions) -> String {
    let ports = Ports::new(&netlist.interface, options);
    let inputs: HashMap<_, _> = ports.inputs.iter().cloned().collect();
    let mut namer = Namer::new(netlist, ports.taken.clone());
    let (registers, mut signals, fanouts) = (namer.registers(), SecondaryMap::new(), netlist.fanouts());
    namer.wires(&Vec::from_iter(netlist.nodes.keys().filter(|&net| namer.signal(net).is_some())), &mut signals);
    let mut text = format!(
        "digraph {} {{\n  rankdir=LR;\n  node [fontname=\"sans-serif\", fontsize=11];\n",
        dot_string(&ports.module)
    );
    for (net, node) in netlist.nodes.iter().filter(|&(net, _)| fanouts[net] > 0) {
        let (label, shape) = match node.cell {
            Cell::Constant(value) => (value.to_string(), "plaintext"),
            Cell::Input(pin) => (inputs[&pin].to_string(), "cds"),
            Cell::Register(id) => (registers[id].to_string(), "box3d"),
            Cell::Parameter(id) => (netlist.parameters[id].name.to_string(), "note"),
            Cell::Host { module, .. } => (netlist.hosts[module].name.to_string(), "component"),
            Cell::Lookup(table, _) => (netlist.tables[table].name.to_string(), "cylinder"),
            Cell::Read(memory, _) | Cell::Fetched(memory, _) => {
                (format!("{}: {}", node.cell.name(), netlist.memories[memory].name), "ellipse")
            }
            Cell::Slice(_, low) => (format!("[{}:{low}]", low + node.width - 1), "ellipse"),
            cell => (
                cell.name().to_owned() + &signals[net].as_ref().map_or_else(String::new, |name| format!(": {name}")),
                "ellipse",
            ),
        };
        let place = dot_string(&netlist.origins.line(namer.signal(net).unwrap_or(node.origin)));
        let _ = writeln!(text, "  n{} [label={}, shape={shape}, tooltip={place}];", net.0, dot_string(&label));
        for (index, operand) in node.cell.operands().into_iter().enumerate() {
            let role = match node.cell {
                Cell::Mux(..) => ["select", "1", "0"][index],
                Cell::Binary(op, ..) if !op.commutes() => ["a", "b"][index],
                _ => "",
            };
            let thickness = if netlist[operand].width > 1 { 3 } else { 1 };
            let _ = writeln!(text, "  n{} -> n{} [headlabel=\"{role}\", penwidth={thickness}];", operand.0, net.0);
        }
        if let Cell::Register(id) = node.cell {
            let _ =
                writeln!(text, "  n{} -> n{} [style=dashed, constraint=false];", netlist.registers[id].next.0, net.0);
        }
        if let Cell::Read(memory, _) | Cell::Fetched(memory, _) = node.cell {
            let _ = writeln!(text, "  memory{} -> n{} [penwidth=3];", memory.0, net.0);
        }
    }
    for (id, memory) in netlist.used_memories() {
        let _ = writeln!(text, "  memory{} [label={}, shape=cylinder];", id.0, dot_string(&memory.name));
        text.extend(
            memory.port_nets().map(|net| format!("  n{} -> memory{} [style=dashed, constraint=false];\n", net.0, id.0)),
        );
    }
    for (index, ((_, name), (_, net))) in ports.outputs.iter().zip(&netlist.outputs).enumerate() {
        let _ = writeln!(
            text,
            "  out{index} [label={}, shape=cds];\n  n{} -> out{index};",
            dot_string(&name.to_string()),
            net.0
        );
    }
    text + "}\n"
}
