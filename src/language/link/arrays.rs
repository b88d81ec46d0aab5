//! Reading arrays and bits. An array becomes so many signals, variables or constants, and an index that is data
//! becomes a choice among them.

use std::rc::Rc;

use smol_str::format_smolstr;

use super::Linker;
use crate::base::model::Type;
use crate::base::source::{Code, Problem, Span};
use crate::base::support::{Name, limits};
use crate::language::kernel::{ExprId, MemoryId, Op, SignalId, Status, TableId, VariableId};
use crate::language::syntax::ast;

/// What an expression names, before it must be a value.
pub enum Operand {
    Value(ExprId),
    Array(Array),
}

pub enum Array {
    Variables(Rc<[VariableId]>),
    Signals(Rc<[SignalId]>, Aspect),
    Constants(ConstantArray),
    /// With its length.
    Memory(MemoryId, u32),
}

/// What is asked of a signal.
#[derive(Clone, Copy)]
pub enum Aspect {
    Status(fn(SignalId) -> Status),
    Value(fn(SignalId) -> Op),
}

#[derive(Clone)]
pub struct ConstantArray {
    pub ty: Type,
    pub entries: Rc<[ExprId]>,
    /// `None` if an entry depends on undefined host data.
    pub table: Option<TableId>,
}

#[derive(Clone, Copy)]
pub enum Index {
    Constant(usize),
    Data(ExprId),
}

pub fn element_name(array: &Name, index: u32) -> Name {
    format_smolstr!("{array}[{index}]")
}

impl Array {
    fn len(&self) -> usize {
        match self {
            Self::Variables(variables) => variables.len(),
            Self::Signals(signals, _) => signals.len(),
            Self::Constants(constants) => constants.entries.len(),
            Self::Memory(_, length) => *length as usize,
        }
    }
}

