//! Data expressions, by precedence climbing.

use super::{ExpressionKind, Kind, NodeKind, Parsed, Parser};
use crate::base::model::BinaryOp;
use crate::language::syntax::numbers::number;

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed {
        self.whole_expression(false)
    }

    pub(super) fn whole_expression(&mut self, is_count: bool) -> Parsed {
        let outer = std::mem::replace(&mut self.in_count, is_count);
        let parsed = self.operators(0);
        self.in_count = outer;
        parsed
    }

    /// An expression whose operators all bind at least as tightly as `weakest`.
    fn operators(&mut self, weakest: u8) -> Parsed {
        let start = self.mark();
        self.nested(Self::operand)?;
        while let Some(op) = self.peek().binary_op().filter(|op| op.precedence() >= weakest) {
            self.bump();
            self.operators(op.precedence() + 1)?;
            self.finish(start, NodeKind::Expression(ExpressionKind::Binary));
        }
        Ok(())
    }

    /// An expression with no binary operator outside brackets, unless it starts with `not` or `if`.
    pub(super) fn operand(&mut self) -> Parsed {
        let (start, first) = (self.mark(), self.bump());
        let kind = match first.kind {
            Kind::Name if self.peek() == Kind::OpenParen => match self.in_count && self.at_bracketed_test() {
                true => ExpressionKind::Name,
                false => self.list(NodeKind::Arguments, Self::expression).map(|()| ExpressionKind::Call)?,
            },
            Kind::Name => ExpressionKind::Name,
            Kind::True | Kind::False | Kind::String => ExpressionKind::Literal,
            Kind::Integer | Kind::Real => {
                number(self.text(first.span), first.kind).map_err(|problem| problem.at(first.span))?;
                ExpressionKind::Literal
            }
            Kind::Value | Kind::TrapValue => self.name().map(|()| ExpressionKind::Value)?,
            Kind::Pre => self.previous().map(|()| ExpressionKind::Pre)?,
            Kind::Minus | Kind::Tilde => self.nested(Self::operand).map(|()| ExpressionKind::Unary)?,
            Kind::Not => self.operators(BinaryOp::Equal.precedence()).map(|()| ExpressionKind::Unary)?,
            Kind::If => self.choice().map(|()| ExpressionKind::If)?,
            Kind::OpenParen | Kind::OpenBracket if first.kind == Kind::OpenParen || self.in_test => {
                self.expression()?;
                self.close(first).map(|()| ExpressionKind::Group)?
            }
            _ => {
                self.rewind(start);
                return Err(self.expected("an expression"));
            }
        };
        self.finish(start, NodeKind::Expression(kind));
        Ok(())
    }

    /// What follows `pre`.
    fn previous(&mut self) -> Parsed {
        let open = self.expect(Kind::OpenParen)?;
        if self.peek() == Kind::Value {
            self.nested(Self::operand)?;
        } else {
            self.test()?;
        }
        self.close(open)
    }

    /// What follows `if`.
    fn choice(&mut self) -> Parsed {
        self.expression()?;
        self.expect(Kind::Then)?;
        self.expression()?;
        self.expect(Kind::Else)?;
        self.operators(0)
    }

    pub(super) fn callable(&mut self) -> Parsed {
        self.node(NodeKind::Callable, |parser| {
            let is_operator = parser.peek().binary_op().is_some() || parser.peek().unary_op().is_some();
            if is_operator && parser.eat(parser.peek()) { Ok(()) } else { parser.name() }
        })
    }
}
