//! Where a design's state is, in the words that its native code works on.

use crate::base::support::PrimaryMap;
use crate::hardware::netlist::{Memory, MemoryId, Netlist, Table, TableId};

/// Where the words of a memory start, and those of its clocked reads.
#[derive(Clone, Copy)]
pub struct Ram {
    pub words: usize,
    pub fetched: usize,
    /// Takes the data of a write that is not enabled.
    pub spare: usize,
}

/// The registers come first, twice: they are read from one half and written to the other, which change places each
/// instant. Any code for the design has this layout, with its own working space after it.
pub struct Storage {
    /// The word that says at which byte the half to read starts. A reset leaves alone all that follows it.
    pub half: usize,
    pub tables: PrimaryMap<TableId, usize>,
    pub memories: PrimaryMap<MemoryId, Ram>,
    /// As the words are at power-up.
    pub initial: Vec<u64>,
}

impl Storage {
    pub fn new(netlist: &Netlist) -> Self {
        let mut initial: Vec<u64> = (0..2).flat_map(|_| netlist.registers.values()).map(|it| it.initial).collect();
        let mut append = |words: &mut dyn Iterator<Item = u64>| {
            let first = initial.len();
            initial.extend(words);
            first
        };
        let zeros = |count| std::iter::repeat_n(0, count);
        let half = append(&mut zeros(1));
        let tables = netlist.tables.values().map(|table: &Table| append(&mut table.padded())).collect();
        let ram = |memory: &Memory| Ram {
            fetched: append(&mut zeros(memory.fetches.len())),
            spare: append(&mut zeros(1)),
            words: append(&mut memory.padded()),
        };
        let memories = netlist.memories.values().map(ram).collect();
        Self { half, tables, memories, initial }
    }
}
