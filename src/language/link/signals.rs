//! Signals: their declarations, emissions, tests and delays.

use super::instances::TICK;
use super::{Linker, check_distinct, undeclared};
use crate::base::model::OriginId;
use crate::base::source::{Code, Problem, Span};
use crate::base::support::{Name, deep};
use crate::language::kernel::{Case, Count, CountId, ExprId, Signal, SignalId, SignalRole, Stmt, StmtId, Test, TestId};
use crate::language::syntax::ast::{self, Ident};

#[derive(Clone, Copy, Default)]
pub struct Uses {
    /// Whether the environment, an emission or an initial value can give it a value.
    pub is_given: bool,
    pub is_sensor: bool,
    pub first_read: Option<Span>,
}

impl<'a> Linker<'a> {
    /// Creates a signal without bringing its name into scope.
    pub(super) fn declare_signal(&mut self, declaration: &ast::Signal, role: SignalRole) -> SignalId {
        let Ident { name, span } = &declaration.name;
        if name == "tick" && role != SignalRole::Tick && role != SignalRole::Trap {
            self.report(
                Problem::error(Code::Redeclared, "`tick` is predefined: it is present in every instant").at(*span),
            );
        }
        let origin = self.origin(*span, name.clone());
        let ty = declaration.ty.as_ref().map(|ty| self.resolve_type(ty));
        let stored = Ident { name: smol_str::format_smolstr!("{name}_held"), span: *span };
        let memory = ty.map(|ty| self.declare_variable(&stored, ty, declaration.initial));
        let combine = ty.zip(declaration.combine.as_ref()).and_then(|(ty, with)| self.combiner(with, ty));
        self.symbols.signals.push(Signal { name: name.clone(), origin, role, memory, combine, has_pre: false })
    }

    pub(super) fn signal_scope(&mut self, signals: &[ast::Signal], body: ast::StmtId, span: Span) -> StmtId {
        check_distinct("signal", signals.iter().map(|signal| &signal.name), self.problems);
        let origin = self.origin_about(span, "signal", &signals[0].name.name);
        let declared: Box<[SignalId]> = signals.iter().map(|it| self.declare_signal(it, SignalRole::Local)).collect();
        let mark = self.frame.signals.mark();
        for (signal, &id) in signals.iter().zip(&declared) {
            self.frame.signals.bind(signal.name.name.clone(), Some(id));
        }
        let body = self.statement(body);
        self.frame.signals.unwind(mark);
        self.tree.add(Stmt::Signal(declared, body), origin)
    }

    pub(super) fn signal(&mut self, name: &Ident) -> Option<SignalId> {
        match self.frame.signals.get(&name.name) {
            Some(signal) => signal,
            None if name.name == "tick" && !self.frame.in_routine => Some(TICK),
            None if self.problems.is_full() => None,
            None => {
                let mut problem =
                    undeclared("signal", name, self.frame.signals.keys().map(Name::as_str).chain(["tick"]));
                if self.frame.variables.get(&name.name).is_some() {
                    problem =
                        problem.note(format!("`{}` is a variable: assign it with `:=`, test it with `if`", name.name));
                }
                self.fail(problem)
            }
        }
    }

    /// A signal that has a status, as sensors do not.
    fn signal_with_status(&mut self, name: &Ident) -> Option<SignalId> {
        let signal = self.signal(name)?;
        if !self.signal_uses[signal].is_sensor {
            return Some(signal);
        }
        let problem =
            Problem::error(Code::Type, format!("`{}` is a sensor, which is never present or absent", name.name));
        self.fail(problem.at(name.span).help(format!("read it with `?{}`", name.name)))
    }

    pub(super) fn emit(&mut self, name: &Ident, value: Option<ast::ExprId>, origin: OriginId) -> Option<StmtId> {
        let signal = self.signal_with_status(name)?;
        if signal == TICK {
            return self.fail(Problem::error(Code::Type, "`tick` cannot be emitted").at(name.span));
        }
        self.emission(signal, name, value, origin)
    }

