//! Tests, and the delays that wait for them.

use super::Linker;
use crate::base::model::{BinaryOp, OriginId, UnaryOp};
use crate::base::support::deep;
use crate::language::kernel::{Case, Count, CountId, ExprId, Test, TestId};
use crate::language::syntax::ast::{self, Expr};

impl<'a> Linker<'a> {
    pub(super) fn test(&mut self, id: ast::ExprId) -> Option<TestId> {
        let linked = match &self.ast.exprs[id].node {
            Expr::Bracketed(inner) => return deep(|| self.test(*inner)),
            Expr::Unary(UnaryOp::Not, inner) => Test::Not(deep(|| self.test(*inner))?),
            Expr::Binary(BinaryOp::And, ..) => Test::And(self.tests(self.ast.chain(id, BinaryOp::And))?),
            Expr::Binary(BinaryOp::Or, ..) => Test::Or(self.tests(self.ast.chain(id, BinaryOp::Or))?),
            Expr::Name(name) => Test::Present(self.signal_with_status(name)?),
            Expr::Pre(inner) if let Expr::Name(name) = &self.ast.exprs[*inner].node => {
                let signal = self.signal_with_status(name)?;
                self.symbols.signals[signal].has_pre = true;
                Test::Pre(signal)
            }
            _ => unreachable!("the parser wants a test"),
        };
        Some(self.symbols.tests.push(linked))
    }

    fn tests(&mut self, parts: Vec<ast::ExprId>) -> Option<Box<[TestId]>> {
        let linked: Vec<_> = parts.into_iter().map(|part| deep(|| self.test(part))).collect();
        linked.into_iter().collect()
    }

    /// The first name in a test, after which its statement is named; empty if it starts with none.
    pub(super) fn subject(&self, mut test: ast::ExprId) -> &'a str {
        loop {
            test = match &self.ast.exprs[test].node {
                Expr::Name(name) | Expr::Value(name) | Expr::TrapValue(name) => return &name.name,
                Expr::Pre(inner) | Expr::Bracketed(inner) | Expr::Unary(_, inner) | Expr::Binary(_, inner, _) => *inner,
                _ => return "",
            };
        }
    }

    pub(super) fn count(&mut self, times: ExprId, origin: OriginId) -> CountId {
        let ty = self.symbols.exprs[times].ty;
        let fixed = self.static_value(times).map(|word| ty.number(word).max(1) as u64);
        self.symbols.counts.push(Count { origin, times, fixed })
    }

    /// A delay with the given handler.
    pub(super) fn delay(&mut self, case: &ast::Case<ast::Delay>, handler: Option<ast::StmtId>) -> Option<Case> {
        let ast::Delay { immediate, count, test } = case.guard;
        let origin = self.origin_about(case.span, "when", self.subject(test));
        let count = count.map(|times| {
            let (times, origin) = (self.integer(times)?, self.origin_about(case.span, "count", self.subject(test)));
            Some(self.count(times, origin))
        });
        let (test, handler) = (self.test(test), self.guarded(handler, origin));
        let count = count.map_or(Some(None), |count| count.map(Some))?;
        Some(Case { origin, test: test?, immediate, count, handler })
    }

    pub(super) fn delays(&mut self, cases: &[ast::Case<ast::Delay>]) -> Option<Vec<Case>> {
        let linked: Vec<_> = cases.iter().map(|case| self.delay(case, case.body)).collect();
        linked.into_iter().collect()
    }
}
