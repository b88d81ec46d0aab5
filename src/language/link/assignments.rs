//! Variables: their declarations, and writing to them, to their elements and to their bits.

use super::arrays::{Array, Index, element_name, not_a_value};
use super::{Linker, Local};
use crate::base::model::{BinaryOp, OriginId, Type, UnaryOp};
use crate::base::source::{Code, Problem, Span};
use crate::base::support::names::identifier;
use crate::base::support::{Name, deep, limits, mask};
use crate::language::kernel::{ExprId, Op, Stmt, StmtId, Variable, VariableId};
use crate::language::syntax::ast;

/// What can be written.
pub enum Destination {
    Variable(VariableId),
    /// At an index that is data.
    Element(std::rc::Rc<[VariableId]>, ExprId),
    Bit(Box<Destination>, ExprId),
    /// From the high bit to the low one.
    Slice(Box<Destination>, [u32; 2]),
}

/// More subscripts than this on one variable are refused: each reads all those before it.
const MOST_SUBSCRIPTS: usize = 64;

impl Linker<'_> {
    pub(super) fn new_variable(&mut self, name: &Name, span: Span, ty: Type, initial: Option<ExprId>) -> VariableId {
        let origin = self.origin(span, identifier(name));
        self.symbols.variables.push(Variable {
            name: name.clone(),
            origin,
            ty,
            initial,
            array: None,
            is_temporary: false,
        })
    }

    /// A variable that holds `value` for the time of one statement, and the expression that reads it.
    pub(super) fn temporary(&mut self, name: &str, value: ExprId) -> (VariableId, ExprId) {
        let (ty, span) = (self.type_of(value), self.symbols.exprs[value].span);
        let variable = self.new_variable(&name.into(), span, ty, Some(value));
        self.symbols.variables[variable].is_temporary = true;
        (variable, self.add_expr(Op::Variable(variable), ty, span))
    }

    pub(super) fn variable_scope(&mut self, variables: &[ast::Variable], body: ast::StmtId) -> Stmt {
        let mut declared = Vec::new();
        for variable in variables {
            let first = declared.len();
            self.locals[variable.name.id] = self.declare_variable(variable, &mut declared);
            if variable.initial.is_none() {
                self.unset_variables.extend(declared[first..].iter().map(|&it| (it, self.around.tests)));
            }
        }
        Stmt::Var(declared.into(), self.statement(body))
    }

    fn declare_variable(
        &mut self,
        ast::Variable { name, ty, initial }: &ast::Variable,
        declared: &mut Vec<VariableId>,
    ) -> Option<Local> {
        let (length, ty) = (ty.length, self.element_type(ty));
        let Some(length) = length else {
            let value = initial.and_then(|initial| self.expression_of(initial, ty));
            declared.push(self.new_variable(&name.name, name.span, ty, value));
            return declared.last().copied().map(Local::Variable);
        };
        let length = self.length(length, limits::VARIABLE_ARRAY_LENGTH)?;
        let (values, first) = (initial.and_then(|initial| self.entries(initial, ty, length)), declared.len());
        for index in 0..length {
            let value = values.as_ref().map(|values| values[index as usize]);
            let element = self.new_variable(&element_name(&name.name, index), name.span, ty, value);
            declared.push(element);
            self.symbols.variables[element].array = Some(declared[first]);
        }
        Some(Local::Variables(declared[first..].into()))
    }

    pub(super) fn read_variable(&mut self, variable: VariableId, span: Span) -> ExprId {
        if !self.around.is_dead && self.unset_variables.remove(&variable) == Some(self.around.tests) {
            let name = &self.symbols.variables[variable].name;
            let problem = Problem::warning(Code::Uninitialized, format!("`{name}` is read before it is given a value"));
            let declared = name.split_once('[').map_or(&**name, |(array, _)| array);
            self.report(
                problem.label(span, "0 or false at first").help(format!("declare it as `var {declared} := ... : ...`")),
            );
        }
        self.add_expr(Op::Variable(variable), self.symbols.variables[variable].ty, span)
    }

    /// From here on it is not plain that the variable has no value yet.
    pub(super) fn forget_unset(&mut self, variable: VariableId) {
        self.unset_variables.remove(&variable);
    }

    pub(super) fn destination(&mut self, id: ast::ExprId) -> Option<Destination> {
        self.destination_within(id, MOST_SUBSCRIPTS)
    }

    fn destination_within(&mut self, id: ast::ExprId, subscripts_left: usize) -> Option<Destination> {
        let ast::Spanned { node, span } = &self.ast.exprs[id];
        let word = |linker: &mut Self, id| {
            let Some(left) = subscripts_left.checked_sub(1) else {
                return linker.fail(
                    Problem::error(Code::Limit, format!("this has more than {MOST_SUBSCRIPTS} subscripts")).at(*span),
                );
            };
            let word = deep(|| linker.destination_within(id, left))?;
            let value = linker.current(&word, *span)?;
            linker.with_bits(value).map(|_| Box::new(word))
        };
        Some(match *node {
            ast::Expr::Name(ref name) => match self.local(name)? {
                Local::Variable(variable) => Destination::Variable(variable),
                Local::Variables(_) => return self.fail(not_a_value().at(*span)),
                Local::Memory(_) => {
                    let problem = Problem::error(
                        Code::Type,
                        format!("`{}` is a memory, which changes only between instants", name.name),
                    );
                    let (help, mended) = (format!("write `next {}[i] := e`", name.name), format!("next {}", name.name));
                    return self.fail(problem.at(*span).help(help).fix(mended));
                }
                _ => unreachable!("only a variable is assigned"),
            },
            ast::Expr::Index(base, index) => match &self.ast.exprs[base].node {
                ast::Expr::Name(name) if let Some(Local::Variables(array)) = self.local(name) => {
                    match self.index(index, array.len())? {
                        Index::Constant(position) => Destination::Variable(array[position]),
                        Index::Data(index) => Destination::Element(array, index),
                    }
                }
                _ => Destination::Bit(word(self, base)?, self.integer(index)?),
            },
            ast::Expr::Slice(base, bounds) => Destination::Slice(word(self, base)?, self.bounds(bounds)?),
            _ => return None,
        })
    }

    fn destination_type(&self, destination: &Destination) -> Type {
        match destination {
            Destination::Variable(variable) => self.symbols.variables[*variable].ty,
            Destination::Element(array, _) => self.symbols.variables[array[0]].ty,
            Destination::Bit(..) => Type::Boolean,
            Destination::Slice(_, [high, low]) => Type::unsigned(high - low + 1),
        }
    }

    /// What a destination holds. It is about to be written, so this is no read to warn of.
    pub(super) fn current(&mut self, destination: &Destination, span: Span) -> Option<ExprId> {
        match destination {
            Destination::Variable(variable) => {
                self.forget_unset(*variable);
                Some(self.read_variable(*variable, span))
            }
            Destination::Element(array, index) => {
                self.element(&Array::Variables(array.clone()), Index::Data(*index), span)
            }
            Destination::Bit(word, index) => self.current(word, span).and_then(|word| self.bit(word, *index, span)),
            Destination::Slice(word, bounds) => self.current(word, span).map(|word| self.bits(word, *bounds, span)),
        }
    }

    /// Puts each index that is data in a temporary, so that the destination stays the same whatever is written first.
    pub(super) fn pin(&mut self, destination: &mut Destination, temporaries: &mut Vec<VariableId>) {
        if let Destination::Element(_, index) | Destination::Bit(_, index) = destination {
            let (variable, value) = self.temporary("index", *index);
            temporaries.push(variable);
            *index = value;
        }
        if let Destination::Bit(word, _) | Destination::Slice(word, _) = destination {
            self.pin(word, temporaries);
        }
    }

    pub(super) fn assignment(
        &mut self,
        destination: ast::ExprId,
        value: ast::ExprId,
        origin: OriginId,
    ) -> Option<StmtId> {
        let destination = self.destination(destination)?;
        let value = self.expression_of(value, self.destination_type(&destination))?;
        self.write(&destination, value, origin)
    }

    /// Writes `value`, which has the destination's type.
    pub(super) fn write(&mut self, destination: &Destination, value: ExprId, origin: OriginId) -> Option<StmtId> {
        let span = self.origins[origin].span;
        let (word, [high, low]) = match destination {
            Destination::Variable(variable) => {
                self.forget_unset(*variable);
                return Some(self.tree.add(Stmt::Assign(*variable, value), origin));
            }
            Destination::Element(array, index) => return self.write_element(array, *index, value, origin),
            Destination::Slice(word, bounds) => (word, *bounds),
            Destination::Bit(word, index) => match self.static_number(*index) {
                Some(bit @ 0..64) => (word, [bit as u32; 2]),
                _ => {
                    let changed = self.masked(word, value, 1, *index, span)?;
                    return self.write(word, changed, origin);
                }
            },
        };
        let changed = if high < self.destination_type(word).width() {
            self.spliced(word, value, [high, low], span)
        } else {
            let shift = self.literal(low.into(), Type::Integer, span);
            self.masked(word, value, high - low + 1, shift, span)
        };
        self.write(word, changed?, origin)
    }

    /// `word` with `value` in place of some of its bits.
    fn spliced(&mut self, word: &Destination, value: ExprId, [high, low]: [u32; 2], span: Span) -> Option<ExprId> {
        let (old, ty) = (self.current(word, span)?, self.destination_type(word));
        let above = (high + 1 < ty.width()).then(|| self.bits(old, [ty.width() - 1, high + 1], span));
        let below = (low > 0).then(|| self.bits(old, [low - 1, 0], span));
        let parts = above.into_iter().chain([value]).chain(below).collect();
        let joined = self.add_expr(Op::Concat(parts), Type::unsigned(ty.width()), span);
        self.convert(joined, ty)
    }

    /// The same for bits that may lie outside the word: `word & ~(ones << shift) | value << shift`.
    fn masked(&mut self, word: &Destination, value: ExprId, width: u32, shift: ExprId, span: Span) -> Option<ExprId> {
        let (old, ones) = (self.current(word, span)?, self.literal(mask(width), Type::UNSIGNED_64, span));
        let mut shifted = |bits: ExprId| {
            let wide = self.add_expr(Op::Cast(bits), Type::UNSIGNED_64, span);
            self.binary(BinaryOp::ShiftLeft, wide, shift, span)
        };
        let (field, new) = (shifted(ones)?, shifted(value)?);
        let others = self.unary(UnaryOp::Complement, field, span)?;
        let kept = self.binary(BinaryOp::BitAnd, old, others, span)?;
        let changed = self.binary(BinaryOp::BitOr, kept, new, span)?;
        self.convert(changed, self.destination_type(word))
    }

    /// Each element takes the value if it has the index, and keeps its own if not.
    fn write_element(
        &mut self,
        array: &[VariableId],
        index: ExprId,
        value: ExprId,
        origin: OriginId,
    ) -> Option<StmtId> {
        let (ty, span) = (self.type_of(value), self.origins[origin].span);
        self.grow(7 * array.len() as u64, span)?;
        let ((index_variable, index), (value_variable, value)) =
            (self.temporary("index", index), self.temporary("value", value));
        let mut steps = Vec::with_capacity(array.len());
        for (position, &element) in array.iter().enumerate() {
            let (is_chosen, old) =
                (self.equals(index, position as u64)?, self.current(&Destination::Variable(element), span)?);
            let new = self.add_expr(Op::If([is_chosen, value, old]), ty, span);
            steps.push(self.tree.add(Stmt::Assign(element, new), origin));
        }
        let steps = self.tree.sequence(steps, origin);
        Some(self.tree.add(Stmt::Var([index_variable, value_variable].into(), steps), origin))
    }
}
