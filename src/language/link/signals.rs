//! Signals: their declarations, and finding the one that a name means.

use smol_str::format_smolstr;

use super::arrays::element_name;
use super::{Linker, Local};
use crate::base::model::Origin;
use crate::base::source::{Code, Problem, Span};
use crate::base::support::Name;
use crate::base::support::names::identifier;
use crate::language::kernel::{Signal, SignalId, SignalRole, Status, Stmt, StmtId, Variable};
use crate::language::syntax::ast::{self, Ident};

#[derive(Clone, Copy, Default)]
pub struct Uses {
    /// Whether the environment or an emission can give it a value.
    pub is_given: bool,
    pub is_sensor: bool,
    pub first_read: Option<Span>,
}

impl Linker<'_> {
    /// Makes one signal, or one for each element. `role` gives the role of each in turn.
    pub(super) fn declare_signals(
        &mut self,
        declaration: &ast::Signal,
        mut role: impl FnMut() -> SignalRole,
    ) -> Vec<SignalId> {
        let Ident { name, span, id } = &declaration.name;
        self.locals[*id] = None;
        let Some(length) = self.signal_array_length(declaration.length) else { return Vec::new() };
        let names: Vec<Name> =
            length.map_or(vec![name.clone()], |length| (0..length).map(|it| element_name(name, it)).collect());
        let origins: Vec<_> = names.iter().map(|name| self.origin(*span, identifier(name))).collect();
        let ty = declaration.ty.as_ref().map(|ty| self.resolve_type(ty));
        let initial = ty.zip(declaration.initial).and_then(|(ty, initial)| self.expression_of(initial, ty));
        let initial = initial.filter(|&initial| self.grow_by_copies(initial, names.len() - 1).is_some());
        let held = |name: &Name| {
            ty.map(|ty| self.new_variable(&format_smolstr!("{}_held", identifier(name)), *span, ty, initial))
        };
        let memories: Vec<_> = names.iter().map(held).collect();
        let combine = ty.zip(declaration.combine.as_ref()).and_then(|(ty, with)| self.combiner(with, ty));
        let signal = |((name, origin), memory)| {
            self.symbols.signals.push(Signal {
                memory,
                combine,
                is_value: declaration.is_value,
                ..Signal::new(name, origin, role())
            })
        };
        let signals: Vec<SignalId> = names.into_iter().zip(origins).zip(memories).map(signal).collect();
        self.locals[*id] =
            Some(if length.is_some() { Local::Signals(signals[..].into()) } else { Local::Signal(signals[0]) });
        signals
    }

    pub(super) fn signal_scope(&mut self, signals: &[ast::Signal], body: ast::StmtId, span: Span) -> StmtId {
        let origin = self.origin_about(span, "signal", &signals[0].name.name);
        let mut declared: Vec<SignalId> =
            signals.iter().flat_map(|it| self.declare_signals(it, || SignalRole::Local)).collect();
        let body = self.statement(body);
        let pending: Vec<SignalId> =
            declared.iter().filter_map(|&signal| self.symbols.signals[signal].pending).collect();
        declared.extend(pending);
        declared.sort_unstable();
        self.tree.add(Stmt::Signal(declared.into(), body), origin)
    }

    /// The signal that `emit next` emits for `owner`.
    pub(super) fn pending(&mut self, owner: SignalId) -> SignalId {
        let Signal { ref name, origin, memory, combine, pending, .. } = self.symbols.signals[owner];
        if let Some(pending) = pending {
            return pending;
        }
        let name = format_smolstr!("next {name}");
        let mut beside_owner = |suffix: &str| {
            let stem = format_smolstr!("{}_{suffix}", self.origins[origin].stem);
            self.origins.origins.push(Origin { stem, ..self.origins[origin] })
        };
        let memory = memory.map(|memory| {
            let (origin, like) = (beside_owner("pending_value"), &self.symbols.variables[memory]);
            self.symbols.variables.push(Variable { name: name.clone(), origin, ..*like })
        });
        let signal = Signal::new(name, beside_owner("pending"), SignalRole::Pending(owner));
        let pending = self.symbols.signals.push(Signal { memory, combine, has_pre: true, ..signal });
        *self.symbols.signals[owner].pending.insert(pending)
    }

    pub(super) fn is_signal(&self, name: &Ident) -> bool {
        matches!(self.local(name), Some(Local::Signal(_) | Local::Signals(_) | Local::Trap(_)))
    }

    /// The signal of that name, or the one that carries the trap of that name.
    pub(super) fn signal(&mut self, name: &Ident) -> Option<SignalId> {
        let problem = match self.local(name)? {
            Local::Signal(signal) => return Some(signal),
            Local::Trap(trap) if trap.signal.is_some() => return trap.signal,
            Local::Trap(_) => Problem::error(Code::Type, format!("`{}` is pure, and has no value", name.name)),
            Local::Signals(_) => Problem::error(Code::Type, format!("`{}` is an array of signals", name.name))
                .help(format!("name one, as in `{0}[0]`; `[{0} <> 0]` tests whether any is present", name.name)),
            _ => unreachable!("a signal's name stands for a signal"),
        };
        self.fail(problem.at(name.span))
    }

    pub(super) fn signal_array(&mut self, local: Local, name: Span) -> Option<std::rc::Rc<[SignalId]>> {
        match local {
            Local::Signals(signals) => Some(signals),
            _ => self.fail(Problem::error(Code::Type, "this signal is not an array, and takes no index").at(name)),
        }
    }

    /// A signal, or an element whose index must be constant.
    pub(super) fn constant_element(&mut self, name: &Ident, index: Option<ast::ExprId>) -> Option<SignalId> {
        let Some(index) = index else { return self.signal(name) };
        let signals = self.signal_array(self.local(name)?, name.span)?;
        self.constant_index(index, signals.len()).map(|position| signals[position])
    }

    /// Checks that the signal has a status, and notes if its past is asked for.
    pub(super) fn status(&mut self, status: Status, span: Span) -> Option<Status> {
        let (Status::Present(signal) | Status::WasPresent(signal) | Status::WasAbsent(signal)) = status;
        let Signal { name, is_value, .. } = &self.symbols.signals[signal];
        if *is_value || self.signal_uses[signal].is_sensor {
            let kind = if *is_value { "`value` signal" } else { "sensor" };
            let problem = Problem::error(Code::Type, format!("`{name}` is a {kind}, which is never present or absent"));
            return self.fail(problem.at(span).help(format!("read it with `?{name}`")));
        }
        self.symbols.signals[signal].has_pre |= status != Status::Present(signal) && !self.around.is_dead;
        Some(status)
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
