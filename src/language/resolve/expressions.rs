//! The names in expressions and tests.

use super::messages::undeclared;
use super::{Builtin, Resolver, Target};
use crate::base::model::{BinaryOp, UnaryOp};
use crate::base::source::{Code, Problem};
use crate::base::support::{Name, deep};
use crate::language::syntax::ast::{DataKind, Delay, Expr, ExprId, Ident};

/// What the names at the leaves of a test are.
#[derive(Clone, Copy, PartialEq)]
pub enum Tested {
    Signals,
    Traps,
}

impl Resolver<'_, '_> {
    pub(super) fn expression(&mut self, id: ExprId) {
        deep(|| match &self.ast.exprs[id].node {
            Expr::Boolean(_) | Expr::Integer(_) | Expr::Float(_) | Expr::Double(_) | Expr::String(_) => {}
            Expr::Name(name) => {
                self.bind_or(name, self.find_value(name), |it| it.unknown_name("variable or constant", name))
            }
            Expr::Value(name) => self.signal(name),
            Expr::TrapValue(name) => self.handled_trap(name),
            Expr::Pre(inner) | Expr::Bracketed(inner) | Expr::Unary(_, inner) => self.expression(*inner),
            Expr::Binary(_, left, right) => self.expressions(&[*left, *right]),
            Expr::If(condition, then, otherwise) => self.expressions(&[*condition, *then, *otherwise]),
            Expr::Call(name, arguments) => {
                self.function(name);
                self.expressions(arguments);
            }
        });
    }

    pub(super) fn expressions(&mut self, exprs: &[ExprId]) {
        exprs.iter().for_each(|&expr| self.expression(expr));
    }

    /// A variable or a constant.
    fn find_value(&self, name: &Ident) -> Option<Target> {
        self.variables.get(&name.name).map(Target::Local).or_else(|| self.find_data(DataKind::Constant, name))
    }

    fn unknown_name(&self, noun: &str, name: &Ident) -> Problem {
        let variables = self.variables.keys().map(Name::as_str);
        let problem =
            undeclared(noun, name, variables.chain(self.data_names(DataKind::Constant)).chain(["true", "false"]));
        match self.signals.get(&name.name) {
            Some(_) => {
                problem.help(format!("`{0}` is a signal: read it with `?{0}`, set it with `emit {0}(...)`", name.name))
            }
            None => problem,
        }
    }

    /// The variable that is to be `verb`.
    pub(super) fn assignable(&mut self, name: &Ident, verb: &str) {
        self.bind_or(name, self.variables.get(&name.name).map(Target::Local), |resolver| {
            if resolver.find_data(DataKind::Constant, name).is_none() {
                return resolver.unknown_name("variable", name);
            }
            let message = format!("`{}` is a constant, and cannot be {verb}", name.name);
            Problem::error(Code::Type, message).at(name.span).help("copy it into a variable with `var`")
        });
    }

    /// A function of the user's wins over one that is built in.
    fn function(&mut self, name: &Ident) {
        match (self.find_data(DataKind::Function, name), name.name.as_str()) {
            (None, "bit") => self.bind(name, Target::Builtin(Builtin::Bit)),
            (None, "bits") => self.bind(name, Target::Builtin(Builtin::Bits)),
            _ => self.data_name(DataKind::Function, name),
        }
    }

    pub(super) fn find_signal(&self, name: &Name) -> Option<Target> {
        self.signals.get(name).map(Target::Local).or((name == "tick" && !self.in_routine).then_some(Target::Tick))
    }

    pub(super) fn signal(&mut self, name: &Ident) {
        self.bind_or(name, self.find_signal(&name.name), |resolver| {
            let problem = undeclared("signal", name, resolver.signals.keys().map(Name::as_str).chain(["tick"]));
            match resolver.variables.get(&name.name) {
                Some(_) => {
                    problem.note(format!("`{}` is a variable: assign it with `:=`, test it with `if`", name.name))
                }
                None => problem,
            }
        });
    }

    fn handled_trap(&mut self, name: &Ident) {
        self.bind_or(name, self.handled.get(&name.name).map(Target::Local), |resolver| {
            undeclared("handled trap", name, resolver.handled.keys().map(Name::as_str))
                .note("a trap is tested, and its value read, only in its own handlers")
        });
    }

    pub(super) fn test(&mut self, id: ExprId, tested: Tested) {
        deep(|| match &self.ast.exprs[id].node {
            Expr::Binary(BinaryOp::And | BinaryOp::Or, left, right) => {
                self.test(*left, tested);
                self.test(*right, tested);
            }
            Expr::Unary(UnaryOp::Not, inner) | Expr::Bracketed(inner) | Expr::Pre(inner) => self.test(*inner, tested),
            Expr::Name(name) if tested == Tested::Traps => {
                self.handled_trap(name);
                self.resolution.tested_traps.extend(self.handled.get(&name.name));
            }
            Expr::Name(name) => self.signal(name),
            _ => self.expression(id),
        });
    }

    pub(super) fn delay(&mut self, delay: &Delay) {
        self.expressions(delay.count.as_slice());
        self.test(delay.test, Tested::Signals);
    }
}
