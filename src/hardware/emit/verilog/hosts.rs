//! Undefined host functions and procedures: their instances, and shells for the user to fill in.

use std::fmt::Write;

use super::expressions::{Binding, dimension, literal};
use super::{VerilogOptions, Writer, banner, port_declaration, port_list};
use crate::base::support::Name;
use crate::hardware::emit::keywords::spelled;
use crate::hardware::emit::names::{Ports, claim, reserved_words};
use crate::hardware::netlist::{Cell, HostModule, Net, Netlist, Parameter};

/// The Verilog names of a host module, of its inputs and of its outputs.
fn names(host: &HostModule, top: &str) -> (Name, Vec<Name>, Vec<Name>) {
    let mut taken = reserved_words();
    taken.reserve(top);
    let module = claim(&mut taken, &host.name);
    let inputs = host.inputs.iter().map(|pin| claim(&mut taken, &pin.name)).collect();
    (module, inputs, host.outputs.iter().map(|pin| claim(&mut taken, &pin.name)).collect())
}

/// `None` if the design needs no host module. A procedure that changes no variable has no effect in hardware.
pub fn host_shells(netlist: &Netlist, options: &VerilogOptions) -> Option<String> {
    let top = Ports::module_name(&netlist.interface, options);
    let mut shells = String::new();
    for host in netlist.hosts.values().filter(|host| !host.outputs.is_empty()) {
        let (module, inputs, outputs) = names(host, &top);
        let declare = |direction, pins: &[Parameter], names: &[Name]| -> Vec<String> {
            pins.iter().zip(names).map(|(pin, name)| port_declaration(direction, "wire", Some(pin.ty), name)).collect()
        };
        let ports = [declare("input", &host.inputs, &inputs), declare("output", &host.outputs, &outputs)].concat();
        let _ = writeln!(shells, "\nmodule {} {};", spelled(&module), port_list(&ports));
        for (pin, name) in host.outputs.iter().zip(&outputs) {
            let _ = writeln!(shells, "  assign {} = {};  // To be written.", spelled(name), literal(0, pin.ty.width()));
        }
        if !inputs.is_empty() {
            let sink = (1..)
                .map(|count| format!("unused{}", "_".repeat(count - 1)))
                .find(|name| !inputs.contains(&name.into()));
            let inputs: Vec<String> = inputs.iter().map(|name| spelled(name)).collect();
            let _ = writeln!(shells, "  wire {} = &{{1'b0, {}}};", sink.unwrap_or_default(), inputs.join(", "));
        }
        shells.push_str("endmodule\n");
    }
    (!shells.is_empty()).then(|| {
        format!(
            "// {} This file is yours: it is never overwritten.\n\
             // Each module stands for a host function or procedure of {top}, and must be combinational.\n\n\
             // verilator lint_off DECLFILENAME\n{shells}\n// verilator lint_on DECLFILENAME\n",
            banner(netlist)
        )
    })
}

impl Writer<'_> {
    /// Each call is given by those of its outputs that are read.
    pub(super) fn host_instances(&mut self, mut calls: Vec<Vec<Net>>) {
        calls.sort_unstable();
        self.section("Host functions and procedures", !calls.is_empty());
        for call in calls {
            let node = self.netlist[call[0]];
            let Cell::Host { module, arguments, .. } = node.cell else { continue };
            let host = &self.netlist.hosts[module];
            let (module_name, inputs, outputs) = names(host, &self.ports.module);
            let mut nets: Vec<String> = self
                .netlist
                .arguments(arguments)
                .into_iter()
                .map(|net| self.expressions.reference(net, Binding::Choice))
                .collect();
            for (output, pin) in (0..).zip(&host.outputs) {
                let net = call.iter().find(|&&net| self.netlist[net].cell == Cell::Host { module, output, arguments });
                let name = net.and_then(|&net| self.expressions.names[net].clone()).unwrap_or_else(|| {
                    let name = self.namer.taken.fresh("unused_result");
                    self.statement(1, &format!("wire {}{name};", dimension(pin.ty.width())), None);
                    name
                });
                nets.push(name.into());
            }
            let connections: Vec<String> =
                inputs.iter().chain(&outputs).zip(nets).map(|(pin, net)| format!(".{}({net})", spelled(pin))).collect();
            let instance = self.namer.taken.fresh(&format!("{}_call", host.name));
            self.statement(
                1,
                &format!("{} {instance} ({});", spelled(&module_name), connections.join(", ")),
                Some(node.origin),
            );
        }
    }
}
