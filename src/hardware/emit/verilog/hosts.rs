//! Undefined host functions and procedures: their instances, and shells for the user to fill in.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::expressions::{Binding, dimension, literal};
use super::{VerilogOptions, Writer, banner, port_declaration, port_list, timescale};
use crate::base::support::{HashSet, Name};
use crate::hardware::emit::keywords::spelled;
use crate::hardware::emit::names::{claim, reserved_words};
use crate::hardware::emit::ports::Ports;
use crate::hardware::netlist::{Cell, HostId, HostModule, Net, Netlist, Parameter};

/// The Verilog names of a host module and of its ports.
struct HostNames {
    module: Name,
    inputs: Vec<Name>,
    outputs: Vec<Name>,
}

/// Names the host modules apart: a function and a procedure may have one name, and one function several widths. A
/// procedure that changes no variable has no effect in hardware, and gets no module.
fn name_hosts(netlist: &Netlist, options: &VerilogOptions) -> BTreeMap<HostId, HostNames> {
    let mut for_ports = reserved_words(options);
    for_ports.reserve(&Ports::module_name(&netlist.interface, options));
    let mut for_modules = for_ports.clone();
    let mut hosts: Vec<_> = netlist.hosts.iter().filter(|(_, host)| !host.outputs.is_empty()).collect();
    // A name that is free goes before one that must be changed.
    let mut seen = HashSet::default();
    hosts.sort_by_cached_key(|(_, host)| for_modules.contains(&host.name) || !seen.insert(&host.name));
    let name = |(id, host): (HostId, &HostModule)| {
        let (module, mut taken) = (claim(&mut for_modules, &host.name), for_ports.clone());
        taken.reserve(&module);
        let mut ports = |pins: &[Parameter]| pins.iter().map(|pin| claim(&mut taken, &pin.name)).collect();
        (id, HostNames { module, inputs: ports(&host.inputs), outputs: ports(&host.outputs) })
    };
    hosts.into_iter().map(name).collect()
}

/// `None` if the design needs no host module.
pub fn host_shells(netlist: &Netlist, options: &VerilogOptions) -> Option<String> {
    let top = Ports::module_name(&netlist.interface, options);
    let mut shells = String::new();
    for (id, HostNames { module, inputs, outputs }) in name_hosts(netlist, options) {
        let host = &netlist.hosts[id];
        let declare = |direction, pins: &[Parameter], names: &[Name]| -> Vec<String> {
            pins.iter()
                .zip(names)
                .map(|(pin, name)| {
                    port_declaration(direction, "wire", pin.ty.is_signed(), &dimension(pin.ty.width()), name)
                })
                .collect()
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
             {}// verilator lint_off DECLFILENAME\n{shells}\n// verilator lint_on DECLFILENAME\n",
            banner(netlist),
            timescale(options)
        )
    })
}

impl Writer<'_> {
    /// Each call is given by those of its outputs that are read.
    pub(super) fn host_instances(&mut self, mut calls: Vec<Vec<Net>>) {
        calls.sort_unstable();
        self.section("Host functions and procedures", !calls.is_empty());
        let names = name_hosts(self.netlist, self.options);
        for call in calls {
            let node = self.netlist[call[0]];
            let Cell::Host { module, arguments, .. } = node.cell else { continue };
            let host = &self.netlist.hosts[module];
            let HostNames { module: module_name, inputs, outputs } = &names[&module];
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
                inputs.iter().chain(outputs).zip(nets).map(|(pin, net)| format!(".{}({net})", spelled(pin))).collect();
            let instance = self.namer.taken.fresh(&format!("{}_call", host.name));
            self.statement(
                1,
                &format!("{} {instance} ({});", spelled(module_name), connections.join(", ")),
                Some(self.at(node.origin)),
            );
        }
    }
}
