//! Tables, as functions that hold one `case`: the form in which synthesis finds a ROM.

use std::collections::BTreeMap;

use super::Writer;
use super::expressions::{dimension, literal};
use crate::hardware::netlist::Cell;

impl Writer<'_> {
    pub(super) fn declare_tables(&mut self) {
        let mut used = BTreeMap::new();
        for node in self.netlist.nodes.values() {
            if let Cell::Lookup(table, _) = node.cell {
                used.entry(table).or_insert(node.origin);
            }
        }
        self.section("Tables", !used.is_empty());
        for (id, origin) in used {
            let table = &self.netlist.tables[id];
            let name = self.namer.taken.fresh(&table.name);
            let (index, index_width) = (self.namer.taken.fresh(&format!("{name}_index")), table.index_width());
            let head = format!("function {}{name}(input {}{index});", dimension(table.width), dimension(index_width));
            self.statement(1, &head, Some(origin));
            self.statement(2, &format!("case ({index})"), None);
            for (position, &word) in table.words.iter().enumerate() {
                self.statement(
                    3,
                    &format!("{index_width}'d{position}: {name} = {};", literal(word, table.width)),
                    None,
                );
            }
            if table.words.len() < 1 << index_width {
                self.statement(3, &format!("default: {name} = {};", literal(0, table.width)), None);
            }
            self.statement(2, "endcase", None);
            self.statement(1, "endfunction", None);
            self.expressions.tables[id] = name;
        }
    }
}
