//! Constants: their definitions, the values that `-D` and `run` give them, and computing at compile time.

use std::ops::RangeInclusive;

use super::Linker;
use super::arrays::{Array, ConstantArray, Operand};
use super::data::Entity;
use crate::base::model::{Type, Word};
use crate::base::source::{Code, Problem, Span};
use crate::base::support::limits;
use crate::language::kernel::{Constant, ConstantId, Evaluator, Expr, ExprId, Fault, NoSignals, Op, Table};
use crate::language::syntax::ast::{self, DataKind, Ident};

impl<'a> Linker<'a> {
    /// What `-D` gives for that name.
    pub(super) fn overriding(&self, name: &Ident) -> Option<ast::ExprId> {
        self.overrides.iter().rfind(|(set, _)| set.name == name.name).map(|&(_, value)| value)
    }

    pub(super) fn define_constant(
        &mut self,
        name: &Ident,
        ty: &ast::Type,
        value: Option<ast::ExprId>,
        overriding: Option<ast::ExprId>,
    ) -> Option<Entity<'a>> {
        let (length, ty) = (ty.length, self.element_type(ty));
        if let Some(length) = length {
            return self.define_table(name, ty, length, overriding.or(value)).map(Entity::Table);
        }
        let definition = match (overriding, value) {
            (Some(value), _) => Some(self.overriding_value(value, ty)?),
            (None, Some(value)) => Some(self.expression_of(value, ty)?),
            (None, None) => None,
        };
        self.add_constant(name, ty, definition).map(Entity::Constant)
    }

    fn define_table(
        &mut self,
        name: &Ident,
        ty: Type,
        length: ast::ExprId,
        value: Option<ast::ExprId>,
    ) -> Option<ConstantArray> {
        let length = self.length(length, limits::ARRAY_LENGTH)?;
        let Some(value) = value else {
            let problem = Problem::error(Code::Type, format!("the table `{}` has no values", name.name)).at(name.span);
            return self.fail(problem.help("list them, here or in a data unit: `constant C = {1, 2, 4} : integer[3]`"));
        };
        let entries = self.entries(value, ty, length)?;
        entries.iter().try_for_each(|&entry| self.require_static(entry))?;
        let words: Option<Vec<Word>> = entries.iter().map(|&entry| self.static_value(entry)).collect();
        let table = words.map(|words| self.symbols.tables.push(Table { name: name.name.clone(), ty, words }));
        Some(ConstantArray { ty, entries: entries.into(), table })
    }

    /// Checks that a constant or a table is what a declaration of `name` with the type `ty` wants.
    pub(super) fn conform_constant(&mut self, entity: Entity<'a>, name: &Ident, ty: &ast::Type) -> Option<Entity<'a>> {
        let wanted = self.element_type(ty);
        let length = ty.length.map_or(Some(None), |length| self.length(length, limits::ARRAY_LENGTH).map(Some))?;
        match (&entity, length) {
            (&Entity::Constant(id), None) => self.constant_as(id, name, wanted).map(Entity::Constant),
            (Entity::Table(table), Some(length)) if table.ty == wanted && table.entries.len() == length as usize => {
                Some(entity)
            }
            _ => {
                let message = format!("`{}` stands for a constant of another length or type", name.name);
                self.fail(Problem::error(Code::Type, message).at(name.span))
            }
        }
    }

    fn require_static(&mut self, expr: ExprId) -> Option<()> {
        if self.symbols.is_static(expr) {
            return Some(());
        }
        let problem = Problem::error(Code::Type, "a constant cannot depend on a variable or a signal");
        self.fail(problem.at(self.symbols.exprs[expr].span))
    }

    /// Constants are global, so two places may define one only if they agree.
    pub(super) fn check_one_value(&mut self, name: &Ident, constant: &Entity) {
        let value = match *constant {
            Entity::Constant(id) if self.symbols.constants[id].is_known => {
                std::slice::from_ref(&self.symbols.constants[id].value)
            }
            Entity::Table(ConstantArray { table: Some(table), .. }) => &self.symbols.tables[table].words,
            _ => return,
        };
        let (first_span, first_value) =
            self.data.defined_values.entry(name.name.clone()).or_insert_with(|| (name.span, value.into()));
        let first_span = *first_span;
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

    pub(super) fn check_overrides(&mut self, top: &ast::Module) {
        let globals = &self.resolution.globals;
        for (name, _) in self.overrides {
            if globals.find(DataKind::Constant, &name.name).is_some()
                || globals.private(top, DataKind::Constant, &name.name).is_some()
            {
                continue;
            }
            let mut problem =
                Problem::error(Code::Usage, format!("`-D {0}`: the program has no constant named `{0}`", name.name));
            if let Some(private) = globals.private_namesake(DataKind::Constant, &name.name) {
                problem = problem.label(private.name.span, "only the `run` of its module can set this one");
            }
            self.problems.push(problem.suggest(&name.name, globals.names(DataKind::Constant)));
        }
    }

    fn add_constant(&mut self, name: &Ident, ty: Type, definition: Option<ExprId>) -> Option<ConstantId> {
        definition.into_iter().try_for_each(|expr| self.require_static(expr))?;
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
        self.warn_unless_it_fits(value, wanted);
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

    pub(super) fn actual_constant(&mut self, value: ast::ExprId, formal: &Ident) -> Option<Entity<'a>> {
        let linked = match self.operand(value)? {
            Operand::Array(Array::Constants(table)) => return Some(Entity::Table(table)),
            operand => self.value_of(operand, self.ast.exprs[value].span)?,
        };
        let expr = &self.symbols.exprs[linked];
        if let Op::Constant(constant) = expr.op {
            return Some(Entity::Constant(constant));
        }
        self.add_constant(&Ident { span: expr.span, ..formal.clone() }, expr.ty, Some(linked)).map(Entity::Constant)
    }

    pub(super) fn read_constant(&mut self, id: ConstantId, span: Span) -> ExprId {
        let parameter = self.parameter_behind(id);
        let Constant { definition, ty, .. } = self.symbols.constants[parameter];
        if self.around.is_dead && definition.is_none() && ty.fits_hardware() {
            self.symbols.idle_parameters.push(parameter);
        }
        self.add_expr(Op::Constant(id), self.symbols.constants[id].ty, span)
    }

    pub(super) fn constant_truth(&mut self, condition: ExprId) -> Option<bool> {
        self.known_value(condition).map(|word| word != 0)
    }

    /// The value of an expression that names only defined constants. One that divides by zero is left for the run.
    pub(super) fn known_value(&mut self, expr: ExprId) -> Option<Word> {
        let is_undefined = |expr: &Expr| matches!(expr.op, Op::Constant(id) if !self.symbols.constants[id].is_known);
        if !self.symbols.is_static(expr) || self.symbols.subexpressions(expr).any(is_undefined) {
            return None;
        }
        let mut evaluator = Evaluator::new(&self.symbols, &mut self.scratch, &NoSignals);
        let value = evaluator.value(expr);
        (!evaluator.met_undefined && evaluator.fault.is_none()).then_some(value)
    }

    /// The number that an expression of an integer type is, if that is known at compile time.
    pub(super) fn static_number(&mut self, expr: ExprId) -> Option<i128> {
        self.static_value(expr).map(|word| self.type_of(expr).number(word))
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
        let Evaluator { met_undefined, fault, .. } = evaluator;
        match fault.filter(|_| !met_undefined && !self.around.is_dead) {
            Some(Fault::DivisionByZero(span)) => {
                self.report(Problem::error(Code::DivisionByZero, "this constant divides by zero").at(span))
            }
            Some(fault) => self.report(Problem { code: Code::Type, ..fault.into() }),
            None => {}
        }
        (value, !met_undefined)
    }

    /// A compile-time integer within `range`.
    pub(super) fn bounded(&mut self, expr: ast::ExprId, what: &str, range: RangeInclusive<u32>) -> Option<u32> {
        let linked = self.integer(expr)?;
        self.in_range(linked, what, range)
    }

    /// In an arm that is ruled out any constant will do, and the nearest in the range stands for it.
    pub(super) fn in_range(&mut self, expr: ExprId, what: &str, range: RangeInclusive<u32>) -> Option<u32> {
        let (number, (low, high)) = (self.static_number(expr), range.into_inner());
        let nearest = number.map(|number| number.clamp(low.into(), high.into()));
        if nearest.is_some() && (nearest == number || self.around.is_dead) {
            return nearest.map(|number| number as u32);
        }
        let found = number.map_or("not known at compile time".into(), |number| format!("this is {number}"));
        let problem = Problem::error(Code::Type, format!("{what} must be a constant from {low} to {high}"));
        self.fail(problem.label(self.symbols.exprs[expr].span, found))
    }
}
