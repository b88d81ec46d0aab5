//! The clocked part of the module. A register's multiplexers are written as `if` branches, the form in which
//! synthesis finds enables and synchronous clears.

use super::Writer;
use super::expressions::{Binding, dimension, literal};
use super::outputs::Output;
use crate::base::support::{Name, SecondaryMap};
use crate::hardware::netlist::{Cell, Net, Netlist, Register, RegisterId, Role};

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

    /// The registers of the netlist, each with its initial value.
    fn state_registers(&self) -> Vec<(Name, String)> {
        let registers = self.netlist.registers_in_source_order().into_iter();
        registers.map(|(id, it)| (self.registers[id].clone(), literal(it.initial, it.width))).collect()
    }

    pub(super) fn declare_registers(&mut self, outputs: &[Output]) {
        let all = [self.state_registers(), self.output_registers(outputs)].concat();
        self.section("State", !all.is_empty());
        for (id, register) in self.netlist.registers_in_source_order() {
            let line = format!("reg {}{};", dimension(register.width), self.registers[id]);
            if register.role == Role::ShiftedCount && register.width > 1 {
                self.statement(
                    1,
                    "// This counts by shifting, which takes less logic than adding: its states are not numbers.",
                    None,
                );
            }
            self.statement(1, &line, Some(register.origin));
        }
        self.declare_keepers(outputs);
        // Verilator warns of an initial value in the declaration of a register, and its older versions of the waiver.
        if !all.is_empty() && !self.options.no_initial_values {
            self.statement(1, "initial begin", None);
            all.iter().for_each(|(name, initial)| self.statement(2, &format!("{name} = {initial};"), None));
            self.statement(1, "end", None);
        }
    }

    fn reset_is_active(&self) -> String {
        format!("{}{}", if self.options.reset.is_active_low() { "!" } else { "" }, self.ports.reset)
    }

    pub(super) fn clock_registers(&mut self, outputs: &[Output]) {
        let enable = self.ports.clock_enable.clone();
        if self.netlist.registers.is_empty() {
            let (has_outputs, memories) =
                (!self.output_registers(outputs).is_empty(), || self.netlist.memories.values());
            let has_ports = memories().any(|memory| memory.port_nets().next().is_some());
            let is_written = memories().any(|memory| !memory.writes.is_empty());
            self.unused.extend(enable.iter().filter(|_| !has_ports).map(ToString::to_string));
            self.unused.extend((!has_outputs && !has_ports).then(|| "clk".to_owned()));
            self.unused.extend((!has_outputs && !is_written).then(|| self.ports.reset.to_string()));
            return;
        }
        self.open_block("Next state", &self.state_registers(), enable.as_deref());
        for (id, register) in self.netlist.registers_in_source_order() {
            self.update(id, register.next);
        }
        self.text.push_str("    end\n");
    }

    /// Begins an `always` block whose reset gives `registers` their initial values.
    pub(super) fn open_block(&mut self, title: &str, registers: &[(Name, String)], enable: Option<&str>) {
        self.section(title, true);
        let edge = if self.options.reset.is_active_low() { "negedge" } else { "posedge" };
        let also = if self.options.reset.is_asynchronous() {
            format!(" or {edge} {}", self.ports.reset)
        } else {
            String::new()
        };
        self.statement(1, &format!("always @(posedge clk{also})"), None);
        self.statement(2, &format!("if ({}) begin", self.reset_is_active()), None);
        registers.iter().for_each(|(name, initial)| self.statement(3, &format!("{name} <= {initial};"), None));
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
}
