//! Traps. Those declared together become one kernel trap; a signal tells the handlers which were exited, and with
//! what value.

use super::{Linker, Local};
use crate::base::model::OriginId;
use crate::base::source::{Code, Problem, Span};
use crate::language::kernel::{Condition, SignalId, SignalRole, Stmt, StmtId, TrapId};
use crate::language::syntax::ast::{self, Ident};

#[derive(Clone, Copy)]
pub struct TrapBinding {
    trap: TrapId,
    pub signal: Option<SignalId>,
}

type Handler = ast::Case<ast::ExprId>;

impl Linker<'_> {
    pub(super) fn trap(
        &mut self,
        traps: &[ast::Signal],
        body: ast::StmtId,
        handlers: &[Handler],
        span: Span,
    ) -> StmtId {
        let origin = self.origin_about(span, "trap", &traps[0].name.name);
        // If only one trap is handled it is made the outer one, and reaching its handlers says that it was exited.
        let handled = self.ast.only_handled(traps, handlers);
        let outer = self.tree.traps.push(handled.unwrap_or(&traps[0].name).name.clone());
        let inner = (handled.is_some() && traps.len() > 1).then(|| self.tree.traps.push("Unhandled".into()));
        let mut signals = Vec::new();
        for declaration @ ast::Signal { name, ty, .. } in traps {
            let has_signal = ty.is_some() || self.resolution.is_tested(name);
            let signal = has_signal.then(|| self.declare_signals(declaration, || SignalRole::Trap).pop()).flatten();
            signals.extend(signal);
            let trap = inner.filter(|_| handled.is_some_and(|handled| handled.id != name.id)).unwrap_or(outer);
            self.locals[name.id] = Some(Local::Trap(TrapBinding { trap, signal }));
        }
        let body = self.statement(body);
        let body = inner.map_or(body, |trap| self.tree.add(Stmt::Trap(trap, body), origin));
        let handler = self.handlers(handlers, handled.is_none(), origin);
        let whole = self.tree.handled_trap(outer, body, handler, origin);
        if signals.is_empty() { whole } else { self.tree.add(Stmt::Signal(signals.into(), whole), origin) }
    }

    fn handlers(&mut self, handlers: &[Handler], needs_tests: bool, origin: OriginId) -> StmtId {
        let mut threads = Vec::new();
        for handler in handlers {
            let origin = self.origin_about(handler.span, "handle", self.subject(handler.guard));
            let mut body = self.guarded(handler.body, origin);
            if needs_tests && let Some(test) = self.test(handler.guard) {
                let skip = self.tree.nothing(origin);
                body = self.tree.add(Stmt::Branch(Condition::Signals(test), [body, skip]), origin);
            }
            threads.push(body);
        }
        self.tree.in_parallel(threads, origin)
    }

    pub(super) fn exit(&mut self, name: &Ident, value: Option<ast::ExprId>, span: Span) -> Option<StmtId> {
        let Local::Trap(TrapBinding { trap, signal }) = self.local(name)? else {
            unreachable!("only a trap is exited")
        };
        let origin = self.origin_about(span, "exit", &name.name);
        let exit = self.tree.add(Stmt::Exit(trap), origin);
        match signal {
            Some(signal) => {
                let emit = self.emission(signal, name, value, origin)?;
                Some(self.tree.sequence([emit, exit], origin))
            }
            None if value.is_none() => Some(exit),
            None => self
                .fail(Problem::error(Code::Type, format!("`{}` is pure, and takes no value", name.name)).at(name.span)),
        }
    }
}
