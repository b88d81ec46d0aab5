//! Tests, and the delays that wait for them.

use smol_str::format_smolstr;

use super::Linker;
use super::arrays::{Aspect, Operand};
use crate::base::model::{BinaryOp, OriginId, Type, UnaryOp};
use crate::base::source::{Code, Problem, Span};
use crate::base::support::{Name, deep};
use crate::language::kernel::{Case, Count, CountId, ExprId, Op, Status, Test, TestId};
use crate::language::resolve::Target;
use crate::language::syntax::ast::{self, Expr};

impl<'a> Linker<'a> {
    pub(super) fn test(&mut self, id: ast::ExprId) -> Option<TestId> {
        let linked = match &self.ast.exprs[id].node {
            Expr::Bracketed(inner) => return deep(|| self.test(*inner)),
            Expr::Unary(UnaryOp::Not, inner) => Test::Not(deep(|| self.test(*inner))?),
            Expr::Binary(BinaryOp::And, ..) => Test::And(self.tests(self.ast.chain(id, BinaryOp::And))?),
            Expr::Binary(BinaryOp::Or, ..) => Test::Or(self.tests(self.ast.chain(id, BinaryOp::Or))?),
            Expr::Name(name) if self.is_signal(name) => {
                let signal = self.signal(name)?;
                Test::Status(self.status(Status::Present(signal), name.span)?)
            }
            Expr::Pre(_) | Expr::Index(..) => {
                return self.expression_of(id, Type::Boolean).map(|expr| self.leaf_test(expr));
            }
            _ => return self.expression_of(id, Type::Boolean).map(|expr| self.data_test(expr)),
        };
        Some(self.symbols.tests.push(linked))
    }

    pub(super) fn data_test(&mut self, expr: ExprId) -> TestId {
        self.symbols.has_data_tests = true;
        self.symbols.tests.push(Test::Data(expr))
    }

    /// The test that an element or a `pre` is: one of signals, unless it has an index that is data.
    fn leaf_test(&mut self, expr: ExprId) -> TestId {
        let test = match self.symbols.exprs[expr].op {
            Op::Status(status) => Test::Status(status),
            Op::Binary(op, operands) => {
                let parts = operands.map(|operand| deep(|| self.leaf_test(operand))).into();
                if op == BinaryOp::And { Test::And(parts) } else { Test::Or(parts) }
            }
            _ => return self.data_test(expr),
        };
        self.symbols.tests.push(test)
    }

    /// `pre(inner)`. Of a signal or its value it may be an array, or have any index.
    pub(super) fn previous_operand(&mut self, inner: ast::ExprId, span: Span) -> Option<Operand> {
        match &self.ast.exprs[inner].node {
            Expr::Value(name) => self.of_signal(name, Aspect::Value(Op::PreValue), span),
            Expr::Name(name) if self.is_signal(name) => self.of_signal(name, Aspect::Status(Status::WasPresent), span),
            Expr::Index(base, index) => {
                let base = deep(|| self.previous_operand(*base, span))?;
                self.subscript(base, *index, span).map(Operand::Value)
            }
            _ => self.previous(inner, false).map(Operand::Value),
        }
    }

