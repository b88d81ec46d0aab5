//! Signals: their declarations and emissions.

use smol_str::format_smolstr;

use super::{Linker, Local, TICK};
use crate::base::model::OriginId;
use crate::base::source::{Code, Problem, Span};
use crate::language::kernel::{Signal, SignalId, SignalRole, Stmt, StmtId};
use crate::language::syntax::ast::{self, Ident};

#[derive(Clone, Copy, Default)]
pub struct Uses {
    /// Whether the environment, an emission or an initial value can give it a value.
    pub is_given: bool,
    pub is_sensor: bool,
    pub first_read: Option<Span>,
}

impl Linker<'_> {
    pub(super) fn declare_signal(&mut self, declaration: &ast::Signal, role: SignalRole) -> SignalId {
        let Ident { name, span, .. } = &declaration.name;
        let origin = self.origin(*span, name.clone());
        let ty = declaration.ty.as_ref().map(|ty| self.resolve_type(ty));
        let initial = ty.zip(declaration.initial).and_then(|(ty, initial)| self.expression_of(initial, ty));
        let memory = ty.map(|ty| self.new_variable(&format_smolstr!("{name}_held"), *span, ty, initial));
        let combine = ty.zip(declaration.combine.as_ref()).and_then(|(ty, with)| self.combiner(with, ty));
        let signal =
            self.symbols.signals.push(Signal { name: name.clone(), origin, role, memory, combine, has_pre: false });
        self.locals[declaration.name.id] = Some(Local::Signal(signal));
        signal
    }

    pub(super) fn signal_scope(&mut self, signals: &[ast::Signal], body: ast::StmtId, span: Span) -> StmtId {
        let origin = self.origin_about(span, "signal", &signals[0].name.name);
        let declared: Box<[SignalId]> = signals.iter().map(|it| self.declare_signal(it, SignalRole::Local)).collect();
        let body = self.statement(body);
        self.tree.add(Stmt::Signal(declared, body), origin)
    }

    /// The signal of that name, or the one that carries the trap of that name.
    pub(super) fn signal(&mut self, name: &Ident) -> Option<SignalId> {
        match self.local(name)? {
            Local::Signal(signal) => Some(signal),
            Local::Trap(trap) => trap.signal.or_else(|| {
                self.fail(
                    Problem::error(Code::Type, format!("`{}` is pure, and has no value", name.name)).at(name.span),
                )
            }),
            Local::Variable(_) => unreachable!("a signal's name stands for a signal"),
        }
    }

    pub(super) fn is_signal(&self, name: &Ident) -> bool {
        matches!(self.local(name), Some(Local::Signal(_) | Local::Trap(_)))
    }

    /// A signal that has a status, as sensors do not.
    pub(super) fn signal_with_status(&mut self, name: &Ident) -> Option<SignalId> {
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
