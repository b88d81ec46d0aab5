//! Three-valued logic as a circuit: beside each net, a second that says whether the first is known.

use super::{Builder, Cell, Net, Operator};

#[derive(Clone, Copy)]
pub struct Rails {
    pub value: Net,
    pub known: Net,
}

impl Builder {
    /// Whether three-valued logic knows the output of `cell`.
    pub fn knowledge(&mut self, cell: Cell, rails: &impl Fn(Net) -> Rails) -> Net {
        match cell {
            Cell::Binary(op @ (Operator::And | Operator::Or), a, b) if self.width(a) == 1 => {
                let (a, b) = (rails(a), rails(b));
                let mut decides = |it: Rails| {
                    if op == Operator::Or { self.and(it.known, it.value) } else { self.and_not(it.known, it.value) }
                };
                let ways = [decides(a), decides(b), self.and(a.known, b.known)];
                self.any(ways)
            }
            Cell::Mux(select, then, otherwise) => {
                let chosen = self.mux(rails(select).value, rails(then).known, rails(otherwise).known);
                self.and(rails(select).known, chosen)
            }
            _ => self.all(cell.operands().into_iter().map(|operand| rails(operand).known)),
        }
    }
}
