//! Signal tests, and delays, where a count and a test stand side by side with nothing between them.

use super::expressions::binary_op;
use super::{Kind, Parsed, Parser};
use crate::base::source::Code;
use crate::language::syntax::ast::{Delay, Test, TestId};

impl Parser<'_> {
    pub(super) fn test(&mut self) -> Parsed<TestId> {
        self.joined(Kind::Or, Test::Or, |parser| parser.joined(Kind::And, Test::And, Self::simple_test))
    }

    fn joined(
        &mut self,
        word: Kind,
        join: fn(Vec<TestId>) -> Test,
        part: fn(&mut Self) -> Parsed<TestId>,
    ) -> Parsed<TestId> {
        let parts = self.separated(word, part)?;
        Ok(if let [only] = parts[..] { only } else { self.ast.tests.push(join(parts)) })
    }

    fn simple_test(&mut self) -> Parsed<TestId> {
        self.nested(|parser| {
            let test = match parser.peek() {
                Kind::OpenBracket | Kind::OpenParen => {
                    let open = parser.bump();
                    let inner = parser.test()?;
                    return parser.close(open).map(|()| inner);
                }
                Kind::Not => {
                    parser.bump();
                    Test::Not(parser.simple_test()?)
                }
                Kind::Pre => {
                    parser.bump();
                    let open = parser.expect(Kind::OpenParen)?;
                    let signal = parser.name()?;
                    parser.close(open)?;
                    Test::Pre(signal)
                }
                Kind::Name => Test::Signal(parser.name()?),
                Kind::Value => return Err(parser.expected("a signal").help("test a value with `if`").into()),
                _ => return Err(parser.expected("a signal")),
            };
            Ok(parser.ast.tests.push(test))
        })
    }

    fn at_test(&self) -> bool {
        match self.peek() {
            // With `:=` or `:` after it, the name starts a statement that lacks its `;`.
            Kind::Name => !matches!(self.ahead(1), Kind::Assign | Kind::Colon),
            kind => matches!(kind, Kind::OpenBracket | Kind::OpenParen | Kind::Not | Kind::Pre),
        }
    }

    /// Whether the `(` after a name in a count starts the test, as in `await N (A or B)`. The arguments of a call would
    /// be followed by more of the count, or by the test.
    pub(super) fn at_bracketed_test(&mut self) -> bool {
        let (start, mut open) = (self.at, 0);
        while self.at == start || open > 0 && self.peek() != Kind::EndOfFile {
            let kind = self.bump().kind;
            open += i64::from(kind == Kind::OpenParen) - i64::from(kind == Kind::CloseParen);
        }
        let count_goes_on = binary_op(self.peek()).is_some() && !matches!(self.peek(), Kind::And | Kind::Or);
        let is_call = count_goes_on || self.at_test() || open > 0;
        self.at = start;
        !is_call
    }

    pub(super) fn delay(&mut self) -> Parsed<Delay> {
        if self.eat(Kind::Immediate) {
            return Ok(Delay { immediate: true, count: None, test: self.test()? });
        }
        let start = self.at;
        let is_count = matches!(self.peek(), Kind::Integer | Kind::Value | Kind::TrapValue | Kind::Minus | Kind::If);
        let as_test = match self.test() {
            Ok(test) if !self.at_test() && binary_op(self.peek()).is_none() => {
                return Ok(Delay { immediate: false, count: None, test });
            }
            Ok(_) => None,
            Err(problem) if problem.code == Code::Limit => return Err(problem),
            Err(problem) => Some(problem).filter(|_| !is_count),
        };
        self.at = start;
        let count = self.whole_expression(true).map_err(|problem| as_test.unwrap_or(problem))?;
        let span = self.ast.exprs[count].span;
        let test = self.test().map_err(|problem| problem.label(span, "this is read as a count"))?;
        Ok(Delay { immediate: false, count: Some(count), test })
    }
}
