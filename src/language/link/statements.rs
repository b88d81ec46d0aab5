//! Statements to kernel statements. A faulty one is reported and stands as `nothing`, so that linking goes on.

use smol_str::format_smolstr;

use super::Linker;
use crate::base::model::OriginId;
use crate::base::source::Span;
use crate::base::support::{Name, deep};
use crate::language::kernel::{Case, Condition, Status, Stmt, StmtId, Test};
use crate::language::syntax::ast::{self, Ident};

type Delay = ast::Case<ast::Delay>;

impl<'a> Linker<'a> {
    pub(super) fn statement(&mut self, id: ast::StmtId) -> StmtId {
        let ast::Spanned { node, span } = &self.ast.stmts[id];
        // A `run` counts as the body that replaces it.
        let is_run = matches!(node, ast::Stmt::Run(_));
        // What a procedure may not do has been reported.
        if self.around.in_routine && !node.only_computes() {
            return self.tree.nothing(OriginId::default());
        }
        let linked = self
            .grow(u64::from(!is_run), *span)
            .filter(|()| !self.problems.is_full())
            .and_then(|()| deep(|| self.link(node, *span)));
        linked.unwrap_or_else(|| self.tree.nothing(OriginId::default()))
    }

    /// A branch or a handler, which may be left out.
    pub(super) fn guarded(&mut self, body: Option<ast::StmtId>, origin: OriginId) -> StmtId {
        self.around.tests += 1;
        let linked = body.map(|body| self.statement(body));
        self.around.tests -= 1;
        linked.unwrap_or_else(|| self.tree.nothing(origin))
    }

    fn link(&mut self, stmt: &'a ast::Stmt, span: Span) -> Option<StmtId> {
        use ast::Stmt as S;
        let origin = match stmt {
            S::Pause(Some(label)) => return self.labelled_pause(label, span),
            S::Gotopause(label) => return self.gotopause(label, span),
            S::Present(cases, otherwise) => return self.present(cases, *otherwise, span),
            S::If(cases, otherwise) => return self.if_statement(cases, *otherwise, span),
            S::Switch(value, cases, otherwise) => return self.switch(*value, cases, *otherwise, span),
            S::Named(name, named) => return self.named_statement(name, *named),
            S::Trap { traps, body, handlers } => return Some(self.trap(traps, *body, handlers, span)),
            S::Exit(name, value) => return self.exit(name, *value, span),
            S::Signal(signals, body) => return Some(self.signal_scope(signals, *body, span)),
            S::Run(run) => return self.run(run, span),
            _ => {
                let (verb, subject) = self.name_of(stmt);
                self.origin_about(span, verb, &subject)
            }
        };
        self.expand(stmt, origin)
    }

    fn named_statement(&mut self, name: &Ident, id: ast::StmtId) -> Option<StmtId> {
        let ast::Spanned { node, span } = &self.ast.stmts[id];
        let is_number = name.name.starts_with(|first: char| first.is_ascii_digit());
        let origin =
            if is_number { self.origin_about(*span, "at", &name.name) } else { self.origin(*span, name.name.clone()) };
        self.named_statements.insert(origin);
        self.expand(node, origin)
    }

    /// The words after which the wires and registers of a statement are named.
    fn name_of(&self, stmt: &'a ast::Stmt) -> (&'static str, Name) {
        use ast::Stmt as S;
        match stmt {
            S::Emit(items) => ("emit", items[0].signal.name.name.clone()),
            S::Sustain(items) => ("sustain", items[0].signal.name.name.clone()),
            S::For { index, .. } => ("for", index.name.clone()),
            S::Assign(destination, _) => ("set", self.subject(*destination).into()),
            S::Write(destination, _) => ("write", self.subject(*destination).into()),
            S::Call(call) => ("call", call.name.name.clone()),
            S::LoopEach(_, delay) => ("each", self.awaited(delay)),
            S::Every(delay) => ("every", self.awaited(delay)),
            S::Await(cases) => ("await", self.awaited(&cases[0])),
            S::Abort { weak, cases, .. } => (if *weak { "until" } else { "abort" }, self.awaited(&cases[0])),
            S::Upto(_, delay) => ("upto", self.awaited(delay)),
            S::Suspend(_, delay) => ("suspend", self.awaited(delay)),
            S::Var(variables, _) => ("var", variables[0].name.name.clone()),
            S::Check(kind, _) => (kind.keyword(), Name::default()),
            S::Pause(_) => ("pause", Name::default()),
            S::Halt => ("halt", Name::default()),
            S::Parallel(_) => ("parallel", Name::default()),
            S::Loop(_) => ("loop", Name::default()),
            S::Repeat { .. } => ("repeat", Name::default()),
            _ => ("step", Name::default()),
        }
    }

