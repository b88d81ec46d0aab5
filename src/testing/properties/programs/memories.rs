//! Accesses to memories. One is read anywhere. The other, and a large table, are read only in the ways that can be
//! clocked, since a single other read would keep the passes that make block RAM from running.

use super::scope::{Scope, pick};
use super::shapes::Expr;

pub const DECLARATIONS: &str = "memory Anywhere := {9, 0, 250} : Byte[3], Block := -3 : signed<[6]>[3];
constant Rom = {1, 2, 4, 8, 16, 32, 64, 128, 255, 254, 253, 252, 251, 250, 249, 248, -1} : signed<[64]>[17];
output Word : signed<[6]>;\n";

impl Scope {
    pub fn memory_read(&self, index: &Expr) -> String {
        format!("Anywhere[{}]", self.index(index))
    }

    pub fn memory_access(&self, kind: u8, index: &Expr, value: &Expr) -> String {
        let (index, value) = (self.index(index), self.expr(value));
        match (kind % 8, pick(&self.variables, kind / 8)) {
            _ if !self.has_memories => "nothing".into(),
            (0, _) => format!("next Anywhere[{index}] := {value}"),
            (1 | 2, _) => format!("next Block[{index}] := {value}"),
            (3, Some(it)) => format!("[{it} := Block[{index}]; pause; emit V0({it})]"),
            (4, Some(it)) => format!("[{it} := Rom[{index} * 6]; pause; emit V0({it})]"),
            (5, _) => format!("var held := Block[{index}] : signed<[6]> in await I1; emit V0(held) end"),
            (6, _) => format!("present I2 then next Block[{index}] := {value} else emit next Word(Block[{index}]) end"),
            _ => format!("emit next Word(Block[{index}])"),
        }
    }
}
