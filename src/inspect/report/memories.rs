//! The memories of a circuit, and whether each can be block RAM.

use crate::base::model::OriginId;
use crate::hardware::memories::blocking_read;
use crate::hardware::netlist::{Memory, Netlist};

pub struct MemoryUse<'a> {
    pub memory: &'a Memory,
    /// With the instances that it lies in.
    pub path: String,
    pub read_ports: usize,
    /// A read that is not clocked, and so keeps it out of block RAM.
    pub blocked_by: Option<OriginId>,
}

pub fn memories(netlist: &Netlist) -> Vec<MemoryUse<'_>> {
    let (origins, reads) = (&netlist.origins, netlist.combinational_reads());
    let uses = netlist.used_memories().map(|(id, memory)| MemoryUse {
        memory,
        path: origins.qualified(origins[memory.origin].instance, &memory.name, ".").to_string(),
        read_ports: memory.fetches.len() + reads[id].len(),
        blocked_by: blocking_read(netlist, id),
    });
    uses.collect()
}