    pub(super) fn emission(
        &mut self,
        signal: SignalId,
        name: &Ident,
        value: Option<ast::ExprId>,
        origin: OriginId,
    ) -> Option<StmtId> {
        self.signal_uses[signal].is_given = true;
        let declared = self.origins[self.symbols.signals[signal].origin].span;
        let message = match (self.symbols.signal_type(signal), value) {
            (Some(ty), Some(value)) => {
                let value = self.expression_of(value, ty)?;
                return Some(self.tree.add(Stmt::Emit(signal, Some(value)), origin));
            }
            (None, None) => return Some(self.tree.add(Stmt::Emit(signal, None), origin)),
            (Some(ty), None) => format!("`{}` needs a value of type `{}`", name.name, self.symbols.type_name(ty)),
            (None, Some(_)) => format!("`{}` is pure, and takes no value", name.name),
        };
        self.fail(Problem::error(Code::Type, message).at(name.span).label(declared, "declared here"))
    }

    pub(super) fn test(&mut self, test: ast::TestId) -> Option<TestId> {
        self.test_over(test, Self::signal_with_status)
    }

    /// Links a test whose names are looked up by `find`.
    pub(super) fn test_over(
        &mut self,
        test: ast::TestId,
        find: fn(&mut Self, &Ident) -> Option<SignalId>,
    ) -> Option<TestId> {
        let ast: &'a ast::Ast = self.ast;
        let mut all = |parts: &[ast::TestId]| {
            let linked: Vec<_> = parts.iter().map(|&part| deep(|| self.test_over(part, find))).collect();
            linked.into_iter().collect::<Option<Box<[TestId]>>>()
        };
        let linked = match &ast.tests[test] {
            ast::Test::Not(inner) => Test::Not(all(&[*inner])?[0]),
            ast::Test::And(parts) => Test::And(all(parts)?),
            ast::Test::Or(parts) => Test::Or(all(parts)?),
            ast::Test::Signal(name) => Test::Present(find(self, name)?),
            ast::Test::Pre(name) => {
                let signal = find(self, name)?;
                self.symbols.signals[signal].has_pre = true;
                Test::Pre(signal)
            }
        };
        Some(self.symbols.tests.push(linked))
    }

    /// The first signal of a test, after which its statement is named.
    pub(super) fn subject(&self, mut test: ast::TestId) -> &'a str {
        loop {
            test = match &self.ast.tests[test] {
                ast::Test::Signal(name) | ast::Test::Pre(name) => return &name.name,
                ast::Test::Not(inner) => *inner,
                ast::Test::And(parts) | ast::Test::Or(parts) => parts[0],
            };
        }
    }

    pub(super) fn count(&mut self, times: ExprId, origin: OriginId) -> CountId {
        let ty = self.symbols.exprs[times].ty;
        let fixed = self.static_value(times).map(|word| ty.number(word).max(1) as u64);
        self.symbols.counts.push(Count { origin, times, fixed })
    }

    /// A delay with the given handler.
    pub(super) fn delay(&mut self, case: &ast::Case<ast::Delay>, handler: Option<ast::StmtId>) -> Option<Case> {
        let ast::Delay { immediate, count, test } = case.guard;
        let origin = self.origin_about(case.span, "when", self.subject(test));
        let count = count.map(|times| {
            let (times, origin) = (self.integer(times)?, self.origin_about(case.span, "count", self.subject(test)));
            Some(self.count(times, origin))
        });
        let (test, handler) = (self.test(test), self.guarded(handler, origin));
        let count = count.map_or(Some(None), |count| count.map(Some))?;
        Some(Case { origin, test: test?, immediate, count, handler })
    }

    pub(super) fn delays(&mut self, cases: &[ast::Case<ast::Delay>]) -> Option<Vec<Case>> {
        let linked: Vec<_> = cases.iter().map(|case| self.delay(case, case.body)).collect();
        linked.into_iter().collect()
    }

    pub(super) fn warn_of_values_never_given(&mut self) {
        for (id, signal) in self.symbols.signals.iter() {
            let has_initial = signal.memory.is_some_and(|memory| self.symbols.variables[memory].initial.is_some());
            if let Uses { is_given: false, first_read: Some(span), .. } = self.signal_uses[id]
                && !has_initial
            {
                let message = format!("`{}` is read, but never emitted and has no initial value", signal.name);
                self.problems.push(Problem::warning(Code::Uninitialized, message).label(span, "always 0 or false"));
            }
        }
    }
}
