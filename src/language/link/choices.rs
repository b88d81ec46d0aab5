//! `present`, `if` and `switch`. A constant condition is decided here: the arm that it rules out is checked as far as
//! its types go, and dropped.

use super::Linker;
use crate::base::model::{BinaryOp, OriginId, Type};
use crate::base::source::{Code, Problem, Span};
use crate::base::support::{HashMap, deep};
use crate::language::kernel::{Condition, ExprId, Op, Stmt, StmtId, Test, TestId};
use crate::language::syntax::ast::{self, Case};

impl Linker<'_> {
    /// Does `work` as in an arm that is ruled out, if it `is_dead`.
    pub(super) fn in_arm<T>(&mut self, is_dead: bool, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.around.is_dead;
        self.around.is_dead |= is_dead;
        let result = work(self);
        self.around.is_dead = outer;
        result
    }

    pub(super) fn present(
        &mut self,
        cases: &[Case<ast::ExprId>],
        otherwise: Option<ast::StmtId>,
        span: Span,
    ) -> Option<StmtId> {
        self.choice(cases, otherwise, span, |it, &test, span| {
            (it.test(test).map(Condition::Signals), it.origin_about(span, "present", it.subject(test)))
        })
    }

    pub(super) fn if_statement(
        &mut self,
        cases: &[Case<ast::ExprId>],
        otherwise: Option<ast::StmtId>,
        span: Span,
    ) -> Option<StmtId> {
        self.choice(cases, otherwise, span, |it, &condition, span| {
            (it.expression_of(condition, Type::Boolean).map(Condition::Data), it.origin(span, "if"))
        })
    }

    pub(super) fn switch(
        &mut self,
        value: ast::ExprId,
        cases: &[Case<Vec<ast::ExprId>>],
        otherwise: Option<ast::StmtId>,
        span: Span,
    ) -> Option<StmtId> {
        let (value, mut seen) = (self.expression(value), HashMap::default());
        self.choice(cases, otherwise, span, |it, constants, span| {
            let matches: Vec<_> =
                constants.iter().map(|&constant| it.matches_case(value?, constant, &mut seen)).collect();
            let any = matches.into_iter().reduce(|a, b| it.binary(BinaryOp::Or, a?, b?, span)).flatten();
            (any.map(Condition::Data), it.origin(span, "case"))
        })
    }

    /// `value = constant`. `seen` has the cases so far.
    fn matches_case(&mut self, value: ExprId, constant: ast::ExprId, seen: &mut HashMap<i128, Span>) -> Option<ExprId> {
        let (span, constant) = (self.ast.exprs[constant].span, self.expression(constant)?);
        self.grow_by_copies(value, 1)?;
        let matches = self.binary(BinaryOp::Equal, value, constant, span)?;
        let Some(number) = self.static_number(constant) else {
            let problem = Problem::error(Code::Type, "a case of a `switch` is a constant");
            return self.fail(problem.label(span, "not known at compile time").help("use `if` and `elsif`"));
        };
        self.warn_of_comparison(matches, [value, constant], false);
        if let Some(first) = seen.insert(number, span) {
            let problem = Problem::error(Code::Redeclared, "this `switch` has the same case twice").at(span);
            return self.fail_unless_dead(problem.label(first, "first here"));
        }
        Some(matches)
    }

    /// A list of cases, of which the first that holds wins.
    fn choice<G>(
        &mut self,
        cases: &[Case<G>],
        otherwise: Option<ast::StmtId>,
        span: Span,
        mut condition: impl FnMut(&mut Self, &G, Span) -> (Option<Condition>, OriginId),
    ) -> Option<StmtId> {
        let holds_label = |arm: Option<ast::StmtId>| arm.is_some_and(|arm| self.resolution.holds_label(arm));
        let labelled: Vec<bool> = cases.iter().map(|case| case.body).chain([otherwise]).map(holds_label).collect();
        let last_labelled = labelled.iter().rposition(|&it| it);
        let (mut open, mut taken, mut first_origin) = (Vec::new(), None, None);
        for (position, case) in cases.iter().enumerate() {
            let span = if cases.len() == 1 { span.to(case.span) } else { case.span };
            let (condition, origin) = self.in_arm(taken.is_some(), |it| condition(it, &case.guard, span));
            first_origin.get_or_insert(origin);
            let constant = if let Some(Condition::Data(expr)) = condition { self.constant_truth(expr) } else { None };
            if taken.is_some() || constant == Some(false) && !labelled[position] {
                self.in_arm(true, |it| it.guarded(case.body, origin));
            } else if constant == Some(true) && last_labelled <= Some(position) {
                taken = Some(self.guarded(case.body, origin));
            } else {
                open.push((condition, self.guarded(case.body, origin), origin));
            }
        }
        let origin = first_origin.expect("a choice has a case");
        let last = self.in_arm(taken.is_some(), |it| it.guarded(otherwise, origin));
        open.into_iter().try_rfold(taken.unwrap_or(last), |rest, (condition, body, origin)| {
            Some(self.tree.add(Stmt::Branch(condition?, [body, rest]), origin))
        })
    }

    /// `if condition then a else b`.
    pub(super) fn conditional(&mut self, condition: ast::ExprId, arms: [ast::ExprId; 2], span: Span) -> Option<ExprId> {
        let condition = self.expression_of(condition, Type::Boolean);
        let constant = condition.and_then(|condition| self.constant_truth(condition));
        let then = self.in_arm(constant == Some(false), |it| it.expression(arms[0]));
        let otherwise = self.in_arm(constant == Some(true), |it| it.expression(arms[1]));
        let taken = constant.and_then(|holds| if holds { then } else { otherwise });
        // With these constants the dead arm may have no type, which is no error.
        let (Some(then), Some(otherwise)) = (then, otherwise) else { return taken };
        let (a, b) = (self.type_of(then), self.type_of(otherwise));
        let ty = if a != b && a.accepts(b) { a.common(b) } else { a };
        let operands = [condition?, self.convert(then, ty)?, self.convert(otherwise, ty)?];
        Some(match taken {
            Some(taken) if self.type_of(taken) == ty => taken,
            Some(taken) => self.add_expr(Op::Cast(taken), ty, span),
            None => self.add_expr(Op::If(operands), ty, span),
        })
    }

    /// The outcome of a test that names only constants.
    pub(super) fn constant_test(&mut self, test: TestId) -> Option<bool> {
        let (parts, decisive) = match self.symbols.tests[test] {
            Test::Status(_) => return None,
            Test::Data(expr) => return self.constant_truth(expr),
            Test::Not(inner) => return deep(|| self.constant_test(inner)).map(|holds| !holds),
            Test::And(ref parts) => (parts.clone(), false),
            Test::Or(ref parts) => (parts.clone(), true),
        };
        let outcomes: Vec<bool> = parts.iter().map(|&part| deep(|| self.constant_test(part))).collect::<Option<_>>()?;
        Some(if outcomes.contains(&decisive) { decisive } else { !decisive })
    }

    pub(super) fn static_assertion(&mut self, claim: ast::ExprId, span: Span) -> Option<()> {
        let claim = self.expression_of(claim, Type::Boolean)?;
        match self.static_value(claim) {
            Some(0) => self.fail_unless_dead(Problem::error(Code::Assertion, "this assertion does not hold").at(span)),
            Some(_) => Some(()),
            None => {
                let problem = Problem::error(Code::Type, "`static assert` takes a constant");
                self.fail(problem.label(self.symbols.exprs[claim].span, "not known at compile time"))
            }
        }
    }
}
