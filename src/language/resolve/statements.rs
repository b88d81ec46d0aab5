//! The names in statements, and the scopes that statements open.

use super::expressions::Tested;
use super::messages::{check_distinct, undeclared};
use super::{Resolver, Target};
use crate::base::source::{Code, Problem};
use crate::base::support::{Name, deep};
use crate::language::syntax::ast::{
    Call, Case, DataKind, Delay, ExprId, Ident, Signal, Spanned, Stmt, StmtId, Variable,
};

impl<'a> Resolver<'a, '_> {
    pub(super) fn statement(&mut self, id: StmtId) {
        let Spanned { node, span } = &self.ast.stmts[id];
        if self.in_routine && !node.only_computes() {
            let problem = Problem::error(Code::Type, "a procedure only computes").at(*span);
            return self
                .problems
                .push(problem.note("its body is made of assignments, calls, `if`, `switch`, `for ... do` and `var`"));
        }
        deep(|| self.names_in(node));
    }

    fn statements(&mut self, statements: &[StmtId]) {
        statements.iter().for_each(|&statement| self.statement(statement));
    }

    fn names_in(&mut self, stmt: &'a Stmt) {
        match stmt {
            Stmt::Nothing | Stmt::Pause(None) | Stmt::Halt => {}
            Stmt::Pause(Some(label)) => self.declare_label(label, true),
            Stmt::Gotopause(label) => self.jump(label),
            Stmt::Named(name, named) => {
                self.declare_label(name, false);
                self.statement(*named);
            }
            Stmt::Emit(items) | Stmt::Sustain(items) => {
                for item in items {
                    self.element(&item.signal);
                    self.expressions(item.value.as_slice());
                    item.guard.into_iter().for_each(|guard| self.condition(guard));
                }
            }
            Stmt::Check(_, test) => self.condition(*test),
            Stmt::StaticAssert(claim) => self.expression(*claim),
            Stmt::Assign(destination, value) | Stmt::Write(destination, value) => {
                self.destination(*destination, "assigned");
                self.expression(*value);
            }
            Stmt::Call(call) => self.call(DataKind::Procedure, call),
            Stmt::Broken(parts) | Stmt::Sequence(parts) | Stmt::Parallel(parts) => self.statements(parts),
            Stmt::Present(cases, otherwise) => {
                self.cases(cases, |it, &test| it.test(test, Tested::Signals));
                self.statements(otherwise.as_slice());
            }
            Stmt::If(cases, otherwise) => {
                self.cases(cases, |it, &condition| it.expression(condition));
                self.arm(*otherwise);
            }
            Stmt::Switch(value, cases, otherwise) => {
                self.expression(*value);
                self.cases(cases, |it, values| it.expressions(values));
                self.arm(*otherwise);
            }
            Stmt::Loop(body) => self.statement(*body),
            Stmt::LoopEach(body, delay) | Stmt::Upto(body, delay) | Stmt::Suspend(body, delay) => {
                self.statement(*body);
                self.delay(&delay.guard);
            }
            Stmt::Every(case) => self.delays(std::slice::from_ref(case)),
            Stmt::Repeat { index, count, body, .. } => {
                self.expression(*count);
                self.with_index(index.as_ref(), |it| it.statement(*body));
            }
            Stmt::For { index, count, body, .. } => {
                self.expression(*count);
                self.with_index(Some(index), |it| it.with_own_labels(*body));
            }
            Stmt::Await(cases) => self.delays(cases),
            Stmt::Abort { body, cases, .. } => {
                self.statement(*body);
                self.delays(cases);
            }
            Stmt::Trap { traps, body, handlers } => self.trap(traps, *body, handlers),
            Stmt::Exit(name, value) => self.exit(name, *value),
            Stmt::Signal(signals, body) => {
                let mark = self.signals.mark();
                self.declare_signals(signals.iter());
                self.statement(*body);
                self.signals.unwind(mark);
            }
            Stmt::Var(variables, body) => self.variable_scope(variables, *body),
            Stmt::Run(run) => self.run(run),
            Stmt::Exec(cases) => self.cases(cases, |it, (call, returned)| {
                it.call(DataKind::Task, call);
                it.signal(returned);
            }),
        }
    }

    fn cases<G>(&mut self, cases: &'a [Case<G>], guard: impl Fn(&mut Self, &'a G)) {
        for case in cases {
            guard(self, &case.guard);
            self.arm(case.body);
        }
    }

    fn arm(&mut self, body: Option<StmtId>) {
        let labels_before = self.labels.pauses;
        self.statements(body.as_slice());
        self.resolution.labelled_arms.extend(body.filter(|_| self.labels.pauses > labels_before));
    }

    fn with_index(&mut self, index: Option<&Ident>, body: impl FnOnce(&mut Self)) {
        let mark = self.variables.mark();
        if let Some(index) = index {
            self.variables.bind(index.name.clone(), index.id);
            self.resolution.indices.insert(index.id, false);
        }
        body(self);
        self.variables.unwind(mark);
    }

    fn delays(&mut self, cases: &'a [Case<Delay>]) {
        self.cases(cases, Self::delay);
    }

    fn call(&mut self, kind: DataKind, call: &Call) {
        self.data_name(kind, &call.name);
        for &argument in &call.references {
            if !self.destination(argument, "passed where a procedure wants a variable") {
                let span = self.ast.exprs[argument].span;
                let problem =
                    Problem::error(Code::Type, "the first list of a call takes variables, which it may change");
                self.problems.push(problem.at(span).help("put the value in a variable, or pass it in the second list"));
            }
        }
        self.expressions(&call.values);
    }

    fn variable_scope(&mut self, variables: &[Variable], body: StmtId) {
        check_distinct("variable", variables.iter().map(|variable| &variable.name), self.problems);
        for variable in variables {
            self.ty(&variable.ty);
            self.booleans.extend((variable.ty.name.name == "boolean").then_some(variable.name.id));
            self.expressions(variable.initial.as_slice());
        }
        let mark = self.variables.mark();
        variables.iter().for_each(|Variable { name, .. }| self.variables.bind(name.name.clone(), name.id));
        self.statement(body);
        self.variables.unwind(mark);
    }

    fn trap(&mut self, traps: &'a [Signal], body: StmtId, handlers: &'a [Case<ExprId>]) {
        let names = || traps.iter().map(|trap| &trap.name);
        check_distinct("trap", names(), self.problems);
        for trap in traps {
            self.signal_declaration(trap);
            if trap.length.is_some() || trap.is_value {
                let message = if trap.is_value { "a trap cannot be `value`" } else { "a trap cannot be an array" };
                self.problems.push(Problem::error(Code::Type, message).at(trap.name.span));
            }
        }
        let mark = self.traps.mark();
        names().for_each(|name| self.traps.bind(name.name.clone(), name.id));
        self.statement(body);
        self.traps.unwind(mark);

        let mark = self.handled.mark();
        names().for_each(|name| self.handled.bind(name.name.clone(), name.id));
        let needs_tests = self.ast.only_handled(traps, handlers).is_none();
        self.cases(handlers, |it, &test| match it.ast.lone_name(test).filter(|_| !needs_tests) {
            Some(name) => it.handled_trap(name),
            None => it.test(test, Tested::Traps),
        });
        self.handled.unwind(mark);
    }

    fn exit(&mut self, name: &Ident, value: Option<ExprId>) {
        self.bind_or(name, self.traps.get(&name.name).map(Target::Local), |resolver| {
            undeclared("trap", name, resolver.traps.keys().map(Name::as_str))
                .note("an `exit` stands inside the body of its `trap`, in the same module")
        });
        self.expressions(value.as_slice());
    }
}
