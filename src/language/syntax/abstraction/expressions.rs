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
            ExpressionKind::Subscript if parts.has(Kind::Colon) => Expr::Slice(operand(0), [operand(1), operand(2)]),
            ExpressionKind::Subscript => Expr::Index(operand(0), operand(1)),
            ExpressionKind::List => Expr::List((0..parts.nodes.len()).map(operand).collect()),
            ExpressionKind::Cast => {
                let value = operand(1);
                Expr::Cast(Box::new(deep(|| self.ty(&parts))), value)
            }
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
        let (immediate, test) = (parts.has(Kind::Immediate), self.expression(test));
        let as_counted =
            if immediate || count.is_some() { None } else { self.count_and_test(test, self.tree.span(node).start) };
        Delay { immediate, count, test, as_counted }
    }

    /// Reads `N[A] and B`, which begins at `start`, as the count `N` and the test `[A] and B`.
    fn count_and_test(&mut self, test: ExprId, start: u32) -> Option<(ExprId, ExprId)> {
        let Spanned { ref node, span } = self.ast.exprs[test];
        let (count, node) = match *node {
            _ if span.start != start => return None,
            Expr::Index(count, inner) => (count, Expr::Bracketed(inner)),
            Expr::Binary(op, left, right) => {
                let (count, left) = deep(|| self.count_and_test(left, start))?;
                (count, Expr::Binary(op, left, right))
            }
            _ => return None,
        };
        Some((count, self.ast.exprs.push(Spanned { node, span })))
    }
}