impl Linker<'_> {
    /// The length of an array that may have `most` elements.
    pub(super) fn length(&mut self, length: ast::ExprId, most: u32) -> Option<u32> {
        let (linked, span) = (self.integer(length)?, self.ast.exprs[length].span);
        if let Some(number) = self.static_number(linked).filter(|&number| number > most.into() && !self.around.is_dead)
        {
            let problem = Problem::error(Code::Limit, format!("such an array can have at most {most} elements"));
            return self.fail(problem.label(span, format!("this is {number}")));
        }
        let length = self.in_range(linked, "the length of an array", 1..=most)?;
        self.grow(length.into(), span).map(|()| length)
    }

    /// The values of a list, or else one value for every element.
    pub(super) fn entries(&mut self, value: ast::ExprId, ty: Type, length: u32) -> Option<Vec<ExprId>> {
        let ast::Spanned { node, span } = &self.ast.exprs[value];
        let ast::Expr::List(entries) = node else {
            let each = self.expression_of(value, ty)?;
            return self.grow_by_copies(each, length as usize).map(|()| vec![each; length as usize]);
        };
        if entries.len() != length as usize {
            let message = format!("this list has {} values, and the array {length} elements", entries.len());
            return self.fail_unless_dead(Problem::error(Code::Type, message).at(*span));
        }
        let linked: Vec<_> = entries.iter().map(|&entry| self.expression_of(entry, ty)).collect();
        linked.into_iter().collect()
    }

    /// Counts an expression that is computed in so many places.
    pub(super) fn grow_by_copies(&mut self, expr: ExprId, copies: usize) -> Option<()> {
        let size = self.symbols.subexpressions(expr).count();
        self.grow((size * copies) as u64, self.symbols.exprs[expr].span)
    }

    pub(super) fn index(&mut self, index: ast::ExprId, length: usize) -> Option<Index> {
        let linked = self.integer(index)?;
        if self.static_number(linked).is_some() {
            return self
                .in_range(linked, "this index", 0..=length as u32 - 1)
                .map(|index| Index::Constant(index as usize));
        }
        let (ty, span) = (self.type_of(linked), self.ast.exprs[index].span);
        let is_safe = !ty.is_signed() && *ty.range().end() < length as i128;
        Some(Index::Data(if is_safe { linked } else { self.add_expr(Op::Checked(linked, length as u32), ty, span) }))
    }

    /// An index that must be known at compile time.
    pub(super) fn constant_index(&mut self, index: ast::ExprId, length: usize) -> Option<usize> {
        self.bounded(index, "this index", 0..=length as u32 - 1).map(|index| index as usize)
    }

    /// `base[index]`.
    pub(super) fn subscript(&mut self, base: Operand, index: ast::ExprId, span: Span) -> Option<ExprId> {
        match base {
            Operand::Array(array) => {
                let index = self.index(index, array.len())?;
                self.element(&array, index, span)
            }
            Operand::Value(word) => {
                let (word, index) = (self.with_bits(word), self.integer(index));
                self.bit(word?, index?, span)
            }
        }
    }

    /// Requires what stands before a subscript, and is no array, to be a number.
    pub(super) fn with_bits(&mut self, word: ExprId) -> Option<ExprId> {
        let (ty, span) = (self.type_of(word), self.symbols.exprs[word].span);
        if ty.is_integer() {
            return Some(word);
        }
        let problem = Problem::error(Code::Type, "a subscript needs an array or an integer");
        self.fail(problem.label(span, format!("this is of type `{}`", self.type_name(ty))))
    }

    pub(super) fn element(&mut self, array: &Array, index: Index, span: Span) -> Option<ExprId> {
        match (index, array) {
            (_, Array::Memory(memory, _)) => Some(self.read_memory(*memory, index, span)),
            (Index::Constant(position), _) => self.element_at(array, position, span),
            (Index::Data(index), &Array::Constants(ConstantArray { ty, table: Some(table), .. })) => {
                Some(self.add_expr(Op::Lookup(table, index), ty, span))
            }
            (Index::Data(index), _) => {
                self.grow(array.len() as u64, span)?;
                if let Array::Variables(variables) = array {
                    variables.iter().for_each(|variable| self.forget_unset(*variable));
                }
                let elements = (0..array.len()).map(|position| self.element_at(array, position, span));
                let operands: Box<[ExprId]> = [Some(index)].into_iter().chain(elements).collect::<Option<_>>()?;
                let ty = self.type_of(operands[1]);
                Some(self.add_expr(Op::Select(operands), ty, span))
            }
        }
    }

    fn element_at(&mut self, array: &Array, position: usize, span: Span) -> Option<ExprId> {
        match array {
            Array::Variables(variables) => Some(self.read_variable(variables[position], span)),
            Array::Signals(signals, aspect) => self.read_signal(signals[position], *aspect, span),
            Array::Memory(..) => unreachable!("a memory is never taken apart"),
            Array::Constants(ConstantArray { ty, entries, .. }) => {
                // The entry keeps the place of its declaration, and this gives it that of the use.
                let op = if ty.is_integer() { Op::Cast } else { Op::Convert };
                Some(self.add_expr(op(entries[position]), *ty, span))
            }
        }
    }

    /// The statuses of an array of signals make a number. No other array is a value.
    pub(super) fn value_of(&mut self, operand: Operand, span: Span) -> Option<ExprId> {
        let problem = match operand {
            Operand::Value(expr) => return Some(expr),
            Operand::Array(array @ Array::Signals(_, Aspect::Status(_))) if array.len() <= 64 => {
                let statuses = (0..array.len()).rev().map(|position| self.element_at(&array, position, span));
                let statuses = statuses.collect::<Option<_>>()?;
                return Some(self.add_expr(Op::Concat(statuses), Type::unsigned(array.len() as u32), span));
            }
            Operand::Array(Array::Signals(_, Aspect::Status(_))) => {
                Problem::error(Code::Type, "the statuses of more than 64 signals make no number")
            }
            Operand::Array(_) => not_a_value(),
        };
        self.fail(problem.at(span))
    }

    /// `Some(None)` if the declaration is of one signal.
    pub(super) fn signal_array_length(&mut self, length: Option<ast::ExprId>) -> Option<Option<u32>> {
        length.map_or(Some(None), |length| self.length(length, limits::ARRAY_LENGTH).map(Some))
    }
}

pub fn not_a_value() -> Problem {
    Problem::error(Code::Type, "an array is not a value")
        .help("name one element, as in `a[0]`, or go through them with `for`")
}
