//! Traps. Those declared together become one kernel trap; a signal tells the handlers which were exited, and with
//! what value.

use super::{Linker, check_distinct, undeclared};
use crate::base::model::OriginId;
use crate::base::source::{Code, Problem, Span};
use crate::base::support::{HashSet, Name};
use crate::language::kernel::{Condition, SignalId, SignalRole, Stmt, StmtId, TrapId};
use crate::language::syntax::ast::{self, Ident};

#[derive(Clone, Copy)]
pub struct TrapBinding {
    trap: TrapId,
    signal: Option<SignalId>,
}

type Handler = ast::Case<ast::TestId>;

impl Linker<'_> {
    pub(super) fn trap(
        &mut self,
        traps: &[ast::Signal],
        body: ast::StmtId,
        handlers: &[Handler],
        span: Span,
    ) -> StmtId {
        check_distinct("trap", traps.iter().map(|trap| &trap.name), self.problems);
        let origin = self.origin_about(span, "trap", &traps[0].name.name);
        // If only one trap is handled it is made the outer one, and reaching its handlers says that it was exited.
        let handled = handlers.first().map(|handler| self.subject(handler.guard));
        let is_plain = |handler: &Handler| matches!(&self.ast.tests[handler.guard], ast::Test::Signal(name) if Some(&*name.name) == handled);
        let is_declared = handled.is_none_or(|name| traps.iter().any(|trap| trap.name.name == name));
        let needs_tests = !is_declared || !handlers.iter().all(is_plain);
        let outer = self.tree.traps.push(handled.unwrap_or(&traps[0].name.name).into());
        let inner =
            (!needs_tests && handled.is_some() && traps.len() > 1).then(|| self.tree.traps.push("Unhandled".into()));
        let tested = if needs_tests { self.names_in(handlers) } else { HashSet::default() };
        let mut signals = Vec::new();
        let mark = self.frame.traps.mark();
        for declaration in traps {
            let name = &declaration.name.name;
            let has_signal = declaration.ty.is_some() || tested.contains(name);
            let signal = has_signal.then(|| self.declare_signal(declaration, SignalRole::Trap));
            signals.push((name.clone(), signal));
            let trap = inner.filter(|_| Some(&**name) != handled).unwrap_or(outer);
            self.frame.traps.bind(name.clone(), TrapBinding { trap, signal });
        }
        let body = self.statement(body);
        let body = inner.map_or(body, |trap| self.tree.add(Stmt::Trap(trap, body), origin));
        self.frame.traps.unwind(mark);

        let mark = self.frame.handled.mark();
        signals.iter().for_each(|(name, signal)| self.frame.handled.bind(name.clone(), *signal));
        let handler = self.handlers(handlers, needs_tests, origin);
        self.frame.handled.unwind(mark);
        let whole = self.tree.handled_trap(outer, body, handler, origin);
        let signals: Vec<SignalId> = signals.into_iter().filter_map(|(_, signal)| signal).collect();
        if signals.is_empty() { whole } else { self.tree.add(Stmt::Signal(signals.into(), whole), origin) }
    }

    fn names_in(&self, handlers: &[Handler]) -> HashSet<Name> {
        let mut pending: Vec<ast::TestId> = handlers.iter().map(|handler| handler.guard).collect();
        let mut names = HashSet::default();
        while let Some(test) = pending.pop() {
            match &self.ast.tests[test] {
                ast::Test::Signal(name) | ast::Test::Pre(name) => drop(names.insert(name.name.clone())),
                ast::Test::Not(inner) => pending.push(*inner),
                ast::Test::And(parts) | ast::Test::Or(parts) => pending.extend(parts),
            }
        }
        names
    }

    fn handlers(&mut self, handlers: &[Handler], needs_tests: bool, origin: OriginId) -> StmtId {
        let mut threads = Vec::new();
        for handler in handlers {
            let origin = self.origin_about(handler.span, "handle", self.subject(handler.guard));
            let mut body = self.guarded(handler.body, origin);
            if needs_tests && let Some(test) = self.test_over(handler.guard, Self::handled_trap) {
                let skip = self.tree.nothing(origin);
                body = self.tree.add(Stmt::Branch(Condition::Signals(test), [body, skip]), origin);
            }
            threads.push(self.tree.thread(body));
        }
        self.tree.parallel(threads, origin)
    }

    /// The signal of a trap that is being handled.
    pub(super) fn handled_trap(&mut self, name: &Ident) -> Option<SignalId> {
        let problem = match self.frame.handled.get(&name.name) {
            Some(Some(signal)) => return Some(signal),
            Some(None) => {
                Problem::error(Code::Type, format!("`{}` is pure, and has no value", name.name)).at(name.span)
            }
            None => undeclared("handled trap", name, self.frame.handled.keys().map(Name::as_str)),
        };
        self.fail(problem.note("a trap is tested, and its value read, only in its own handlers"))
    }

    pub(super) fn exit(&mut self, name: &Ident, value: Option<ast::ExprId>, span: Span) -> Option<StmtId> {
        let Some(TrapBinding { trap, signal }) = self.frame.traps.get(&name.name) else {
            let problem = undeclared("trap", name, self.frame.traps.keys().map(Name::as_str));
            return self.fail(problem.note("an `exit` stands inside the body of its `trap`, in the same module"));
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
