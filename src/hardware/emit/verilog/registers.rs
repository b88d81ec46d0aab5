//! The clocked part of the module. A register's multiplexers are written as `if` branches, the form in which
//! synthesis finds enables and synchronous clears.

use super::expressions::{Binding, dimension, literal};
use super::{Output, Writer};
use crate::base::model::{PortId, Relation};
use crate::base::support::{HashMap, SecondaryMap};
use crate::hardware::emit::keywords::spelled;
use crate::hardware::netlist::{Cell, Net, Netlist, Pin, Register, RegisterId, Role};

/// Longer chains of multiplexers are left to wires.
const MOST_BRANCHES: usize = 12;

impl Netlist {
    fn registers_in_source_order(&self) -> Vec<(RegisterId, &Register)> {
        let mut registers: Vec<_> = self.registers.iter().collect();
        registers.sort_by_key(|(_, register)| register.origin);
        registers
    }
}

impl Writer<'_> {
    /// Marks the multiplexers that become branches: those that only one register's chain reads.
    pub(super) fn branching_cells(&self, fanouts: &SecondaryMap<Net, u32>) -> SecondaryMap<Net, bool> {
        let mut is_branch = SecondaryMap::new();
        for register in self.netlist.registers.values() {
            let mut net = register.next;
            for _ in 0..MOST_BRANCHES {
                let Cell::Mux(_, _, otherwise) = self.netlist[net].cell else { break };
                if fanouts[net] > 1 || self.namer.is_signal(net) {
                    break;
                }
                (is_branch[net], net) = (true, otherwise);
            }
        }
        is_branch
    }

    pub(super) fn declare_registers(&mut self) {
        self.section("State", !self.netlist.registers.is_empty());
        for (id, register) in self.netlist.registers_in_source_order() {
            let initial = format!(" = {}", literal(register.initial, register.width));
            let initial = if self.options.no_initial_values { "" } else { &initial };
            let line = format!("reg {}{}{initial};", dimension(register.width), self.registers[id]);
            if register.role == Role::ShiftedCount && register.width > 1 {
                self.statement(
                    1,
                    "// This counts by shifting, which takes less logic than adding: its states are not numbers.",
                    None,
                );
            }
            self.statement(1, &line, Some(register.origin));
        }
    }

    fn reset_is_active(&self) -> String {
        format!("{}{}", if self.options.reset.is_active_low() { "!" } else { "" }, self.ports.reset)
    }

    pub(super) fn clocked_block(&mut self, outputs: &[&Output]) {
        let (reset, enable) = (self.ports.reset.clone(), self.ports.clock_enable.clone());
        let registers = self.netlist.registers_in_source_order();
        if registers.is_empty() {
            self.unused.extend(enable.iter().map(ToString::to_string));
            self.unused.extend(["clk".to_owned(), reset.to_string()].into_iter().filter(|_| outputs.is_empty()));
        } else {
            let initial = registers
                .iter()
                .map(|&(id, it)| format!("{} <= {};", self.registers[id], literal(it.initial, it.width)));
            self.open_block("Next state", initial.collect(), enable.as_deref());
            registers.into_iter().for_each(|(id, register)| self.update(id, register.next));
            self.text.push_str("    end\n");
        }
        if !outputs.is_empty() {
            let cleared = outputs
                .iter()
                .map(|output| format!("{} <= {};", output.name, literal(0, self.netlist[output.net].width)));
            self.open_block("Outputs", cleared.collect(), None);
            for output in outputs {
                let is_done = Some(&output.name) == self.ports.done.as_ref();
                let guard =
                    enable.as_ref().filter(|_| is_done).map_or_else(String::new, |enable| format!("if ({enable}) "));
                let line = format!("{guard}{} <= {};", output.name, self.output_value(output));
                self.statement(3, &line, None);
            }
            self.text.push_str("    end\n");
        }
    }

    fn open_block(&mut self, title: &str, on_reset: Vec<String>, enable: Option<&str>) {
        self.section(title, true);
        let edge = if self.options.reset.is_active_low() { "negedge" } else { "posedge" };
        let also = if self.options.reset.is_asynchronous() {
            format!(" or {edge} {}", self.ports.reset)
        } else {
            String::new()
        };
        self.statement(1, &format!("always @(posedge clk{also})"), None);
        self.statement(2, &format!("if ({}) begin", self.reset_is_active()), None);
        on_reset.iter().for_each(|line| self.statement(3, line, None));
        self.statement(
            2,
            &enable.map_or("end else begin".into(), |enable| format!("end else if ({enable}) begin")),
            None,
        );
    }

    fn update(&mut self, id: RegisterId, mut next: Net) {
        let (name, mut lead) = (self.registers[id].clone(), "");
        let holds = |netlist: &Netlist, net: Net| netlist[net].cell == Cell::Register(id);
        for _ in 0..MOST_BRANCHES {
            let (Cell::Mux(select, then, otherwise), None) = (self.netlist[next].cell, &self.expressions.names[next])
            else {
                break;
            };
            let (select, value) = (
                self.expressions.reference(select, Binding::Choice),
                self.expressions.reference(then, Binding::Choice),
            );
            self.statement(3, &format!("{lead}if ({select}) {name} <= {value};"), None);
            (next, lead) = (otherwise, "else ");
        }
        if lead.is_empty() || !holds(self.netlist, next) {
            let value = self.expressions.reference(next, Binding::Choice);
            self.statement(3, &format!("{lead}{name} <= {value};"), None);
        }
    }

    pub(super) fn assertions(&mut self) {
        let interface = &self.netlist.interface;
        if !self.options.assert_relations || interface.relations.is_empty() {
            return;
        }
        let inputs: HashMap<Pin, String> = self.ports.inputs.iter().map(|(pin, name)| (*pin, spelled(name))).collect();
        let status = |port: &PortId| &inputs[&Pin::Status(*port)];
        self.text.push_str("\n`ifndef SYNTHESIS");
        self.open_block("The relations, checked in simulation", Vec::new(), self.ports.clock_enable.clone().as_deref());
        for relation in &interface.relations {
            let is_broken = match relation {
                Relation::Implies(cause, effect) => format!("{} && !{}", status(cause), status(effect)),
                Relation::Exclusive(ports) => {
                    let present = format!(
                        "{{{}}}",
                        ports.iter().map(|port| status(port).as_str()).collect::<Vec<_>>().join(", ")
                    );
                    format!("|({present} & ({present} - {}'d1))", ports.len())
                }
            };
            self.statement(3, &format!("if ({is_broken}) begin"), None);
            let relation = interface.show_relation(relation);
            self.text.push_str(&format!(
                "        $display(\"%m: at time %0t the inputs break the relation {relation}\", $time);\n"
            ));
            self.text.push_str("        $stop;\n      end\n");
        }
        self.text.push_str("    end\n`endif\n");
    }
}
