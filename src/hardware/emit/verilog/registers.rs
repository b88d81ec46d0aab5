//! The clocked part of the module. A register's multiplexers are written as `if` branches, the form in which
//! synthesis finds enables and synchronous clears.

use super::Writer;
use super::expressions::{Binding, dimension, literal};
use super::outputs::Output;
use super::parts::Layout;
use crate::base::support::{Name, SecondaryMap};
use crate::hardware::netlist::{Cell, Net, Netlist, RegisterId};

/// Longer chains of multiplexers are left to wires.
const MOST_BRANCHES: usize = 12;

impl Writer<'_> {
    /// Marks the multiplexers that become branches: those that only one register's chain reads.
    pub(super) fn branching_cells(&self, fanouts: &SecondaryMap<Net, u32>) -> SecondaryMap<Net, bool> {
        let mut is_branch = SecondaryMap::new();
        for register in self.netlist.registers.values() {
            let mut net = register.next;
            for _ in 0..MOST_BRANCHES {
                let Cell::Mux(_, _, otherwise) = self.netlist[net].cell else { break };
                if fanouts[net] > 1 || self.namer.signal(net).is_some() {
                    break;
                }
                (is_branch[net], net) = (true, otherwise);
            }
        }
        is_branch
    }

    /// The enables and clears of words that are more than a wire or its inverse, and so read better with a name.
    pub(super) fn pins_to_name(&self) -> impl Iterator<Item = Net> {
        let words = self.netlist.register_nets().filter(|&(_, net)| self.netlist[net].width > 1);
        let pins = words.flat_map(|(id, net)| self.netlist.pins(id, net).0).map(|(_, select)| select);
        pins.filter(|&select| matches!(self.netlist[select].cell, Cell::Binary(..)))
    }

    fn with_initial_values(&self, registers: impl IntoIterator<Item = RegisterId>) -> Vec<(Name, String)> {
        let initial = |id: RegisterId| literal(self.netlist.registers[id].initial, self.netlist.registers[id].width);
        registers.into_iter().map(|id| (self.registers[id].clone(), initial(id))).collect()
    }

    pub(super) fn declare_registers(&mut self, layout: &Layout, outputs: &[Output]) {
        let with_state: Vec<_> = layout.parts.iter().filter(|(_, part)| !part.registers.is_empty()).collect();
        let mut all = self.with_initial_values(with_state.iter().flat_map(|(_, part)| part.registers.iter().copied()));
        all.extend(self.output_registers(outputs));
        self.section("State", layout.parts.len() == 1 && !all.is_empty());
        for (&origin, part) in with_state {
            self.section(&format!("State. {}", self.title_of_part(origin)), layout.parts.len() > 1);
            for &id in &part.registers {
                let (above, after) = self.about_register(id);
                above.iter().for_each(|line| self.comment(1, line));
                self.statement(
                    1,
                    &format!("reg {}{};", dimension(self.netlist.registers[id].width), self.registers[id]),
                    after,
                );
            }
        }
        self.declare_keepers(outputs);
        // Verilator warns of an initial value in the declaration of a register, and its older versions of the waiver.
        if !all.is_empty() && !self.options.no_initial_values {
            self.section("At power-up", layout.parts.len() > 1);
            self.statement(1, "initial begin", None);
            all.iter().for_each(|(name, initial)| self.statement(2, &format!("{name} = {initial};"), None));
            self.statement(1, "end", None);
        }
    }

    fn reset_is_active(&self) -> String {
        format!("{}{}", if self.options.reset.is_active_low() { "!" } else { "" }, self.ports.reset)
    }

    /// With no initial values every register is reset, so that none is ever `x`.
    fn is_reset(&self, id: RegisterId) -> bool {
        self.netlist.registers[id].needs_reset || self.options.no_initial_values
    }

    /// Notes which of the clock, the reset and the clock enable nothing reads.
    pub(super) fn note_unused_controls(&mut self, outputs: &[Output]) {
        let (has_outputs, memories) = (!self.output_registers(outputs).is_empty(), || self.netlist.memories.values());
        let has_state =
            !self.netlist.registers.is_empty() || memories().any(|memory| memory.port_nets().next().is_some());
        let is_written = memories().any(|memory| !memory.writes.is_empty());
        let has_reset = has_outputs || is_written || self.netlist.registers.keys().any(|id| self.is_reset(id));
        self.unused.extend(self.ports.clock_enable.iter().filter(|_| !has_state).map(ToString::to_string));
        self.unused.extend((!has_outputs && !has_state).then(|| "clk".to_owned()));
        self.unused.extend((!has_reset).then(|| self.ports.reset.to_string()));
    }

    pub(super) fn clock_registers(&mut self, registers: &[RegisterId]) {
        let enable = self.ports.clock_enable.clone();
        let (reset, others): (Vec<RegisterId>, Vec<RegisterId>) = registers.iter().partition(|&&id| self.is_reset(id));
        if !reset.is_empty() {
            self.open_block(&self.with_initial_values(reset.iter().copied()), enable.as_deref());
            reset.into_iter().for_each(|id| self.update(3, id));
            self.statement(2, "end", None);
        }
        if !others.is_empty() {
            self.comment(1, "No reset: each is written before it is read, and may take anything while it is idle.");
            let condition = enable.map(|enable| format!("if ({enable}) ")).unwrap_or_default();
            self.statement(1, &format!("always @(posedge clk) {condition}begin"), None);
            others.into_iter().for_each(|id| self.update(2, id));
            self.statement(1, "end", None);
        }
    }

    /// Begins an `always` block whose reset gives `registers` their initial values.
    pub(super) fn open_block(&mut self, registers: &[(Name, String)], enable: Option<&str>) {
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

    fn update(&mut self, depth: usize, id: RegisterId) {
        let (name, mut next, mut lead) = (self.registers[id].clone(), self.netlist.registers[id].next, "");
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
            self.statement(depth, &format!("{lead}if ({select}) {name} <= {value};"), None);
            (next, lead) = (otherwise, "else ");
        }
        if lead.is_empty() || !holds(self.netlist, next) {
            let value = self.expressions.reference(next, Binding::Choice);
            self.statement(depth, &format!("{lead}{name} <= {value};"), None);
        }
    }
}
