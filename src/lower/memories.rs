//! Memories. Each write is a port of its own here, and each read is combinational.

use super::Circuit;
use super::flow::Values;
use crate::base::model::Type;
use crate::base::source::Code;
use crate::hardware::netlist::{Cell, Memory, MemoryId, Net, Operator, WritePort};
use crate::language::kernel::{self, ExprId, ProbeKey};

impl Circuit<'_> {
    pub(super) fn memory(&mut self, id: kernel::MemoryId) -> MemoryId {
        let (memory, netlist) = (&self.symbols.memories[id], &mut self.net.netlist);
        *self.memories.entry(id).or_insert_with(|| {
            let name = netlist.origins[memory.origin].stem.clone();
            netlist.memories.push(Memory::new(
                name,
                memory.origin,
                memory.ty.width(),
                memory.length,
                memory.contents.clone(),
            ))
        })
    }

    pub(super) fn read_memory(&mut self, memory: kernel::MemoryId, index: Net, ty: Type) -> Net {
        let id = self.memory(memory);
        let Memory { width, length, .. } = self.net.memories[id];
        let address = self.net.resize(index, self.net.memories[id].address_width(), false);
        let word = self.net.add(Cell::Read(id, address), width);
        self.zero_out_of_range(word, index, ty, length as usize)
    }

    pub(super) fn write_memory(&mut self, memory: kernel::MemoryId, operands: [ExprId; 2], go: Net, values: &Values) {
        let (id, ty) = (self.memory(memory), self.symbols.exprs[operands[0]].ty);
        let [index, data] = operands.map(|operand| self.expression(operand, go, values));
        let is_in_range = self.is_in_range(index, ty, self.net.memories[id].length as usize);
        let (enable, address) =
            (self.net.and(go, is_in_range), self.net.resize(index, self.net.memories[id].address_width(), false));
        if self.options.faults && !self.is_too_large() {
            let earlier = self.net.memories[id].writes.clone();
            let collides = |earlier: WritePort| match self.net.binary(Operator::Equal, earlier.address, address) {
                Net::FALSE => Net::FALSE,
                is_same => self.net.and(is_same, earlier.enable),
            };
            let collisions: Vec<Net> = earlier.into_iter().map(collides).collect();
            let any = self.net.any(collisions);
            let fault = self.net.and(enable, any);
            self.fault(Code::WriteCollision, fault);
        }
        let origin = self.net.origin;
        for (key, shown) in
            [(ProbeKey::Write(origin), Net::TRUE), (ProbeKey::Address(origin), address), (ProbeKey::Data(origin), data)]
        {
            self.probe(key, enable, shown);
        }
        self.net.netlist.memories[id].writes.push(WritePort { enable, address, data });
    }
}
