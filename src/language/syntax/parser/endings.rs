//! The `end` of a statement, and which statement to blame when one is missing.

use super::{Kind, Parsed, Parser, Token};
use crate::base::source::{Code, Problem, Span};

impl Parser<'_> {
    /// Reads `end` and the optional words after it.
    pub(super) fn end(&mut self, keyword: Token) -> Parsed<()> {
        let word = keyword.kind.spelling();
        let end = self.token().span;
        if !self.eat(Kind::End) {
            if self.at_outer_end() {
                return Err(self.left_open(keyword, end));
            }
            let problem = self.expected(&format!("`end {word}`"));
            return Err(problem.label(keyword.span, format!("this `{word}` is still open")).into());
        }
        if self.peek() == Kind::Weak && self.ahead(1) == Kind::Abort {
            self.bump();
        }
        let is_old_abort = keyword.kind == Kind::Timeout && matches!(self.peek(), Kind::Abort | Kind::Do);
        if self.at_unit() || !closes_statement(self.peek()) && !is_old_abort {
            self.bare_ends.push((keyword, end));
            return Ok(());
        }
        let closer = self.bump();
        if closer.kind == keyword.kind || is_old_abort {
            return Ok(());
        }
        if self.is_open(closer.kind) {
            return Err(self.left_open(keyword, end.to(closer.span)));
        }
        let message = format!("expected `end {word}`, found `end {}`", closer.kind.spelling());
        Err(Problem::error(Code::Syntax, message).at(end.to(closer.span)).label(keyword.span, "to close this").into())
    }

    /// Reads the `end abort` or `end suspend` that may follow a bare delay, unless an outer statement needs it.
    pub(super) fn optional_end(&mut self, keyword: Token) -> Parsed<()> {
        let word = self.ahead(if self.ahead(1) == Kind::Weak { 2 } else { 1 });
        let is_needed = self.open.last().is_some_and(|open| open.kind == keyword.kind);
        if self.peek() == Kind::End && word == keyword.kind && !is_needed { self.end(keyword) } else { Ok(()) }
    }

    fn is_open(&self, kind: Kind) -> bool {
        self.open.iter().any(|open| open.kind == kind)
    }

    /// Whether the next token ends a statement further out, or the module.
    fn at_outer_end(&self) -> bool {
        match self.peek() {
            Kind::Each => self.is_open(Kind::Loop),
            Kind::Watching | Kind::Upto => self.is_open(Kind::Do),
            Kind::CloseBracket => self.is_open(Kind::OpenBracket),
            Kind::When => self.is_open(Kind::When),
            kind => matches!(kind, Kind::Dot | Kind::EndOfFile) || self.at_unit(),
        }
    }

    /// The error for `keyword`, still open at `reached`. A lone `end` closes the innermost statement whatever it was
    /// meant for, so one that stands to the left of its statement shows that the fault lies there.
    fn left_open(&self, keyword: Token, reached: Span) -> Box<Problem> {
        let is_outdented = |&(inner, end): &(Token, Span)| {
            inner.span > keyword.span && self.starts_line(end) && self.indentation(end) < self.indentation(inner.span)
        };
        let outdented = self.bare_ends.iter().copied().find(is_outdented);
        let (keyword, reached) = outdented.unwrap_or((keyword, reached));
        let word = keyword.kind.spelling();
        let mut problem = Problem::error(Code::Syntax, format!("this `{word}` has no `end`"))
            .label(keyword.span, "left open")
            .label(reached, format!("expected `end {word}` before this"));
        problem
            .notes
            .extend(outdented.map(|_| "going by its indentation, that `end` is for an outer statement".into()));
        problem.into()
    }

    fn text_before(&self, span: Span) -> &str {
        &self.file.text[..span.start as usize - self.file.base]
    }

    fn starts_line(&self, span: Span) -> bool {
        self.text_before(span).trim_end_matches(|c: char| c.is_whitespace() && c != '\n').ends_with('\n')
    }

    /// Of the line that holds `span`, with a tab as wide as it is in old programs.
    fn indentation(&self, span: Span) -> usize {
        let line = self.text_before(span).rsplit('\n').next().unwrap_or_default();
        line.chars().take_while(|c| c.is_whitespace()).map(|c| if c == '\t' { 8 } else { 1 }).sum()
    }
}

/// Whether `kind` may follow `end`.
pub(super) fn closes_statement(kind: Kind) -> bool {
    use Kind::*;
    matches!(kind, Present | If | Loop | Every | Repeat | Await | Abort | Suspend | Trap | Signal | Var | Exec)
        || matches!(kind, Module | Procedure | Timeout)
}
