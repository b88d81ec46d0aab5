//! Expressions, tests and delays.

use super::{Kind, NodeId, NodeKind, Parts, Reader, Token};
use crate::base::support::deep;
use crate::language::syntax::ast::{Delay, Expr, ExprId, Spanned};
use crate::language::syntax::numbers::number;
use crate::language::syntax::tree::ExpressionKind;

impl Reader<'_> {
    /// The first child that is an expression.
    pub(super) fn optional_expression(&mut self, parts: &Parts) -> Option<ExprId> {
        let is_expression = |&child: &NodeId| matches!(self.tree.kind(child), NodeKind::Expression(_));
        parts.nodes.iter().copied().find(is_expression).map(|child| self.expression(child))
    }

    pub(super) fn arguments(&mut self, list: NodeId) -> Vec<ExprId> {
        self.tree.parts(list).nodes.into_iter().map(|argument| self.expression(argument)).collect()
    }

    pub(super) fn expression(&mut self, node: NodeId) -> ExprId {
        let NodeKind::Expression(kind) = self.tree.kind(node) else {
            unreachable!("the grammar has an expression here")
        };
        let parts = self.tree.parts(node);
        let first = parts.tokens[0];
        let mut operand = |index: usize| deep(|| self.expression(parts.nodes[index]));
        let expr = match kind {
            ExpressionKind::Group if first.kind == Kind::OpenParen => return operand(0),
            ExpressionKind::Group => Expr::Bracketed(operand(0)),
            ExpressionKind::Unary => Expr::Unary(first.kind.unary_op().expect("a unary operator"), operand(0)),
            ExpressionKind::Binary => {
                Expr::Binary(first.kind.binary_op().expect("a binary operator"), operand(0), operand(1))
            }
            ExpressionKind::If => Expr::If(operand(0), operand(1), operand(2)),
            ExpressionKind::Pre => Expr::Pre(operand(0)),
            ExpressionKind::Literal => self.literal(first),
            ExpressionKind::Name => Expr::Name(self.name(&parts)),
            ExpressionKind::Value if first.kind == Kind::Value => Expr::Value(self.name(&parts)),
            ExpressionKind::Value => Expr::TrapValue(self.name(&parts)),
            ExpressionKind::Call => Expr::Call(self.name(&parts), deep(|| self.arguments(parts.nodes[0]))),
        };
        self.ast.exprs.push(Spanned { node: expr, span: self.tree.span(node) })
    }

    fn literal(&self, token: Token) -> Expr {
        let text = self.tree.text(token.span);
        match token.kind {
            Kind::True | Kind::False => Expr::Boolean(token.kind == Kind::True),
            Kind::String => {
                let inside = text.strip_prefix('"').and_then(|text| text.strip_suffix('"'));
                Expr::String(inside.unwrap_or(text).replace("\"\"", "\"").into())
            }
            _ => number(text, token.kind).expect("the parser has read the number"),
        }
    }

    pub(super) fn delay(&mut self, node: NodeId) -> Delay {
        let parts = self.tree.parts(node);
        let (&test, count) = parts.nodes.split_last().expect("a delay has a test");
        let count = count.first().map(|&count| self.expression(count));
        Delay { immediate: parts.has(Kind::Immediate), count, test: self.expression(test) }
    }
}
