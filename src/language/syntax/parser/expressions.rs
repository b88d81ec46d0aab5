//! Data expressions, by precedence climbing.

use super::{Kind, Parsed, Parser};
use crate::base::model::{BinaryOp, UnaryOp};
use crate::base::source::{Code, Problem, Span};
use crate::language::syntax::ast::{Callable, Expr, ExprId, Spanned};

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<ExprId> {
        self.whole_expression(false)
    }

    pub(super) fn whole_expression(&mut self, is_count: bool) -> Parsed<ExprId> {
        let outer = std::mem::replace(&mut self.in_count, is_count);
        let parsed = self.operators(0);
        self.in_count = outer;
        parsed
    }

    fn add_expr(&mut self, node: Expr, first: Span) -> ExprId {
        let span = self.since(first);
        self.ast.exprs.push(Spanned { node, span })
    }

    /// An expression whose operators all bind at least as tightly as `weakest`.
    fn operators(&mut self, weakest: u8) -> Parsed<ExprId> {
        let first = self.token().span;
        let mut left = self.nested(Self::operand)?;
        while let Some(op) = binary_op(self.peek()).filter(|op| op.precedence() >= weakest) {
            self.bump();
            let right = self.operators(op.precedence() + 1)?;
            left = self.add_expr(Expr::Binary(op, left, right), first);
        }
        Ok(left)
    }

    /// An expression with no binary operator outside brackets, unless it starts with `not` or `if`.
    pub(super) fn operand(&mut self) -> Parsed<ExprId> {
        let token = self.token();
        let text = self.text(token.span);
        if token.kind == Kind::Name {
            let name = self.name()?;
            let expr = match self.peek() {
                Kind::OpenParen if !(self.in_count && self.at_bracketed_test()) => {
                    Expr::Call(name, self.arguments(Self::expression)?)
                }
                _ => Expr::Name(name),
            };
            return Ok(self.add_expr(expr, token.span));
        }
        let unexpected = self.at;
        self.bump();
        let expr = match token.kind {
            Kind::True | Kind::False => Expr::Boolean(token.kind == Kind::True),
            Kind::Integer | Kind::Real => number(text, token.kind).map_err(|problem| problem.at(token.span))?,
            Kind::String => {
                let inside = text.strip_prefix('"').and_then(|text| text.strip_suffix('"'));
                Expr::String(inside.unwrap_or(text).replace("\"\"", "\"").into())
            }
            Kind::Value => Expr::Value(self.name()?),
            Kind::TrapValue => Expr::TrapValue(self.name()?),
            Kind::Pre => {
                let open = self.expect(Kind::OpenParen)?;
                let help = "`pre(?S)` is a value; test `pre(S)` with `present`";
                self.expect(Kind::Value).map_err(|problem| problem.help(help))?;
                let signal = self.name()?;
                self.close(open)?;
                Expr::PreValue(signal)
            }
            Kind::Minus => Expr::Unary(UnaryOp::Negate, self.nested(Self::operand)?),
            Kind::Tilde => Expr::Unary(UnaryOp::Complement, self.nested(Self::operand)?),
            Kind::Not => Expr::Unary(UnaryOp::Not, self.operators(BinaryOp::Equal.precedence())?),
            Kind::If => {
                let condition = self.expression()?;
                self.expect(Kind::Then)?;
                let then = self.expression()?;
                self.expect(Kind::Else)?;
                Expr::If(condition, then, self.operators(0)?)
            }
            Kind::OpenParen => {
                let inner = self.expression()?;
                return self.close(token).map(|()| inner);
            }
            _ => {
                self.at = unexpected;
                return Err(self.expected("an expression"));
            }
        };
        Ok(self.add_expr(expr, token.span))
    }

    pub(super) fn callable(&mut self) -> Parsed<Callable> {
        Ok(match (binary_op(self.peek()), self.peek()) {
            (Some(op), _) => Callable::Binary(op, self.bump().span),
            (_, Kind::Not) => Callable::Unary(UnaryOp::Not, self.bump().span),
            (_, Kind::Tilde) => Callable::Unary(UnaryOp::Complement, self.bump().span),
            _ => Callable::Named(self.name()?),
        })
    }
}

pub(super) fn binary_op(kind: Kind) -> Option<BinaryOp> {
    BinaryOp::ALL.into_iter().find(|op| op.spelling() == kind.spelling())
}

fn number(text: &str, kind: Kind) -> Result<Expr, Problem> {
    let malformed = || Problem::error(Code::Syntax, format!("`{text}` is not a number"));
    if kind == Kind::Real {
        let parsed = match text.strip_suffix(['f', 'F']) {
            Some(digits) => digits.parse().ok().filter(|x: &f32| x.is_finite()).map(Expr::Float),
            None => text.parse().ok().filter(|x: &f64| x.is_finite()).map(Expr::Double),
        };
        return parsed.ok_or_else(malformed);
    }
    let (digits, radix) = match text.get(..2) {
        Some("0x" | "0X") => (&text[2..], 16),
        Some("0b" | "0B") => (&text[2..], 2),
        _ => (text, 10),
    };
    u64::from_str_radix(digits, radix).map(Expr::Integer).map_err(|error| match error.kind() {
        std::num::IntErrorKind::PosOverflow => Problem::error(Code::Limit, "this number does not fit in 64 bits"),
        _ => malformed(),
    })
}
