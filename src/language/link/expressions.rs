//! Type checking of expressions. Conversions between integer types are made explicit here.

use super::data::Entity;
use super::{Linker, Local};
use crate::base::model::{BinaryOp, Type, UnaryOp, Word};
use crate::base::source::{Code, Problem, Span};
use crate::base::support::{Name, deep};
use crate::language::kernel::{Expr, ExprId, Op, SignalId, Status, Variable, VariableId};
use crate::language::resolve::{Builtin, Target};
use crate::language::syntax::ast::{self, Ident};

impl Linker<'_> {
    pub(super) fn add_expr(&mut self, op: Op, ty: Type, span: Span) -> ExprId {
        self.symbols.exprs.push(Expr { op, ty, span })
    }

    pub(super) fn literal(&mut self, word: Word, ty: Type, span: Span) -> ExprId {
        self.add_expr(Op::Literal(word), ty, span)
    }

    pub(super) fn type_of(&self, expr: ExprId) -> Type {
        self.symbols.exprs[expr].ty
    }

    pub(super) fn new_variable(&mut self, name: &Name, span: Span, ty: Type, initial: Option<ExprId>) -> VariableId {
        let origin = self.origin(span, name.clone());
        self.symbols.variables.push(Variable { name: name.clone(), origin, ty, initial })
    }

    pub(super) fn variable(&self, name: &Ident) -> Option<VariableId> {
        let Local::Variable(variable) = self.local(name)? else { unreachable!("only a variable is assigned") };
        Some(variable)
    }

    pub(super) fn expression_of(&mut self, expr: ast::ExprId, wanted: Type) -> Option<ExprId> {
        let linked = self.expression(expr)?;
        self.convert(linked, wanted)
    }

    pub(super) fn convert(&mut self, expr: ExprId, wanted: Type) -> Option<ExprId> {
        let Expr { ty: found, span, .. } = self.symbols.exprs[expr];
        if wanted.accepts(found) {
            return Some(if found == wanted { expr } else { self.add_expr(Op::Convert(expr), wanted, span) });
        }
        let message =
            format!("expected `{}`, found `{}`", self.symbols.type_name(wanted), self.symbols.type_name(found));
        let problem = Problem::error(Code::Type, message).at(span);
        self.fail(match (wanted, found) {
            (Type::Boolean, _) if found.is_integer() => problem.help("compare it: `x <> 0`"),
            (_, Type::Boolean) if wanted.is_integer() => problem.help("write `if b then 1 else 0`"),
            (Type::Float | Type::Double, _) => problem.note("`1` is an integer, `1.0f` a float and `1.0` a double"),
            _ => problem,
        })
    }

    /// An expression of any integer type.
    pub(super) fn integer(&mut self, expr: ast::ExprId) -> Option<ExprId> {
        let linked = self.expression(expr)?;
        if self.type_of(linked).is_integer() { Some(linked) } else { self.convert(linked, Type::Integer) }
    }

    pub(super) fn expression(&mut self, id: ast::ExprId) -> Option<ExprId> {
        let ast::Spanned { node, span } = &self.ast.exprs[id];
        self.grow(1, *span)?;
        deep(|| self.typed(node, *span))
    }

    fn typed(&mut self, expr: &ast::Expr, span: Span) -> Option<ExprId> {
        let (op, ty) = match expr {
            ast::Expr::Boolean(value) => (Op::Literal((*value).into()), Type::Boolean),
            ast::Expr::Integer(value) => {
                let fits = |ty: &Type| ty.range().contains(&(*value).into());
                (
                    Op::Literal(*value),
                    [Type::Integer, Type::SIGNED_64].into_iter().find(fits).unwrap_or(Type::UNSIGNED_64),
                )
            }
            ast::Expr::Float(value) => (Op::Literal(value.to_bits().into()), Type::Float),
            ast::Expr::Double(value) => (Op::Literal(value.to_bits()), Type::Double),
            ast::Expr::String(text) => (Op::Literal(self.symbols.strings.intern(text)), Type::String),
            ast::Expr::Name(name) => self.named(name)?,
            ast::Expr::Value(name) | ast::Expr::TrapValue(name) => {
                self.signal(name).and_then(|signal| self.read(signal, name, Op::Value))?
            }
            ast::Expr::Pre(inner) => match &self.ast.exprs[*inner].node {
                ast::Expr::Value(name) => self.signal(name).and_then(|signal| self.read(signal, name, Op::PreValue))?,
                _ => return self.previous(*inner, false),
            },
            ast::Expr::Bracketed(inner) => return self.expression(*inner),
            ast::Expr::Unary(op, operand) => return self.expression(*operand).and_then(|it| self.unary(*op, it, span)),
            ast::Expr::Binary(op, left, right) => {
                let (left, right) = (self.expression(*left), self.expression(*right));
                return self.binary(*op, left?, right?, span);
            }
            ast::Expr::If(condition, then, otherwise) => {
                let condition = self.expression_of(*condition, Type::Boolean);
                let (then, otherwise) = (self.expression(*then), self.expression(*otherwise));
                let (a, b) = (self.type_of(then?), self.type_of(otherwise?));
                let ty = if a != b && a.accepts(b) { a.common(b) } else { a };
                (Op::If([condition?, self.convert(then?, ty)?, self.convert(otherwise?, ty)?]), ty)
            }
            ast::Expr::Call(name, arguments) => match (self.resolution.target(name), &arguments[..]) {
                (Target::Builtin(Builtin::Bit), &[word, index]) => {
                    let (word, index) = (self.integer(word), self.integer(index));
                    (Op::Bit(self.in_common_type(word?, index?)?), Type::Boolean)
                }
                (Target::Builtin(Builtin::Bits), &[word, high, low]) => {
                    let (word, high) = (self.integer(word), self.bounded(high, "the high bit", 0..=63)?);
                    let low = self.bounded(low, "the low bit", 0..=high)?;
                    (Op::Bits(word?, low), Type::Sized { signed: false, width: high - low + 1 })
                }
                (Target::Builtin(_), _) => {
                    let problem = Problem::error(Code::Type, format!("wrong number of arguments for `{}`", name.name));
                    return self.fail(problem.at(span).help("write `bit(x, index)` or `bits(x, high, low)`"));
                }
                _ => self.function_call(name, arguments)?,
            },
        };
        Some(self.add_expr(op, ty, span))
    }

    fn named(&mut self, name: &Ident) -> Option<(Op, Type)> {
        if self.is_signal(name) {
            return Some((Op::Status(Status::Present(self.signal_with_status(name)?)), Type::Boolean));
        }
        if let Some(Local::Variable(variable)) = self.local(name) {
            if self.unset_variables.remove(&variable) == Some(self.around.tests) {
                let message = format!("`{}` is read before it is given a value", name.name);
                let problem = Problem::warning(Code::Uninitialized, message).label(name.span, "0 or false at first");
                self.report(problem.help(format!("declare it as `var {} := ... : ...`", name.name)));
            }
            return Some((Op::Variable(variable), self.symbols.variables[variable].ty));
        }
        let Entity::Constant(constant) = self.lookup(name)? else {
            unreachable!("a constant's name stands for a constant")
        };
        Some((Op::Constant(constant), self.symbols.constants[constant].ty))
    }

    fn read(&mut self, signal: SignalId, name: &Ident, op: fn(SignalId) -> Op) -> Option<(Op, Type)> {
        self.signal_uses[signal].first_read.get_or_insert(name.span);
        self.symbols.signal_type(signal).map(|ty| (op(signal), ty)).or_else(|| {
            let problem =
                Problem::error(Code::Type, format!("`{}` is pure, and has no value", name.name)).at(name.span);
            self.fail(problem.label(self.origins[self.symbols.signals[signal].origin].span, "declared here"))
        })
    }

    fn in_common_type(&mut self, left: ExprId, right: ExprId) -> Option<[ExprId; 2]> {
        let (a, b) = (self.type_of(left), self.type_of(right));
        let ty = if a.is_integer() && b.is_integer() { a.common(b) } else { a };
        Some([self.convert(left, ty)?, self.convert(right, ty)?])
    }

    fn inapplicable<T>(&mut self, operator: &str, ty: Type, span: Span) -> Option<T> {
        let message = format!("`{operator}` does not apply to `{}`", self.symbols.type_name(ty));
        let problem = Problem::error(Code::Type, message).at(span);
        self.fail(problem.note("`and`, `or` and `not` take booleans; `&`, `|`, `^` and `~` take integers"))
    }

    pub(super) fn unary(&mut self, op: UnaryOp, operand: ExprId, span: Span) -> Option<ExprId> {
        let ty = match (op, self.type_of(operand)) {
            (UnaryOp::Not, Type::Boolean) => Type::Boolean,
            (UnaryOp::Negate | UnaryOp::Complement, ty) if ty.is_integer() => ty.common(ty),
            (UnaryOp::Negate, ty) if ty.is_real() => ty,
            (_, ty) => return self.inapplicable(op.spelling(), ty, span),
        };
        let operand = self.convert(operand, ty)?;
        Some(self.add_expr(Op::Unary(op, operand), ty, span))
    }

    pub(super) fn binary(&mut self, op: BinaryOp, left: ExprId, right: ExprId, span: Span) -> Option<ExprId> {
        use BinaryOp::{Add, And, Divide, Equal, Multiply, NotEqual, Or, Subtract};
        let ty = self.type_of(left);
        let applies = match op {
            And | Or => ty == Type::Boolean,
            Equal | NotEqual => true,
            _ => {
                ty.is_integer()
                    || ty.is_real() && (op.is_comparison() || matches!(op, Add | Subtract | Multiply | Divide))
            }
        };
        if !applies {
            return self.inapplicable(op.spelling(), ty, span);
        }
        let operands = self.in_common_type(left, right)?;
        let ty = if op.is_comparison() { Type::Boolean } else { self.type_of(operands[0]) };
        Some(self.add_expr(Op::Binary(op, operands), ty, span))
    }
}
