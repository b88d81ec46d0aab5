//! Assertions and assumptions, with the checker that computes them. Synthesis skips all of it.

use std::fmt::Write;

use super::Writer;
use super::comments::cited;
use super::expressions::{Binding, dimension};
use super::outputs::Output;
use crate::base::model::{Check, CheckKind, Origins};
use crate::base::support::HashSet;
use crate::hardware::emit::names::Namer;
use crate::hardware::emit::ports::{Ports, Selection};
use crate::hardware::netlist::{Cell, Netlist, Pin};

/// What a simulator prints between the name of the instance and the number of the instant. It needs no escapes.
fn announcement(check: Check, origins: &Origins) -> String {
    let origin = &origins[check.origin];
    let noun = if check.kind == CheckKind::Assumption { "assumption" } else { "assertion" };
    let path = origins.path(origin.instance);
    let instance = if path.is_empty() { path } else { format!(" in {path}") };
    let text =
        format!("the {noun} at {}:{}{instance} fails in instant ", origins.line(check.origin), origin.place.column);
    text.replace(|c: char| !matches!(c, ' '..='~') || "\"\\%".contains(c), "?")
}

/// The check whose failure a simulator announces on `line`, and the instant.
pub fn failed_check(netlist: &Netlist, line: &str) -> Option<(Check, u64)> {
    let instant = |check| line.split_once(&announcement(check, &netlist.origins))?.1.trim().parse().ok();
    netlist.checks().into_iter().find_map(|(check, _)| Some((check, instant(check)?)))
}

impl Writer<'_> {
    pub(super) fn checker(&mut self, checker: &Netlist, outputs: &[Output]) {
        self.text.push_str("\n`ifndef SYNTHESIS\n");
        self.comment(
            1,
            "The assertions and assumptions. They read the ports, and keep their own copy of what else they",
        );
        self.comment(1, "watch, so that the circuit above keeps nothing for their sake.");
        let ports = self.ports_read_by(checker, outputs);
        let mut namer = Namer::new(checker, std::mem::take(&mut self.namer.taken));
        namer.prefix = "check_";
        let mut writer = Writer::new(checker, self.options, ports, namer, self.parameters.clone());
        writer.body(&[]);
        writer.checks();
        writer.tie_off_unused();
        self.text += &writer.text;
        self.text.push_str("`endif\n");
    }

    /// To the checker an output is an input. A registered one comes too late, and gets a wire.
    fn ports_read_by(&mut self, checker: &Netlist, outputs: &[Output]) -> Ports {
        let pin_of = |cell: Cell| if let Cell::Input(pin) = cell { Some(pin) } else { None };
        let read: HashSet<Pin> = checker.nodes.values().filter_map(|node| pin_of(node.cell)).collect();
        let mut ports = self.ports.clone();
        for ((pin, selection), output) in std::mem::take(&mut ports.outputs).into_iter().zip(outputs) {
            if !read.contains(&pin) || checker.interface.ports[pin.port()].direction.is_input() {
                continue;
            }
            let mut selection = selection;
            if self.options.registered_outputs {
                let name = self.namer.taken.fresh(&format!("check_{}", selection.identifier()));
                let sign = if output.is_signed { "signed " } else { "" };
                let value = self.expressions.reference(output.net, Binding::Choice);
                self.statement(1, &format!("wire {sign}{}{name} = {value};", dimension(selection.width)), None);
                selection = Selection { port: name, low: None, width: selection.width };
            }
            ports.inputs.push((pin, selection));
        }
        ports.inputs.retain(|(pin, _)| read.contains(pin));
        ports
    }

    fn checks(&mut self) {
        let (origins, enable) = (&self.netlist.origins, self.ports.clock_enable.clone());
        let mut failures = Vec::new();
        self.section("Each is 1 where it fails", true);
        for (check, net) in self.netlist.checks() {
            let stem = origins.qualified(origins[check.origin].instance, origins.name(check.origin), "_");
            let (name, value) =
                (self.namer.taken.fresh(&format!("{stem}_fails")), self.expressions.reference(net, Binding::Choice));
            self.comment(1, &format!("At {}", cited(origins, check.origin)));
            self.statement(1, &format!("wire {name} = {value};"), None);
            failures.push((check, name));
        }

        self.text.push_str("\n`ifdef FORMAL\n");
        self.open_block(&[], enable.as_deref());
        failures
            .iter()
            .for_each(|(check, name)| self.statement(3, &format!("{} (!{name});", check.kind.keyword()), None));
        self.text.push_str("    end\n`else\n");

        let instant = self.namer.taken.fresh("check_instant");
        let _ = writeln!(self.text, "  reg [63:0] {instant};\n  initial {instant} = 64'd1;");
        self.open_block(&[], enable.as_deref());
        self.statement(3, &format!("{instant} <= {instant} + 64'd1;"), None);
        for (check, name) in failures {
            let message = announcement(check, origins);
            let _ = writeln!(self.text, "      if ({name}) begin\n        $display(\"%m: {message}%0d\", {instant});");
            self.text.push_str("        $stop;\n      end\n");
        }
        self.text.push_str("    end\n`endif\n");
    }
}
