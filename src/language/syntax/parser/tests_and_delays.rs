//! Signal tests, and delays, where a count and a test stand side by side with nothing between them.

use super::{ExpressionKind, Kind, NodeKind, Parsed, Parser};
use crate::base::source::Code;

impl Parser<'_> {
    pub(super) fn test(&mut self) -> Parsed {
        self.joined(Kind::Or, |parser| parser.joined(Kind::And, Self::simple_test))
    }

    /// A test in which any boolean expression may stand.
    pub(super) fn condition(&mut self) -> Parsed {
        let outer = std::mem::replace(&mut self.in_test, true);
        let parsed = self.expression();
        self.in_test = outer;
        parsed
    }

    fn joined(&mut self, word: Kind, part: fn(&mut Self) -> Parsed) -> Parsed {
        let start = self.mark();
        part(self)?;
        while self.after(word, part)? {
            self.finish(start, NodeKind::Expression(ExpressionKind::Binary));
        }
        Ok(())
    }

    fn simple_test(&mut self) -> Parsed {
        self.nested(|parser| {
            let (start, first) = (parser.mark(), parser.token());
            let kind = match first.kind {
                Kind::OpenBracket => {
                    parser.bump();
                    parser.condition()?;
                    parser.close(first).map(|()| ExpressionKind::Group)?
                }
                Kind::OpenParen => {
                    parser.bump();
                    parser.test()?;
                    parser.close(first).map(|()| ExpressionKind::Group)?
                }
                Kind::Not => parser.after(Kind::Not, Self::simple_test).map(|_| ExpressionKind::Unary)?,
                Kind::Pre => {
                    parser.bump();
                    let open = parser.expect(Kind::OpenParen)?;
                    parser.test()?;
                    parser.close(open).map(|()| ExpressionKind::Pre)?
                }
                Kind::Name if parser.ahead(1) == Kind::OpenBracket => {
                    parser.node(NodeKind::Expression(ExpressionKind::Name), Self::name)?;
                    let open = parser.bump();
                    // In a delay this may turn out to be the test, after a count.
                    parser.condition()?;
                    parser.close(open).map(|()| ExpressionKind::Subscript)?
                }
                Kind::Name => parser.name().map(|()| ExpressionKind::Name)?,
                Kind::Value => return Err(parser.expected("a signal").help("put a test of data in `[ ]`").into()),
                _ => return Err(parser.expected("a signal")),
            };
            parser.finish(start, NodeKind::Expression(kind));
            Ok(())
        })
    }

    fn at_test(&self) -> bool {
        match self.peek() {
            // With `:=` or `:` after it, the name starts a statement that lacks its `;`.
            Kind::Name => !matches!(self.ahead(1), Kind::Assign | Kind::Colon),
            kind => matches!(kind, Kind::OpenBracket | Kind::OpenParen | Kind::Not | Kind::Pre),
        }
    }

    /// Moves past the bracket that is next and all that it holds, and says whether it is closed.
    pub(super) fn skip_bracket(&mut self) -> bool {
        let mut open = 0;
        loop {
            match self.bump().kind {
                Kind::OpenParen | Kind::OpenBracket => open += 1,
                Kind::CloseParen | Kind::CloseBracket if open == 1 => return true,
                Kind::CloseParen | Kind::CloseBracket => open -= 1,
                Kind::Semicolon | Kind::End | Kind::EndOfFile => return false,
                _ => {}
            }
        }
    }

    /// Whether the bracket after a name in a count starts the test, as in `await N (A or B)`. The arguments of a call, or
    /// a subscript, would be followed by more of the count, or by the test.
    pub(super) fn at_bracketed_test(&mut self) -> bool {
        let start = self.mark();
        let is_closed = self.skip_bracket();
        let count_goes_on = self.peek().binary_op().is_some() && !matches!(self.peek(), Kind::And | Kind::Or);
        let is_part_of_count = count_goes_on || self.at_test() || !is_closed;
        self.rewind(start);
        !is_part_of_count
    }

    pub(super) fn delay(&mut self) -> Parsed {
        self.counted_delay().map(drop)
    }

    /// Says whether the delay has a count.
    pub(super) fn counted_delay(&mut self) -> Parsed<bool> {
        let start = self.mark();
        let has_count = !self.after(Kind::Immediate, Self::test)? && self.test_or_count_and_test()?;
        self.finish(start, NodeKind::Delay);
        Ok(has_count)
    }

    fn test_or_count_and_test(&mut self) -> Parsed<bool> {
        let start = self.mark();
        let is_count = matches!(self.peek(), Kind::Integer | Kind::Value | Kind::TrapValue | Kind::Minus | Kind::If);
        let as_test = match self.test() {
            Ok(()) if !self.at_test() && self.peek().binary_op().is_none() => return Ok(false),
            Ok(()) => None,
            Err(problem) if problem.code == Code::Limit => return Err(problem),
            Err(problem) => Some(problem).filter(|_| !is_count),
        };
        self.rewind(start);
        self.whole_expression(true).map_err(|problem| as_test.unwrap_or(problem))?;
        let count = self.since(start);
        self.test().map_err(|problem| problem.label(count, "this is read as a count"))?;
        Ok(true)
    }
}
