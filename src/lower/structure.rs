//! Records, for the prover and the optimiser, how the program's text arranges its pauses and counts.

use super::{Circuit, Moment};
use crate::base::support::deep;
use crate::hardware::netlist::{Meaning, PartKind, Position, RegisterId, Structure};
use crate::language::kernel::{Completion, Stmt, StmtId};

impl Circuit<'_> {
    pub(super) fn structure(&mut self, root: StmtId, started: RegisterId) -> Structure {
        let mut structure = Structure::default();
        let start = self.place(&mut structure, started, PartKind::Start, Vec::new());
        let body = self.part(root, &mut structure);
        let whole = structure.add(PartKind::Exclusive, [start].into_iter().chain(body).collect());
        let node = &self.tree[root];
        if node.first_codes.iter().chain(node.later_codes.iter()).all(|code| code == Completion::PAUSE) {
            structure.add(PartKind::Endless, vec![whole]);
        }
        structure
    }

    fn place(
        &mut self,
        structure: &mut Structure,
        register: RegisterId,
        kind: PartKind,
        inside: Vec<Position>,
    ) -> Position {
        *self.net.netlist.registers[register].position.insert(structure.add(kind, inside))
    }

    fn part(&mut self, id: StmtId, structure: &mut Structure) -> Option<Position> {
        let node = Some(&self.tree[id]).filter(|node| node.has_pause)?;
        if let Stmt::Pause(pause) = node.stmt {
            let register = self.pause(pause).register;
            return Some(self.place(structure, register, PartKind::Pause, Vec::new()));
        }
        let mut parts = Vec::new();
        for (index, child) in node.stmt.children().into_iter().enumerate() {
            let Some(mut part) = deep(|| self.part(child, structure)) else { continue };
            if matches!(&node.stmt, Stmt::Parallel(threads) if !threads[index].may_be_over) {
                part = structure.add(PartKind::Endless, vec![part]);
            }
            for count in node.stmt.counts().into_iter().filter(|_| index == 0) {
                if let Some(register) = self.counts[count].as_ref().map(|counter| counter.register) {
                    part = self.place(structure, register, PartKind::Count, vec![part]);
                    let (origin, live) = (self.symbols.counts[count].origin, self.selected(child, Moment::Next));
                    self.net.tap(Meaning::CountLive(part), origin, live, true);
                }
            }
            parts.push(part);
        }
        match (&node.stmt, &parts[..]) {
            (Stmt::Parallel(_), _) => Some(structure.add(PartKind::Concurrent, parts)),
            (_, &[only]) => Some(only),
            _ => Some(structure.add(PartKind::Exclusive, parts)),
        }
    }
}
