//! Memories and their ports. A memory is never a row of registers: every pass keeps the nets of its ports as it keeps
//! the outputs, and knows nothing of what it holds, since that outlives a reset.

use super::{Cell, MemoryId, Net, Netlist};
use crate::base::model::{Contents, OriginId};
use crate::base::support::{EntityRef, Name, SecondaryMap, bit_length};

#[derive(Clone, Debug)]
pub struct Memory {
    pub name: Name,
    pub origin: OriginId,
    pub width: u32,
    pub length: u32,
    pub contents: Contents,
    /// Of two that write one word in an instant, the later wins.
    pub writes: Vec<WritePort>,
    /// The clocked reads, each behind a [`Cell::Fetched`].
    pub fetches: Vec<FetchPort>,
    /// Whether it is proved that no clocked read meets a write of its word.
    pub is_bypass_free: bool,
}

/// The address is in range whenever the port is enabled.
#[derive(Clone, Copy, Debug)]
pub struct WritePort {
    pub enable: Net,
    pub address: Net,
    pub data: Net,
}

/// Likewise. It takes the word as it is before the writes of the instant.
#[derive(Clone, Copy, Debug)]
pub struct FetchPort {
    pub enable: Net,
    pub address: Net,
}

impl Memory {
    pub fn new(name: Name, origin: OriginId, width: u32, length: u32, contents: Contents) -> Self {
        Self { name, origin, width, length, contents, writes: Vec::new(), fetches: Vec::new(), is_bypass_free: false }
    }

    pub fn address_width(&self) -> u32 {
        bit_length(u64::from(self.length) - 1).max(1)
    }

    pub fn bits(&self) -> u64 {
        u64::from(self.width) * u64::from(self.length)
    }

    /// A word for each address, so that even one out of range is safe to use.
    pub fn padded(&self) -> impl Iterator<Item = u64> + Clone {
        self.contents.expanded(self.length as usize).chain(std::iter::repeat(0)).take(1 << self.address_width())
    }

    pub fn port_nets(&self) -> impl Iterator<Item = Net> {
        let writes = self.writes.iter().flat_map(|port| [port.enable, port.address, port.data]);
        writes.chain(self.fetches.iter().flat_map(|port| [port.enable, port.address]))
    }

    pub(super) fn translate(&mut self, new: impl Fn(Net) -> Net) {
        for WritePort { enable, address, data } in &mut self.writes {
            (*enable, *address, *data) = (new(*enable), new(*address), new(*data));
        }
        for FetchPort { enable, address } in &mut self.fetches {
            (*enable, *address) = (new(*enable), new(*address));
        }
        self.writes.retain(|port| port.enable != Net::FALSE);
    }
}

impl Netlist {
    /// The reads of each memory that are not clocked.
    pub fn combinational_reads(&self) -> SecondaryMap<MemoryId, Vec<Net>> {
        let mut reads = SecondaryMap::<MemoryId, Vec<Net>>::new();
        for (net, node) in self.nodes.iter() {
            if let Cell::Read(memory, _) = node.cell {
                reads[memory].push(net);
            }
        }
        reads
    }

    /// The memories that are read. Any other is left out of the circuit.
    pub fn used_memories(&self) -> impl Iterator<Item = (MemoryId, &Memory)> {
        let reads = if self.memories.is_empty() { SecondaryMap::new() } else { self.combinational_reads() };
        self.memories.iter().filter(move |(id, memory)| !memory.fetches.is_empty() || !reads[*id].is_empty())
    }

    pub fn memory_bits(&self) -> u64 {
        self.used_memories().map(|(_, memory)| memory.bits()).sum()
    }

    /// Whether `net` is some of the bits of a clocked read.
    pub fn is_fetched(&self, mut net: Net) -> bool {
        while let Cell::Slice(word, _) | Cell::ZeroExtend(word) | Cell::SignExtend(word) = self[net].cell {
            net = word;
        }
        matches!(self[net].cell, Cell::Fetched(..))
    }

    /// Drops the clocked reads that nothing needs, and the writes of a memory that is not read.
    pub fn without_idle_ports(mut self) -> Self {
        if self.memories.is_empty() {
            return self;
        }
        let all = self.memories.clone();
        for memory in self.memories.values_mut() {
            (memory.writes, memory.fetches) = Default::default();
        }
        // A port that is needed may bring another read into the cone.
        let mut is_seen = bitvec::bitvec![0; self.nodes.len()];
        loop {
            let mut found = self.cone(self.observed());
            found &= !is_seen.clone();
            if found.not_any() {
                return self.without_dead_cells();
            }
            is_seen |= &found;
            for net in found.iter_ones().map(Net::new) {
                let (Cell::Read(id, _) | Cell::Fetched(id, _)) = self[net].cell else { continue };
                let memory = &mut self.memories[id];
                memory.writes.clone_from(&all[id].writes);
                if let Cell::Fetched(_, port) = &mut self.nodes[net].cell {
                    memory.fetches.push(all[id].fetches[*port as usize]);
                    *port = memory.fetches.len() as u32 - 1;
                }
            }
        }
    }
}
