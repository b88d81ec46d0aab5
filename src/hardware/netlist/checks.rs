//! The logic of assertions and assumptions, which must cost the circuit nothing.
//!
//! The optimiser would keep for a check what the circuit has no use for. So the checks get a *checker*: a netlist of
//! their own, with a copy of the state that they watch. It reads the inputs and outputs of the circuit, so that what
//! is claimed of an output is claimed of the real one. A finished netlist holds both, and they share no other net.

use super::{Cell, Meaning, MemoryId, Net, Netlist, Node, Pin, Register, RegisterId, Tap};
use crate::base::model::{Check, Direction};
use crate::base::support::HashMap;

impl Netlist {
    /// Its assumptions and assertions, sorted, each with the net that is 1 where it fails.
    pub fn checks(&self) -> Vec<(Check, Net)> {
        let check = |tap: &Tap| match tap.meaning {
            Meaning::Broken(kind) => Some((Check { kind, origin: tap.origin }, tap.net)),
            _ => None,
        };
        let mut checks: Vec<_> = self.taps.iter().filter_map(check).collect();
        checks.sort_unstable();
        checks
    }

    pub fn has_checks(&self) -> bool {
        self.taps.iter().any(|tap| tap.meaning.is_about_a_check())
    }

    /// What is synthesised.
    pub fn without_checks(mut self) -> Self {
        if !self.has_checks() {
            return self;
        }
        self.taps.retain(|tap| !tap.meaning.is_about_a_check());
        let mut circuit = self.without_idle_ports().without_dead_cells();
        // The checker's memories come last.
        let needed = circuit.used_memories().last().map_or(0, |(id, _)| id.0 as usize + 1);
        circuit.memories = circuit.memories.values().take(needed).cloned().collect();
        circuit
    }

    /// The checks, and what they depend on up to the outputs. An output that they read is a [`Cell::Input`].
    pub fn checker(&self) -> Option<Self> {
        let mut checker = self.has_checks().then(|| self.clone())?;
        for (pin, net) in std::mem::take(&mut checker.outputs) {
            // The value beside a status means nothing while that is 0, and the optimiser may change it.
            let port = &self.interface.ports[pin.port()];
            let is_always_right =
                port.direction == Direction::Output && (port.is_value || pin == Pin::Status(pin.port()));
            if is_always_right && !matches!(checker[net].cell, Cell::Constant(_) | Cell::Input(_)) {
                checker.nodes[net].cell = Cell::Input(pin);
            }
        }
        checker
            .taps
            .retain(|tap| tap.meaning.is_about_a_check() || matches!(tap.meaning, Meaning::Signal | Meaning::Value));
        Some(checker.without_idle_ports().without_dead_cells())
    }

    /// Transforms the circuit apart from its checks.
    pub fn apart_from_checks(self, transform: impl FnOnce(Self) -> Self) -> Self {
        match self.checker() {
            Some(checker) => transform(self.without_checks()).with_checker(&checker),
            None => transform(self),
        }
    }

    /// Nothing is folded or shared, so that the two can be told apart again.
    fn with_checker(mut self, checker: &Self) -> Self {
        let is_source = |cell: Cell| matches!(cell, Cell::Input(_) | Cell::Parameter(_));
        let sources = self.nodes.iter().filter(|(_, node)| is_source(node.cell)).map(|(net, node)| (node.cell, net));
        let is_only_output = |(pin, _): &&(Pin, Net)| !self.interface.ports[pin.port()].direction.is_input();
        let outputs = self.outputs.iter().filter(is_only_output).map(|&(pin, net)| (Cell::Input(pin), net));
        let shared: HashMap<Cell, Net> = sources.chain(outputs).collect();

        let first_register = self.registers.len() as u32;
        let memories: HashMap<MemoryId, MemoryId> =
            checker.used_memories().map(|(id, memory)| (id, self.memories.push(memory.clone()))).collect();
        let (first_net, mut new) = (self.nodes.next_key(), vec![Net::FALSE, Net::TRUE]);
        for node in checker.nodes.values().skip(2) {
            let cell = match node.cell.map(|operand| new[operand.0 as usize]) {
                Cell::Register(id) => Cell::Register(RegisterId(first_register + id.0)),
                Cell::Read(memory, address) => Cell::Read(memories[&memory], address),
                Cell::Fetched(memory, port) => Cell::Fetched(memories[&memory], port),
                cell => cell,
            };
            new.push(shared.get(&cell).copied().unwrap_or_else(|| self.nodes.push(Node { cell, ..*node })));
        }
        let new = |net: Net| new[net.0 as usize];
        for register in checker.registers.values() {
            self.registers.push(Register { next: new(register.next), position: None, ..*register });
        }
        memories.values().for_each(|&memory| self.memories[memory].translate(new));
        let is_own = |tap: &&Tap| tap.meaning.is_about_a_check() || new(tap.net) >= first_net;
        self.taps.extend(checker.taps.iter().filter(is_own).map(|tap| Tap { net: new(tap.net), ..*tap }));
        self
    }
}
