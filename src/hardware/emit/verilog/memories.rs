//! Memories, as the plain arrays and `always` blocks in which synthesis finds RAM.

use super::Writer;
use super::expressions::{Binding, dimension, literal};
use crate::base::support::Name;
use crate::hardware::netlist::{Memory, MemoryId, Net};

/// So many equal words in a row are set by a loop.
const SHORTEST_LOOP: usize = 4;

impl Writer<'_> {
    /// A memory that is never written is nothing but its contents, so with no initial values it becomes a table.
    fn is_table(&self, memory: &Memory) -> bool {
        memory.writes.is_empty() && self.options.no_initial_values
    }

    pub(super) fn declare_memories(&mut self) {
        for (id, memory) in self.netlist.used_memories() {
            let (name, reads) = self.namer.memory(memory);
            self.section(&format!("Memory: {} words of {} bits", memory.length, memory.width), true);
            if self.is_table(memory) {
                self.table(&name, memory.width, memory.address_width(), &memory.contents, memory.origin);
            } else {
                self.array(&name, memory);
            }
            for register in reads {
                self.statement(1, &format!("reg {}{register};", dimension(memory.width)), None);
                self.fetched[id].push(register);
            }
            self.start_fetched(id, memory.width);
            self.expressions.memories[id] = (name, self.is_table(memory));
        }
    }

    /// Block RAM has no initial value for what it has read, and the design needs none. This only keeps `x` out of waveforms.
    fn start_fetched(&mut self, id: MemoryId, width: u32) {
        if !self.fetched[id].is_empty() && !self.options.no_initial_values {
            let lines: String =
                self.fetched[id].iter().map(|name| format!("  initial {name} = {};\n", literal(0, width))).collect();
            self.text += &format!("`ifndef SYNTHESIS\n{lines}`endif\n");
        }
    }

    fn array(&mut self, name: &Name, memory: &Memory) {
        if memory.is_bypass_free {
            self.statement(1, "// No read meets a write of the same word, so synthesis need not add a bypass.", None);
        }
        let attribute = if memory.is_bypass_free { "(* no_rw_check *) " } else { "" };
        let declaration = format!("{attribute}reg {}{name} [0:{}];", dimension(memory.width), memory.length - 1);
        self.statement(1, &declaration, Some(self.at(memory.origin)));
        if self.options.no_initial_values {
            return;
        }
        let runs = runs_of_equal_words(memory);
        let has_loop = runs.iter().any(|run| run.0.len() >= SHORTEST_LOOP);
        let index = has_loop.then(|| self.namer.taken.fresh(&format!("{name}_index")));
        index.iter().for_each(|index| self.statement(1, &format!("integer {index};"), None));
        self.statement(1, "initial begin", None);
        for (addresses, word) in runs {
            let word = literal(word, memory.width);
            match index.as_ref().filter(|_| addresses.len() >= SHORTEST_LOOP) {
                Some(index) => {
                    let head = format!(
                        "for ({index} = {}; {index} < {}; {index} = {index} + 1)",
                        addresses.start, addresses.end
                    );
                    self.statement(2, &format!("{head} {name}[{index}] = {word};"), None);
                }
                None => addresses.for_each(|address| self.statement(2, &format!("{name}[{address}] = {word};"), None)),
            }
        }
        self.statement(1, "end", None);
    }

    pub(super) fn clock_memories(&mut self) {
        for (id, memory) in self.netlist.used_memories().filter(|(_, memory)| memory.port_nets().next().is_some()) {
            self.section(&format!("Ports of {}", self.expressions.memories[id].0), true);
            self.statement(1, "always @(posedge clk) begin", None);
            self.ports(id, memory);
            self.statement(1, "end", None);
        }
    }

    fn ports(&mut self, id: MemoryId, memory: &Memory) {
        let is_running = format!("{}{}", if self.options.reset.is_active_low() { "" } else { "~" }, self.ports.reset);
        for port in &memory.writes {
            let condition = self.condition(Some(&is_running), port.enable);
            let (word, data) =
                (self.expressions.word_of(id, port.address), self.expressions.reference(port.data, Binding::Choice));
            self.statement(2, &format!("{condition}{word} <= {data};"), None);
        }
        for (port, register) in memory.fetches.iter().zip(self.fetched[id].clone()) {
            let (condition, word) = (self.condition(None, port.enable), self.expressions.word_of(id, port.address));
            self.statement(2, &format!("{condition}{register} <= {word};"), None);
        }
    }

    /// `if (...) `, or nothing if the port is always enabled.
    fn condition(&mut self, first: Option<&str>, enable: Net) -> String {
        let own = (enable != Net::TRUE).then(|| self.expressions.reference(enable, Binding::And));
        let terms: Vec<&str> =
            [first, self.ports.clock_enable.as_deref(), own.as_deref()].into_iter().flatten().collect();
        if terms.is_empty() { String::new() } else { format!("if ({}) ", terms.join(" & ")) }
    }
}

fn runs_of_equal_words(memory: &Memory) -> Vec<(std::ops::Range<usize>, u64)> {
    let mut runs: Vec<(std::ops::Range<usize>, u64)> = Vec::new();
    let given = memory.contents.words.iter().enumerate().map(|(address, &word)| (address..address + 1, word));
    let rest = (memory.contents.words.len()..memory.length as usize, memory.contents.fill);
    for (addresses, word) in given.chain([rest]).filter(|run| !run.0.is_empty()) {
        match runs.last_mut() {
            Some(last) if last.1 == word => last.0.end = addresses.end,
            _ => runs.push((addresses, word)),
        }
    }
    runs
}
