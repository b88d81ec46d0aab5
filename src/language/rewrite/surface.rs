//! The surface of a statement (*Loops in Esterel*, figure 13).

use super::Rewriter;
use crate::base::support::deep;
use crate::language::kernel::{Condition, Node, Stmt, StmtId, Thread};

impl Rewriter<'_> {
    pub(super) fn surface(&mut self, id: StmtId) -> StmtId {
        let node = &self.source[id];
        if self.is_too_large() { self.tree.nothing(node.origin) } else { deep(|| self.surface_of(node)) }
    }

    fn surface_of(&mut self, node: &Node) -> StmtId {
        let origin = node.origin;
        let stmt = match &node.stmt {
            Stmt::Pause(pause) => Stmt::Goto(*pause),
            Stmt::Sequence(steps) => {
                let last = steps.iter().position(|&step| !self.source[step].first_codes.terminates());
                let reached = &steps[..last.map_or(steps.len(), |at| at + 1)];
                let surfaces: Vec<StmtId> = reached.iter().map(|&step| self.surface(step)).collect();
                return self.tree.sequence(surfaces, origin);
            }
            Stmt::Parallel(threads) => {
                let bodies: Vec<StmtId> = threads.iter().map(|thread| self.surface(thread.body)).collect();
                let threads = bodies.into_iter().map(|body| Thread { may_be_over: true, is_watcher: false, body });
                return self.tree.parallel(threads.collect(), origin);
            }
            Stmt::Trap(trap, body) => return self.around_trap(*trap, origin, |rewriter| rewriter.surface(*body)),
            Stmt::Loop(body) | Stmt::Repeat(_, body) | Stmt::Suspend(_, body) | Stmt::Abort(body, _) => {
                let mut rest = self.surface(*body);
                if let Stmt::Abort(_, cases) = &node.stmt {
                    for case in cases.iter().rev().filter(|case| case.immediate) {
                        let arms = [self.surface(case.handler), rest];
                        rest = self.tree.add(Stmt::Branch(Condition::Signals(case.test), arms), case.origin);
                    }
                }
                let load = |count| self.tree.add(Stmt::StartCount(count), origin);
                let loads: Vec<StmtId> = node.stmt.counts().into_iter().map(load).collect();
                return self.tree.sequence(loads.into_iter().chain([rest]), origin);
            }
            Stmt::Exit(_) => return self.copy_parts(node, true, &Default::default()),
            other => other.map_children(|child| self.surface(child)),
        };
        self.tree.add(stmt, origin)
    }
}
