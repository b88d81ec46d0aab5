//! The names in expressions and tests.

use super::messages::{PRIVATE, undeclared};
use super::{Builtin, Resolver, Target};
use crate::base::model::{BinaryOp, Type, UnaryOp};
use crate::base::source::{Code, Problem};
use crate::base::support::{Name, deep};
use crate::language::syntax::ast::{DataItem, DataKind, Delay, Element, Expr, ExprId, Ident};

/// What the names at the leaves of a test are.
#[derive(Clone, Copy, PartialEq)]
pub enum Tested {
    Signals,
    Traps,
}

/// Whether data and signals may both stand here.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Setting {
    /// As in Esterel v5: an expression, or a test of signals.
    #[default]
    Plain,
    /// Inside the `[ ]` of a test, in the guard of an emission, or in an assertion.
    Mixed,
}

impl<'a> Resolver<'a, '_> {
    pub(super) fn expression(&mut self, id: ExprId) {
        deep(|| match &self.ast.exprs[id].node {
            Expr::Boolean(_) | Expr::Integer { .. } | Expr::Float(_) | Expr::Double(_) | Expr::String(_) => {}
            Expr::Name(name) => self.value_or_signal(name),
            Expr::Value(name) => self.signal(name),
            Expr::TrapValue(name) => self.handled_trap(name),
            Expr::Pre(_) => self.test(id, Tested::Signals),
            Expr::Bracketed(inner) | Expr::Unary(_, inner) => self.expression(*inner),
            Expr::Slice(word, [high, low]) => self.expressions(&[*word, *high, *low]),
            Expr::List(entries) => self.expressions(entries),
            Expr::Cast(ty, value) => {
                self.ty(ty);
                self.expression(*value);
            }
            Expr::Binary(_, left, right) | Expr::Index(left, right) => self.expressions(&[*left, *right]),
            Expr::If(condition, then, otherwise) => self.expressions(&[*condition, *then, *otherwise]),
            Expr::Call(name, arguments) => {
                self.function(name, arguments.len());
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

    /// In an expression, data goes first.
    fn value_or_signal(&mut self, name: &Ident) {
        let (value, signal) = (self.find_value(name), self.find_signal(&name.name));
        if value.is_some() && signal.is_some() && self.setting != Setting::Plain {
            self.warn_of_two_meanings(name, "the variable or constant");
        }
        self.bind_or(name, value.or(signal), |resolver| resolver.unknown_name("variable, constant or signal", name));
    }

    /// At the leaf of a test, a signal goes first.
    fn signal_or_value(&mut self, name: &Ident) {
        match (self.find_signal(&name.name), self.find_value(name).filter(|_| self.setting != Setting::Plain)) {
            (None, Some(value)) => return self.bind(name, value),
            (Some(_), Some(value)) if self.is_boolean(value) => self.warn_of_two_meanings(name, "the signal"),
            _ => {}
        }
        self.signal(name);
    }

    fn is_boolean(&self, value: Target) -> bool {
        let globals = &self.resolution.globals;
        let constant = match value {
            Target::Local(variable) => return self.booleans.contains(&variable),
            Target::Own(id) => globals.data(id),
            Target::Global(global) => globals.data(globals.chosen[global]),
            _ => return false,
        };
        matches!(&constant.item, DataItem::Constant(ty, _) if ty.name.name == "boolean")
    }

    fn warn_of_two_meanings(&mut self, name: &Ident, chosen: &str) {
        let problem =
            Problem::warning(Code::AmbiguousName, format!("`{}` is the name of a signal and of data", name.name));
        self.problems.push(problem.label(name.span, format!("this is {chosen}")).help("rename one of them"));
    }

    pub(super) fn in_setting(&mut self, setting: Setting, work: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.setting, setting);
        work(self);
        self.setting = outer;
    }

    fn unknown_name(&self, noun: &str, name: &Ident) -> Problem {
        let variables = self.variables.keys().map(Name::as_str);
        let problem =
            undeclared(noun, name, variables.chain(self.data_names(DataKind::Constant)).chain(["true", "false"]));
        if let Some(private) = self.resolution.globals.private_namesake(DataKind::Constant, &name.name) {
            return problem.label(private.name.span, PRIVATE);
        }
        match self.signals.get(&name.name) {
            Some(_) => {
                problem.help(format!("`{0}` is a signal: read it with `?{0}`, set it with `emit {0}(...)`", name.name))
            }
            None => problem,
        }
    }

    /// A variable with any subscripts, which is to be `verb`. Says whether `id` has that form.
    pub(super) fn destination(&mut self, mut id: ExprId, verb: &str) -> bool {
        loop {
            match &self.ast.exprs[id].node {
                Expr::Name(name) => break self.assignable(name, verb),
                Expr::Index(outer, index) => {
                    self.expression(*index);
                    id = *outer;
                }
                Expr::Slice(outer, bounds) => {
                    self.expressions(bounds);
                    id = *outer;
                }
                _ => return false,
            }
        }
        true
    }

    fn assignable(&mut self, name: &Ident, verb: &str) {
        let variable = self.variables.get(&name.name);
        let is_index = variable.is_some_and(|it| self.resolution.indices.contains_key(&it));
        self.bind_or(name, variable.filter(|_| !is_index).map(Target::Local), |resolver| {
            if !is_index && resolver.find_data(DataKind::Constant, name).is_none() {
                return resolver.unknown_name("variable", name);
            }
            let noun = if is_index { "an index" } else { "a constant" };
            let message = format!("`{}` is {noun}, and cannot be {verb}", name.name);
            Problem::error(Code::Type, message).at(name.span).help("copy it into a variable with `var`")
        });
    }

    /// A function of the user's wins over a cast, and over one that is built in.
    fn function(&mut self, name: &Ident, arguments: usize) {
        let cast = || Type::named(&name.name).map(Target::Type).or_else(|| self.find_data(DataKind::Type, name));
        let builtin = match name.name.as_str() {
            "bit" => Some(Builtin::Bit),
            "bits" => Some(Builtin::Bits),
            "concat" => Some(Builtin::Concat),
            _ => None,
        };
        let predefined = if arguments == 1 {
            cast().or(builtin.map(Target::Builtin))
        } else {
            builtin.map(Target::Builtin).or(cast())
        };
        match self.find_data(DataKind::Function, name).or(predefined) {
            Some(target) => self.bind(name, target),
            None => self.data_name(DataKind::Function, name),
        }
    }

    pub(super) fn element(&mut self, element: &Element) {
        self.signal(&element.name);
        self.expressions(element.index.as_slice());
    }

    /// The name that `id` is, if an array of signals has it.
    fn signal_array(&self, id: ExprId) -> Option<&'a Ident> {
        let Expr::Name(name) = &self.ast.exprs[id].node else { return None };
        self.signals.get(&name.name).filter(|signal| self.signal_arrays.contains(signal)).map(|_| name)
    }

    pub(super) fn find_signal(&self, name: &Name) -> Option<Target> {
        self.signals.get(name).map(Target::Local).or((name == "tick" && !self.in_routine).then_some(Target::Tick))
    }

    pub(super) fn signal(&mut self, name: &Ident) {
        self.bind_or(name, self.find_signal(&name.name), |resolver| {
            let problem = undeclared("signal", name, resolver.signals.keys().map(Name::as_str).chain(["tick"]));
            match resolver.variables.get(&name.name) {
                Some(_) => problem
                    .note(format!("`{}` is a variable: assign it with `:=`, test it with `if` or in `[ ]`", name.name)),
                None => problem,
            }
        });
    }

    pub(super) fn handled_trap(&mut self, name: &Ident) {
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
            Expr::Unary(UnaryOp::Not, inner) => self.test(*inner, tested),
            Expr::Bracketed(inner) => self.in_setting(Setting::Mixed, |it| it.test(*inner, tested)),
            Expr::Pre(inner) => self.in_setting(Setting::Plain, |it| it.test(*inner, tested)),
            Expr::Name(name)
                if tested == Tested::Traps
                    && (self.setting == Setting::Plain || self.handled.get(&name.name).is_some()) =>
            {
                self.handled_trap(name);
                self.resolution.tested_traps.extend(self.handled.get(&name.name));
            }
            Expr::Name(name) => self.signal_or_value(name),
            Expr::Index(array, index) if self.setting == Setting::Plain || self.signal_array(*array).is_some() => {
                self.test(*array, Tested::Signals);
                self.expression(*index);
            }
            _ => self.expression(id),
        });
    }

    /// A test in which data may stand with no `[ ]`.
    pub(super) fn condition(&mut self, id: ExprId) {
        self.in_setting(Setting::Mixed, |it| it.test(id, Tested::Signals));
    }

    pub(super) fn delay(&mut self, delay: &Delay) {
        if delay.as_counted.is_some_and(|(count, _)| self.signal_array(count).is_none()) {
            self.resolution.counted.insert(delay.test);
        }
        let (count, test) = self.resolution.reading(delay);
        self.expressions(count.as_slice());
        self.test(test, Tested::Signals);
    }
}