    /// `pre(T)`, or `pre(not T)` if it `is_negated`. The `pre` moves inward to the signals.
    fn previous(&mut self, test: ast::ExprId, is_negated: bool) -> Option<ExprId> {
        let ast::Spanned { node, span } = &self.ast.exprs[test];
        let past = if is_negated { Status::WasAbsent } else { Status::WasPresent };
        let op = match node {
            Expr::Bracketed(inner) => return deep(|| self.previous(*inner, is_negated)),
            Expr::Unary(UnaryOp::Not, inner) => return deep(|| self.previous(*inner, !is_negated)),
            Expr::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right) => {
                let [left, right] = [*left, *right].map(|operand| deep(|| self.previous(operand, is_negated)));
                let is_conjunction = (*op == BinaryOp::And) != is_negated;
                Op::Binary(if is_conjunction { BinaryOp::And } else { BinaryOp::Or }, [left?, right?])
            }
            Expr::Name(name) if self.is_signal(name) => {
                Op::Status(self.signal(name).and_then(|it| self.status(past(it), *span))?)
            }
            Expr::Index(base, index)
                if let Expr::Name(name) = &self.ast.exprs[*base].node
                    && self.is_signal(name) =>
            {
                let signal = self.constant_element(name, Some(*index))?;
                Op::Status(self.status(past(signal), *span)?)
            }
            Expr::Name(name) if self.resolution.target(name) == Target::Unknown => return None,
            Expr::Pre(_) => {
                let problem = Problem::error(Code::Syntax, "one `pre` cannot stand inside another").at(*span);
                return self.fail(problem.help("emit a local signal when the inner one holds, and take its `pre`"));
            }
            _ => {
                return self
                    .fail(Problem::error(Code::Type, "`pre` takes a test of signals, or one value `?S`").at(*span));
            }
        };
        Some(self.add_expr(op, Type::Boolean, *span))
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
                Expr::Index(inner, _) | Expr::Slice(inner, _) => *inner,
                _ => return "",
            };
        }
    }

    /// What a count is named after: the first name in it, or else its number with `unit`.
    pub(super) fn amount(&self, mut count: ast::ExprId, unit: &str) -> Name {
        if let Expr::Binary(_, left, right) = self.ast.exprs[count].node
            && self.subject(left).is_empty()
        {
            count = right;
        } else if let Ok(number) = self.sources.text(self.ast.exprs[count].span).replace('_', "").parse::<u64>() {
            return format_smolstr!("{number}_{unit}");
        }
        Some(self.subject(count)).filter(|name| !name.is_empty()).unwrap_or(unit).into()
    }

    /// What a delay waits for: `Ready`, `tRCD`, `16_ticks`, `2_Eol`.
    pub(super) fn awaited(&self, delay: &ast::Case<ast::Delay>) -> Name {
        let (count, test) = self.resolution.reading(&delay.guard);
        match (count, self.subject(test)) {
            (None, subject) => subject.into(),
            (Some(count), "tick" | "") => self.amount(count, "ticks"),
            (Some(count), subject) => match self.amount(count, subject) {
                amount if amount.ends_with(subject) => amount,
                amount => format_smolstr!("{amount}_{subject}"),
            },
        }
    }

    pub(super) fn count(&mut self, times: ExprId, origin: OriginId) -> CountId {
        let ty = self.symbols.exprs[times].ty;
        let fixed = self.static_value(times).map(|word| ty.number(word).max(1) as u64);
        self.symbols.counts.push(Count { origin, times, fixed })
    }

    /// A delay of the statement `owner`, with the given handler.
    pub(super) fn delay(
        &mut self,
        case: &ast::Case<ast::Delay>,
        handler: Option<ast::StmtId>,
        owner: OriginId,
    ) -> Option<Case> {
        let (immediate, (count, test)) = (case.guard.immediate, self.resolution.reading(&case.guard));
        let origin = self.origin_about(case.span, "when", self.subject(test));
        let count = count.map(|times| {
            let (times, origin) = (self.integer(times)?, self.count_origin(owner, case.span, &self.awaited(case)));
            Some(self.count(times, origin))
        });
        let (test, handler) = (self.test(test), self.guarded(handler, origin));
        let count = count.map_or(Some(None), |count| count.map(Some))?;
        Some(Case { origin, test: test?, immediate, count, handler })
    }

    pub(super) fn delays(&mut self, cases: &[ast::Case<ast::Delay>], owner: OriginId) -> Option<Vec<Case>> {
        let linked: Vec<_> = cases.iter().map(|case| self.delay(case, case.body, owner)).collect();
        linked.into_iter().collect()
    }
}