    fn expand(&mut self, stmt: &'a ast::Stmt, origin: OriginId) -> Option<StmtId> {
        use ast::Stmt as S;
        let kernel = match stmt {
            S::Pause(_) => return Some(self.tree.pause(origin)),
            S::Halt => return Some(self.tree.halt(origin)),
            S::Emit(items) => return self.emissions(items, origin),
            S::Sustain(items) => return self.emissions(items, origin).map(|emit| self.tree.sustain(emit, origin)),
            S::Assign(destination, value) => return self.assignment(*destination, *value, origin),
            S::Write(destination, value) => return self.write_memory(*destination, *value, origin),
            S::Call(call) => return self.call(call, origin, |_, argument| argument),
            S::Sequence(steps) => {
                let steps: Vec<StmtId> = steps.iter().map(|&step| self.statement(step)).collect();
                return Some(self.tree.sequence(steps, origin));
            }
            S::Parallel(branches) => {
                let bodies: Vec<StmtId> = branches.iter().map(|&branch| self.thread(branch)).collect();
                return Some(self.tree.in_parallel(bodies, origin));
            }
            S::For { index, count, is_parallel, body } => {
                return self.copies(index, *count, *is_parallel, *body, origin);
            }
            S::StaticAssert(claim) => {
                self.static_assertion(*claim, self.origins[origin].span).map(|()| Stmt::Nothing)?
            }
            S::Check(kind, test) => Stmt::Check(*kind, self.test(*test)?),
            S::Loop(body) => Stmt::Loop(self.statement(*body)),
            S::LoopEach(body, delay) => {
                let (case, body) = (self.delay(delay, None, origin), self.statement(*body));
                return Some(self.tree.loop_each(body, case?, origin));
            }
            S::Every(delay) => return self.every(delay, origin),
            S::Repeat { positive, index, count, body } => {
                return self.repeat(*positive, index.as_ref(), *count, *body, origin);
            }
            S::Await(cases) => return self.delays(cases, origin).map(|cases| self.tree.await_cases(cases, origin)),
            S::Abort { weak, body, cases } => match (self.statement(*body), self.delays(cases, origin)?) {
                (body, cases) if *weak => return Some(self.tree.weak_abort(body, cases, origin)),
                (body, cases) => Stmt::Abort(body, cases.into()),
            },
            S::Upto(body, delay) => {
                let (case, body) = (self.delay(delay, None, origin), self.statement(*body));
                return Some(self.tree.upto(body, case?, origin));
            }
            S::Suspend(body, delay) => return self.suspend(*body, delay, origin),
            S::Var(variables, body) => self.variable_scope(variables, *body),
            S::Exec(cases) => return self.exec(cases, origin),
            S::Broken(_) => unreachable!("a program with a syntax error is not linked"),
            _ => Stmt::Nothing,
        };
        Some(self.tree.add(kernel, origin))
    }

    /// `await D; loop body each D`. A body that takes no time is never cut short, and then one pause serves for both.
    fn every(&mut self, delay: &Delay, origin: OriginId) -> Option<StmtId> {
        let (first, body) = (self.delay(delay, None, origin), self.guarded(delay.body, origin));
        let first = first?;
        // The body could change a count that is computed, which is read before it runs.
        let is_computed = first.count.is_some_and(|count| self.symbols.counts[count].fixed.is_none());
        if self.tree[body].has_pause || self.tree[body].has_goto || is_computed {
            let again = Case { immediate: false, ..self.delay(delay, None, origin)? };
            let waiting =
                self.origin(self.origins[origin].span, format_smolstr!("before_{}", self.origins[origin].stem));
            let steps = [self.tree.await_cases(vec![first], waiting), self.tree.loop_each(body, again, origin)];
            return Some(self.tree.sequence(steps, origin));
        }
        if first.immediate {
            let arms = [body, self.tree.nothing(origin)];
            let reaction = self.tree.add(Stmt::Branch(Condition::Signals(first.test), arms), first.origin);
            return Some(self.tree.sustain(reaction, origin));
        }
        let wait = self.tree.await_cases(vec![first], origin);
        let pass = self.tree.sequence([wait, body], origin);
        Some(self.tree.add(Stmt::Loop(pass), origin))
    }

    fn suspend(&mut self, body: ast::StmtId, delay: &Delay, origin: OriginId) -> Option<StmtId> {
        let (body, case) = (self.statement(body), self.delay(delay, None, origin)?);
        let suspend = self.tree.add(Stmt::Suspend(case.test, body), origin);
        if !case.immediate {
            return Some(suspend);
        }
        let released = Case { test: self.symbols.tests.push(Test::Not(case.test)), ..case };
        let wait = self.tree.await_cases(vec![released], origin);
        Some(self.tree.sequence([wait, suspend], origin))
    }

    /// Checks the tasks. The static checks see the wait for each return signal, and then that the task's variables
    /// take values of which nothing is known.
    fn exec(&mut self, tasks: &[ast::Case<(ast::Call, Ident)>], origin: OriginId) -> Option<StmtId> {
        if !self.around.is_dead {
            self.symbols.exec.get_or_insert(self.origins[origin].span);
        }
        let mut cases = Vec::new();
        for ast::Case { guard: (call, returned), body, .. } in tasks {
            // A task is undefined, so its arguments tell nothing of its results, and need not be kept until it returns.
            let effect = self.call(call, origin, |it, argument| {
                it.literal(0, it.type_of(argument), it.symbols.exprs[argument].span)
            });
            let status = self.signal(returned).and_then(|signal| self.status(Status::Present(signal), returned.span));
            let test = status.map(|status| self.symbols.tests.push(Test::Status(status)));
            let handler = self.guarded(*body, origin);
            let handler = self.tree.sequence(effect.into_iter().chain([handler]), origin);
            cases.extend(test.map(|test| Case { origin, test, immediate: false, count: None, handler }));
        }
        (cases.len() == tasks.len()).then(|| self.tree.await_cases(cases, origin))
    }
}
