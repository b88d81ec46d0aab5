//! Type checking of expressions. Conversions between integer types are made explicit here.

use super::arrays::{Array, Aspect, Operand, not_a_value};
use super::data::Entity;
use super::{Linker, Local};
use crate::base::model::{BinaryOp, Type, UnaryOp, Word};
use crate::base::source::{Code, Problem, Span};
use crate::base::support::deep;
use crate::language::kernel::{Expr, ExprId, Op, SignalId, Status};
use crate::language::resolve::Target;
use crate::language::syntax::ast::{self, Ident};

impl Linker<'_> {
    pub(super) fn add_expr(&mut self, op: Op, ty: Type, span: Span) -> ExprId {
        self.symbols.exprs.push(Expr { op, ty, span })
    }

    pub(super) fn literal(&mut self, word: Word, ty: Type, span: Span) -> ExprId {
        self.add_expr(Op::Literal(word), ty, span)
    }

    /// A number in the first type that it fits.
    pub(super) fn number(&mut self, value: u64, span: Span) -> ExprId {
        let fits = |ty: &Type| ty.range().contains(&value.into());
        self.literal(value, [Type::Integer, Type::SIGNED_64].into_iter().find(fits).unwrap_or(Type::UNSIGNED_64), span)
    }

    pub(super) fn type_of(&self, expr: ExprId) -> Type {
        self.symbols.exprs[expr].ty
    }

    /// As the module calls it.
    pub(super) fn type_name(&self, ty: Type) -> String {
        self.around.aliases.get(&ty).map_or_else(|| self.symbols.type_name(ty), |alias| alias.to_string())
    }

    pub(super) fn expression_of(&mut self, expr: ast::ExprId, wanted: Type) -> Option<ExprId> {
        let linked = self.expression(expr)?;
        self.warn_unless_it_fits(linked, wanted);
        self.convert(linked, wanted)
    }

    /// Arithmetic is done in a type that the program need not name anywhere.
    fn describe(&self, ty: Type) -> String {
        if ty == Type::SIGNED_64 { "a number".into() } else { format!("`{}`", self.type_name(ty)) }
    }

    fn propose_number(&self, problem: Problem, boolean: ExprId, wanted: Type) -> Problem {
        let Expr { ref op, span, .. } = self.symbols.exprs[boolean];
        match *op {
            Op::Status(Status::Present(signal)) if self.symbols.signal_type(signal).is_some() => {
                let value = format!("?{}", self.sources.text(span));
                problem.help(format!("this says whether the signal is present; its value is `{value}`")).fix(value)
            }
            _ => {
                let ty = if wanted == Type::SIGNED_64 { Type::unsigned(1) } else { wanted };
                self.propose_cast(problem, "a cast makes it 0 or 1:", ty, boolean)
            }
        }
    }

    pub(super) fn convert(&mut self, expr: ExprId, wanted: Type) -> Option<ExprId> {
        let Expr { ty: found, span, .. } = self.symbols.exprs[expr];
        if wanted.accepts(found) {
            return Some(if found == wanted { expr } else { self.add_expr(Op::Convert(expr), wanted, span) });
        }
        let message = format!("expected {}, found {}", self.describe(wanted), self.describe(found));
        let problem = Problem::error(Code::Type, message).at(span);
        self.fail(match (wanted, found) {
            (Type::Boolean, _) if found.is_integer() => problem.help("compare it: `x <> 0`"),
            (_, Type::Boolean) if wanted.is_integer() => self.propose_number(problem, expr, wanted),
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
        let operand = self.operand(id)?;
        self.value_of(operand, self.ast.exprs[id].span)
    }

    pub(super) fn operand(&mut self, id: ast::ExprId) -> Option<Operand> {
        let ast::Spanned { node, span } = &self.ast.exprs[id];
        self.grow(1, *span)?;
        deep(|| match node {
            ast::Expr::Name(name) => self.named(name),
            ast::Expr::Value(name) | ast::Expr::TrapValue(name) => {
                self.of_signal(name, Aspect::Value(Op::Value), *span)
            }
            ast::Expr::Pre(inner) => self.previous_operand(*inner, *span),
            _ => self.compound(node, *span).map(Operand::Value),
        })
    }

    fn compound(&mut self, expr: &ast::Expr, span: Span) -> Option<ExprId> {
        match expr {
            ast::Expr::Boolean(value) => Some(self.literal((*value).into(), Type::Boolean, span)),
            ast::Expr::Integer { value, .. } => Some(self.number(*value, span)),
            ast::Expr::Float(value) => Some(self.literal(value.to_bits().into(), Type::Float, span)),
            ast::Expr::Double(value) => Some(self.literal(value.to_bits(), Type::Double, span)),
            ast::Expr::String(text) => {
                let word = self.symbols.strings.intern(text);
                Some(self.literal(word, Type::String, span))
            }
            ast::Expr::Bracketed(inner) => self.expression(*inner),
            ast::Expr::Unary(op, operand) => self.expression(*operand).and_then(|it| self.unary(*op, it, span)),
            ast::Expr::Binary(op, left, right) => {
                let indices_before = self.indices_read;
                let (left, right) = (self.expression(*left), self.expression(*right));
                let result = self.binary(*op, left?, right?, span)?;
                self.warn_of_overflow(result);
                self.warn_of_comparison(result, [left?, right?], self.indices_read > indices_before);
                Some(result)
            }
            ast::Expr::If(condition, then, otherwise) => self.conditional(*condition, [*then, *otherwise], span),
            ast::Expr::Call(name, arguments) => self.application(name, arguments, span),
            ast::Expr::Cast(ty, value) => {
                let ty = self.resolve_type(ty);
                self.cast(ty, &[*value], span)
            }
            ast::Expr::Index(base, index) => self.operand(*base).and_then(|base| self.subscript(base, *index, span)),
            ast::Expr::Slice(base, bounds) => {
                let (word, bounds) =
                    (self.expression(*base).and_then(|word| self.with_bits(word)), self.bounds(*bounds));
                Some(self.bits(word?, bounds?, span))
            }
            ast::Expr::List(_) => self.fail(
                not_a_value()
                    .at(span)
                    .note("a list gives a table or an array of variables its values; `concat(a, b)` joins bits"),
            ),
            ast::Expr::Name(_) | ast::Expr::Value(_) | ast::Expr::TrapValue(_) | ast::Expr::Pre(_) => {
                unreachable!("these may be arrays")
            }
        }
    }

    fn application(&mut self, name: &Ident, arguments: &[ast::ExprId], span: Span) -> Option<ExprId> {
        if let Target::Builtin(builtin) = self.resolution.target(name) {
            return self.builtin(builtin, name, arguments, span);
        }
        if let Entity::Type(ty) = self.lookup(name)? {
            return self.cast(ty, arguments, span);
        }
        self.function_call(name, arguments).map(|(op, ty)| self.add_expr(op, ty, span))
    }

    fn named(&mut self, name: &Ident) -> Option<Operand> {
        let local = self.local(name);
        self.indices_read += u64::from(matches!(local, Some(Local::Number(_) | Local::Counter(_))));
        Some(match local {
            Some(Local::Variable(variable)) => Operand::Value(self.read_variable(variable, name.span)),
            Some(Local::Variables(variables)) => Operand::Array(Array::Variables(variables)),
            Some(Local::Memory(memory)) => Operand::Array(Array::Memory(memory, self.symbols.memories[memory].length)),
            Some(Local::Number(index)) => Operand::Value(self.number(index.into(), name.span)),
            Some(Local::Counter(index)) => {
                let narrow = self.read_variable(index, name.span);
                Operand::Value(self.add_expr(Op::Cast(narrow), Type::Integer, name.span))
            }
            Some(_) => return self.of_signal(name, Aspect::Status(Status::Present), name.span),
            None => match self.lookup(name)? {
                Entity::Constant(id) => Operand::Value(self.read_constant(id, name.span)),
                Entity::Table(constants) => Operand::Array(Array::Constants(constants)),
                _ => unreachable!("a constant's name stands for a constant"),
            },
        })
    }

    pub(super) fn of_signal(&mut self, name: &Ident, aspect: Aspect, span: Span) -> Option<Operand> {
        if let Local::Signals(signals) = self.local(name)? {
            return Some(Operand::Array(Array::Signals(signals, aspect)));
        }
        let signal = self.signal(name)?;
        self.read_signal(signal, aspect, span).map(Operand::Value)
    }

    pub(super) fn read_signal(&mut self, signal: SignalId, aspect: Aspect, span: Span) -> Option<ExprId> {
        let op = match aspect {
            Aspect::Status(status) => {
                return self.status(status(signal), span).map(|it| self.add_expr(Op::Status(it), Type::Boolean, span));
            }
            Aspect::Value(op) => op(signal),
        };
        let Some(ty) = self.symbols.signal_type(signal) else {
            let signal = &self.symbols.signals[signal];
            let problem = Problem::error(Code::Type, format!("`{}` is pure, and has no value", signal.name)).at(span);
            return self.fail(problem.label(self.origins[signal.origin].span, "declared here"));
        };
        if !self.around.is_dead {
            self.signal_uses[signal].first_read.get_or_insert(span);
        }
        Some(self.add_expr(op, ty, span))
    }

    pub(super) fn in_common_type(&mut self, left: ExprId, right: ExprId) -> Option<[ExprId; 2]> {
        let (a, b) = (self.type_of(left), self.type_of(right));
        let ty = if a.is_integer() && b.is_integer() { a.common(b) } else { a };
        Some([self.convert(left, ty)?, self.convert(right, ty)?])
    }

    fn inapplicable<T>(&mut self, operator: &str, ty: Type, span: Span) -> Option<T> {
        let message = format!("`{operator}` does not apply to {}", self.describe(ty));
        let problem = Problem::error(Code::Type, message).at(span);
        if let Type::Host(_) = ty {
            let help = format!(
                "declare a function and use it in place of `{operator}`, or define the type: `type {} = unsigned<[8]>;`",
                self.type_name(ty)
            );
            return self.fail(problem.help(help));
        }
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
        let ty = self.type_of(left);
        // Beside a number, or in a sum of booleans, it is the boolean that wants a cast.
        let (beside, is_logical) = (self.type_of(right), matches!(op, BinaryOp::And | BinaryOp::Or));
        if ty == Type::Boolean && !is_logical && (beside.is_integer() || op == BinaryOp::Add) {
            return self.convert(left, if beside.is_integer() { beside } else { Type::SIGNED_64 });
        }
        if !op.applies_to(ty) {
            return self.inapplicable(op.spelling(), ty, span);
        }
        let operands = self.in_common_type(left, right)?;
        let ty = if op.is_comparison() { Type::Boolean } else { self.type_of(operands[0]) };
        Some(self.add_expr(Op::Binary(op, operands), ty, span))
    }

    /// `expr = number`.
    pub(super) fn equals(&mut self, expr: ExprId, number: u64) -> Option<ExprId> {
        let span = self.symbols.exprs[expr].span;
        let number = self.number(number, span);
        self.binary(BinaryOp::Equal, expr, number, span)
    }
}
