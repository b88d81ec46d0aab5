//! Constants: their definitions, the values that `-D` and `run` give them, and computing at compile time.

use std::ops::RangeInclusive;

use super::Linker;
use crate::base::model::{Type, Word};
use crate::base::source::{Code, Problem};
use crate::language::kernel::{Constant, ConstantId, Evaluator, ExprId, NoSignals, Op};
use crate::language::syntax::ast::{self, DataKind, Ident};

impl Linker<'_> {
    pub(super) fn define_constant(
        &mut self,
        name: &Ident,
        ty: &ast::Type,
        value: Option<ast::ExprId>,
    ) -> Option<ConstantId> {
        let ty = self.resolve_type(ty);
        let definition = match (self.overrides.iter().rfind(|(set, _)| set.name == name.name), value) {
            (Some(&(_, value)), _) => Some(self.overriding_value(value, ty)?),
            (None, Some(value)) => Some(self.expression_of(value, ty)?),
            (None, None) => None,
        };
        let constant = self.add_constant(name, ty, definition)?;
        self.check_one_value(name, constant);
        Some(constant)
    }

    /// Constants are global, so two places may define one only if they agree.
    fn check_one_value(&mut self, name: &Ident, constant: ConstantId) {
        let Constant { value, is_known: true, .. } = self.symbols.constants[constant] else { return };
        let (first_span, first_value) =
            *self.data.defined_values.entry(name.name.clone()).or_insert((name.span, value));
        if first_span != name.span && first_value != value {
            let problem =
                Problem::error(Code::Redeclared, format!("the constant `{}` is given two different values", name.name));
            let help = "constants are global: rename one, or set it for one instance with `run M [constant 3 / C]`";
            self.problems.push(problem.at(name.span).label(first_span, "the other value").help(help));
        }
    }

    fn overriding_value(&mut self, value: ast::ExprId, ty: Type) -> Option<ExprId> {
        let linked = self.expression(value)?;
        let (found, span) = (self.symbols.exprs[linked].ty, self.ast.exprs[value].span);
        if !found.is_integer() || !ty.is_integer() && !matches!(ty, Type::Host(_)) {
            return self.convert(linked, ty);
        }
        if self.static_value(linked).is_some_and(|word| !ty.range().contains(&found.number(word))) {
            let message = format!("this value does not fit the constant's type, `{}`", self.symbols.type_name(ty));
            return self.fail(Problem::error(Code::Type, message).at(span));
        }
        Some(self.add_expr(Op::Convert(linked), ty, span))
    }

    pub(super) fn check_overrides(&mut self) {
        let globals = &self.resolution.globals;
        for (name, _) in
            self.overrides.iter().filter(|(name, _)| globals.find(DataKind::Constant, &name.name).is_none())
        {
            let problem =
                Problem::error(Code::Usage, format!("`-D {0}`: the program has no constant named `{0}`", name.name));
            self.problems.push(problem.suggest(&name.name, globals.names(DataKind::Constant)));
        }
    }

    fn add_constant(&mut self, name: &Ident, ty: Type, definition: Option<ExprId>) -> Option<ConstantId> {
        if let Some(expr) = definition.filter(|&expr| !self.symbols.is_static(expr)) {
            let problem = Problem::error(Code::Type, "a constant cannot depend on a variable or a signal");
            return self.fail(problem.at(self.symbols.exprs[expr].span));
        }
        let (value, is_known) = definition.map_or((0, false), |expr| self.compute(expr));
        let constant = Constant { name: name.name.clone(), span: name.span, ty, definition, value, is_known };
        if !is_known {
            return Some(self.symbols.constants.push(constant));
        }
        let known = self.data.known_constants.entry((name.name.clone(), ty, value));
        Some(*known.or_insert_with(|| self.symbols.constants.push(constant)))
    }

    /// The constant `id` as a declaration of `name` with the type `wanted` sees it.
    pub(super) fn constant_as(&mut self, id: ConstantId, name: &Ident, wanted: Type) -> Option<ConstantId> {
        let Constant { ty: found, span, .. } = self.symbols.constants[id];
        if wanted == found {
            return Some(id);
        }
        let value = self.add_expr(Op::Constant(id), found, span);
        let converted = self.convert(value, wanted)?;
        self.add_constant(name, wanted, Some(converted))
    }

    /// The same for a constant that nothing defines. It is one parameter, as wide as its widest declaration.
    pub(super) fn host_constant(&mut self, known: ConstantId, name: &Ident, wanted: Type) -> Option<ConstantId> {
        let parameter = self.parameter_behind(known);
        let Constant { ty: found, span, definition, .. } = self.symbols.constants[parameter];
        if definition.is_some() || !wanted.accepts(found) || wanted.width() <= found.width() {
            return self.constant_as(parameter, name, wanted);
        }
        let wider = self.add_constant(name, wanted, None)?;
        let value = self.add_expr(Op::Constant(wider), wanted, span);
        self.symbols.constants[parameter].definition = Some(self.add_expr(Op::Convert(value), found, span));
        Some(wider)
    }

    /// The constant of which `id` is only a view in another type.
    fn parameter_behind(&self, mut id: ConstantId) -> ConstantId {
        while let Some(definition) = self.symbols.constants[id].definition
            && let Op::Convert(value) = self.symbols.exprs[definition].op
            && let Op::Constant(viewed) = self.symbols.exprs[value].op
        {
            id = viewed;
        }
        id
    }

    pub(super) fn actual_constant(&mut self, value: ast::ExprId, formal: &Ident) -> Option<ConstantId> {
        let linked = self.expression(value)?;
        let expr = &self.symbols.exprs[linked];
        if let Op::Constant(constant) = expr.op {
            return Some(constant);
        }
        self.add_constant(&Ident { span: expr.span, ..formal.clone() }, expr.ty, Some(linked))
    }

    /// The value of an expression, if it is known at compile time.
    pub(super) fn static_value(&mut self, expr: ExprId) -> Option<Word> {
        let (value, is_known) = self.symbols.is_static(expr).then(|| self.compute(expr))?;
        is_known.then_some(value)
    }

    /// The value of a static expression, and whether it needs no undefined host data.
    fn compute(&mut self, expr: ExprId) -> (Word, bool) {
        let mut evaluator = Evaluator::new(&self.symbols, &mut self.scratch, &NoSignals);
        let value = evaluator.value(expr);
        let Evaluator { met_undefined, division_by_zero, .. } = evaluator;
        if let Some(span) = division_by_zero.filter(|_| !met_undefined) {
            self.report(Problem::error(Code::DivisionByZero, "this constant divides by zero").at(span));
        }
        (value, !met_undefined)
    }

    /// A compile-time integer within `range`.
    pub(super) fn bounded(&mut self, expr: ast::ExprId, what: &str, range: RangeInclusive<u32>) -> Option<u32> {
        let linked = self.integer(expr)?;
        let number = self.static_value(linked).map(|word| self.type_of(linked).number(word));
        number.and_then(|number| number.try_into().ok()).filter(|number| range.contains(number)).or_else(|| {
            let message = format!("{what} must be a constant from {} to {}", range.start(), range.end());
            let found = number.map_or("not known at compile time".into(), |number| format!("this is {number}"));
            self.fail(Problem::error(Code::Type, message).label(self.ast.exprs[expr].span, found))
        })
    }
}
