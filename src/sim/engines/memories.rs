//! The memories of a netlist, for the engines that walk its cells.

use crate::base::support::PrimaryMap;
use crate::hardware::netlist::{Cell, Memory, MemoryId, Net, Netlist};

struct Held {
    words: Vec<u64>,
    fetched: Vec<u64>,
}

pub struct Memories(PrimaryMap<MemoryId, Held>);

impl Memories {
    /// As they are at power-up.
    pub fn new(netlist: &Netlist) -> Self {
        let held = |memory: &Memory| Held { words: memory.padded().collect(), fetched: vec![0; memory.fetches.len()] };
        Self(netlist.memories.values().map(held).collect())
    }

    /// `None` for a cell that is no read.
    pub fn read(&self, cell: Cell, value: impl Fn(Net) -> u64) -> Option<u64> {
        match cell {
            Cell::Read(memory, address) => Some(self.0[memory].words[value(address) as usize]),
            Cell::Fetched(memory, port) => Some(self.0[memory].fetched[port as usize]),
            _ => None,
        }
    }

    /// Ends an instant.
    pub fn clock(&mut self, netlist: &Netlist, value: impl Fn(Net) -> u64) {
        for (held, memory) in self.0.values_mut().zip(netlist.memories.values()) {
            for (fetched, port) in held.fetched.iter_mut().zip(&memory.fetches).filter(|it| value(it.1.enable) == 1) {
                *fetched = held.words[value(port.address) as usize];
            }
            for port in memory.writes.iter().filter(|port| value(port.enable) == 1) {
                held.words[value(port.address) as usize] = value(port.data);
            }
        }
    }
}
