//! Data expressions, by precedence climbing.

use super::{ExpressionKind, Kind, Mark, NodeKind, Parsed, Parser};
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
        if self.at_sized_type() {
            return self.node(NodeKind::Expression(ExpressionKind::Cast), Self::cast);
        }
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
            Kind::OpenBrace => {
                self.separated(Kind::Comma, Self::expression)?;
                self.close(first).map(|()| ExpressionKind::List)?
            }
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
        if matches!(kind, ExpressionKind::Name | ExpressionKind::Value | ExpressionKind::Pre) {
            self.subscripts(start)?;
        }
        Ok(())
    }

    /// Any `[i]` and `[h:l]` after the operand that begins at `start`.
    fn subscripts(&mut self, start: Mark) -> Parsed {
        while self.peek() == Kind::OpenBracket && !(self.in_count && self.at_bracketed_test()) {
            let open = self.bump();
            self.nested(Self::expression)?;
            self.after(Kind::Colon, |parser| parser.nested(Self::expression))?;
            self.close(open)?;
            self.finish(start, NodeKind::Expression(ExpressionKind::Subscript));
        }
        Ok(())
    }

    pub(super) fn at_sized_type(&self) -> bool {
        self.ahead(1) == Kind::Less
            && self.ahead(2) == Kind::OpenBracket
            && (self.at_word("unsigned") || self.at_word("signed"))
    }

    fn cast(&mut self) -> Parsed {
        self.type_name()?;
        let open = self.expect(Kind::OpenParen)?;
        self.expression()?;
        self.close(open)
    }

    /// `[e]`, if that is next.
    pub(super) fn optional_index(&mut self) -> Parsed {
        let open = self.token();
        self.after(Kind::OpenBracket, |parser| parser.expression().and_then(|()| parser.close(open))).map(drop)
    }

    /// `S` or `S[i]`.
    pub(super) fn element(&mut self) -> Parsed {
        self.node(NodeKind::Element, |parser| parser.name().and_then(|()| parser.optional_index()))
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
