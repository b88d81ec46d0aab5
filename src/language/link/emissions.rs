//! `emit`: of a list, under a guard, of a signal or of an element.

use std::rc::Rc;

use super::arrays::Index;
use super::{Linker, TICK};
use crate::base::model::OriginId;
use crate::base::source::{Code, Problem};
use crate::language::kernel::{Condition, ExprId, SignalId, Stmt, StmtId};
use crate::language::syntax::ast::{self, Element, Ident};

impl Linker<'_> {
    pub(super) fn emissions(&mut self, items: &[ast::Emission], origin: OriginId) -> Option<StmtId> {
        if let [only @ ast::Emission { guard: None, .. }] = items {
            return self.emit(only, origin);
        }
        let linked: Vec<_> = items.iter().map(|item| self.guarded_emission(item)).collect();
        let linked: Vec<StmtId> = linked.into_iter().collect::<Option<_>>()?;
        Some(self.tree.in_parallel(linked, origin))
    }

    fn guarded_emission(&mut self, item: &ast::Emission) -> Option<StmtId> {
        self.grow(1, item.span)?;
        let origin = self.origin_about(item.span, "emit", &item.signal.name.name);
        let Some(guard) = item.guard else { return self.emit(item, origin) };
        let (test, skip) = (self.test(guard), self.tree.nothing(origin));
        let constant = test.and_then(|test| self.constant_test(test));
        self.around.tests += 1;
        let emit = self.in_arm(constant == Some(false), |it| it.emit(item, origin));
        self.around.tests -= 1;
        if let Some(holds) = constant {
            return if holds { emit } else { Some(skip) };
        }
        let origin = self.origin_about(self.ast.exprs[guard].span, "if", self.subject(guard));
        Some(self.tree.add(Stmt::Branch(Condition::Signals(test?), [emit?, skip]), origin))
    }

    fn emit(&mut self, item: &ast::Emission, origin: OriginId) -> Option<StmtId> {
        let (Element { name, index }, value) = (&item.signal, item.value);
        let (signals, index): (Rc<[SignalId]>, _) = match index {
            None => ([self.signal(name)?].into(), Index::Constant(0)),
            Some(index) => {
                let signals = self.signal_array(self.local(name)?, name.span)?;
                (signals.clone(), self.index(*index, signals.len())?)
            }
        };
        let value = self.emitted_value(signals[0], name, value)?;
        match index {
            Index::Constant(position) => Some(self.add_emission(signals[position], item.is_next, value, origin)),
            Index::Data(index) => self.emit_one_of(&signals, index, item.is_next, value, origin),
        }
    }

    /// Each element has a test of its own, so that until the index is known any of them may be emitted.
    fn emit_one_of(
        &mut self,
        signals: &[SignalId],
        index: ExprId,
        is_next: bool,
        value: Option<ExprId>,
        origin: OriginId,
    ) -> Option<StmtId> {
        let span = self.origins[origin].span;
        self.grow(4 * signals.len() as u64, span)?;
        [index].into_iter().chain(value).try_for_each(|expr| self.grow_by_copies(expr, signals.len()))?;
        let choice = self.implied_test(origin);
        let mut threads = Vec::with_capacity(signals.len());
        for (position, &signal) in signals.iter().enumerate() {
            let is_chosen = self.equals(index, position as u64).map(|expr| self.data_test(expr))?;
            let arms = [self.add_emission(signal, is_next, value, origin), self.tree.nothing(origin)];
            threads.push(self.tree.add(Stmt::Branch(Condition::Signals(is_chosen), arms), choice));
        }
        Some(self.tree.in_parallel(threads, origin))
    }

    pub(super) fn emission(
        &mut self,
        signal: SignalId,
        name: &Ident,
        value: Option<ast::ExprId>,
        origin: OriginId,
    ) -> Option<StmtId> {
        let value = self.emitted_value(signal, name, value)?;
        Some(self.add_emission(signal, false, value, origin))
    }

    fn add_emission(&mut self, signal: SignalId, is_next: bool, value: Option<ExprId>, origin: OriginId) -> StmtId {
        self.signal_uses[signal].is_given = true;
        let signal = if is_next && !self.around.is_dead { self.pending(signal) } else { signal };
        self.tree.add(Stmt::Emit(signal, value), origin)
    }

    /// Checks that the signal can be emitted, and that it is given a value exactly if it has one.
    fn emitted_value(&mut self, signal: SignalId, name: &Ident, value: Option<ast::ExprId>) -> Option<Option<ExprId>> {
        if signal == TICK {
            return self.fail(Problem::error(Code::Type, "`tick` cannot be emitted").at(name.span));
        }
        if self.signal_uses[signal].is_sensor {
            let message = format!("`{}` is a sensor or a `value` input, which only the outside sets", name.name);
            return self.fail(Problem::error(Code::Type, message).at(name.span));
        }
        let message = match (self.symbols.signal_type(signal), value) {
            (Some(ty), Some(value)) => return self.expression_of(value, ty).map(Some),
            (None, None) => return Some(None),
            (Some(ty), None) => format!("`{}` needs a value of type `{}`", name.name, self.type_name(ty)),
            (None, Some(_)) => format!("`{}` is pure, and takes no value", name.name),
        };
        let declared = self.origins[self.symbols.signals[signal].origin].span;
        self.fail(Problem::error(Code::Type, message).at(name.span).label(declared, "declared here"))
    }
}
