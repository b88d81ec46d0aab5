//! The lines that declare memories and their ports.

use super::{Read, Reader, require};
use crate::base::model::Contents;
use crate::base::support::limits;
use crate::hardware::netlist::text::BYPASSES;
use crate::hardware::netlist::{Cell, FetchPort, Memory, MemoryId, Net, WritePort};

impl Reader<'_> {
    pub(super) fn memory(&mut self) -> Read<()> {
        let (name, width) = (self.name()?, self.width()?);
        let room = limits::MEMORY_WORDS - self.memory_words;
        let length = self.index("", room as usize + 1, "a length within the limit on memories")?;
        require(length > 0, "a length of at least 1")?;
        self.memory_words += length;
        let bypass = self.word();
        require(BYPASSES.contains(&bypass), "`old-data` or `no-collision`")?;
        let (origin, fill, mut words) = (self.origin()?, self.value(width)?, Vec::new());
        while self.has_more() && words.len() < length as usize {
            words.push(self.value(width)?);
        }
        let memory = Memory::new(name, origin, width, length, Contents { words: words.into(), fill });
        self.netlist.memories.push(Memory { is_bypass_free: bypass == BYPASSES[1], ..memory });
        Ok(())
    }

    pub(super) fn earlier_memory(&mut self) -> Read<MemoryId> {
        self.index("", self.netlist.memories.len(), "an earlier memory").map(MemoryId)
    }

    /// A memory, an enable and an address.
    fn access(&mut self) -> Read<(MemoryId, Net, Net)> {
        let id = self.earlier_memory()?;
        let width = self.netlist.memories[id].address_width();
        Ok((id, self.net(1..=1)?, self.net(width..=width)?))
    }

    pub(super) fn fetch_port(&mut self) -> Read<()> {
        let (id, enable, address) = self.access()?;
        self.netlist.memories[id].fetches.push(FetchPort { enable, address });
        Ok(())
    }

    pub(super) fn write_port(&mut self) -> Read<()> {
        let (id, enable, address) = self.access()?;
        let width = self.netlist.memories[id].width;
        let data = self.net(width..=width)?;
        self.netlist.memories[id].writes.push(WritePort { enable, address, data });
        Ok(())
    }

    pub(super) fn check_fetches(&self) -> Read<()> {
        let lacks_port = |cell: &Cell| matches!(*cell, Cell::Fetched(id, port) if port as usize >= self.netlist.memories[id].fetches.len());
        require(!self.sources.iter().any(lacks_port), "a `fetch` line for every `fetched` cell")
    }
}
