//! Indices that are data.

use super::Circuit;
use crate::base::model::Type;
use crate::base::support::{bit_length, mask};
use crate::hardware::netlist::{self, Cell, Net, Operator};
use crate::language::kernel;

impl Circuit<'_> {
    /// Whether `index`, of type `ty`, is from 0 to `length - 1`.
    pub(super) fn is_in_range(&mut self, index: Net, ty: Type, length: usize) -> Net {
        // With a bit to spare, a negative index reads as more than the length.
        let width = ty.width().max(bit_length(length as u64) + 1);
        let wide = self.net.resize(index, width, ty.is_signed());
        self.net.with_constant(Operator::Less, wide, length as u64)
    }

    pub(super) fn zero_out_of_range(&mut self, element: Net, index: Net, ty: Type, length: usize) -> Net {
        let (is_in_range, zero) = (self.is_in_range(index, ty, length), self.net.word(0, self.net.width(element)));
        self.net.mux(is_in_range, element, zero)
    }

    /// A tree of multiplexers, with a level for each bit of the index.
    pub(super) fn choose(&mut self, index: Net, ty: Type, elements: &[Net]) -> Net {
        let bits = bit_length(elements.len() as u64 - 1);
        let (position, mut level) = (self.net.resize(index, bits.max(1), false), elements.to_vec());
        for bit in 0..bits {
            let select = self.net.slice(position, bit, 1);
            level = level.chunks(2).map(|pair| self.net.mux(select, pair[pair.len() - 1], pair[0])).collect();
        }
        self.zero_out_of_range(level[0], index, ty, elements.len())
    }

    pub(super) fn look_up(&mut self, table: kernel::TableId, index: Net, ty: Type) -> Net {
        let table = &self.symbols.tables[table];
        let width = table.ty.width();
        let id = *self.tables.entry(table).or_insert_with(|| {
            let words = table.words.iter().map(|word| word & mask(width)).collect();
            self.net.netlist.tables.push(netlist::Table { name: table.name.clone(), width, words })
        });
        let index_width = self.net.tables[id].index_width();
        let position = self.net.resize(index, index_width, false);
        let entry = self.net.add(Cell::Lookup(id, position), width);
        // The cell itself gives 0 past the end of the table.
        self.zero_out_of_range(entry, index, ty, 1 << index_width)
    }
}
