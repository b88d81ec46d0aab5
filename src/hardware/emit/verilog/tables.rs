//! Tables, as functions that hold one `case`: the form in which synthesis finds a ROM.

use std::collections::BTreeMap;

use super::Writer;
use super::expressions::{dimension, literal};
use crate::base::model::{Contents, OriginId};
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
            let contents = Contents { words: table.words.clone(), fill: 0 };
            self.table(&name, table.width, table.index_width(), &contents, origin);
            self.expressions.tables[id] = name;
        }
    }

    pub(super) fn table(&mut self, name: &str, width: u32, index_width: u32, contents: &Contents, origin: OriginId) {
        let index = self.namer.taken.fresh(&format!("{name}_index"));
        let head = format!("function {}{name}(input {}{index});", dimension(width), dimension(index_width));
        self.statement(1, &head, Some(self.at(origin)));
        self.statement(2, &format!("case ({index})"), None);
        for (position, &word) in contents.words.iter().enumerate() {
            self.statement(3, &format!("{index_width}'d{position}: {name} = {};", literal(word, width)), None);
        }
        if contents.words.len() < 1 << index_width {
            self.statement(3, &format!("default: {name} = {};", literal(contents.fill, width)), None);
        }
        self.statement(2, "endcase", None);
        self.statement(1, "endfunction", None);
    }
}
