//! Going on after an error.
//!
//! A simple statement, a declaration, or the head of a compound statement that does not parse becomes an error node,
//! which reaches to the next place that is sure. The bodies of a compound statement are parsed all the same, so that
//! its `end` is matched.

use super::{Kind, Mark, NodeKind, Parsed, Parser, describe};
use crate::base::source::{Code, Problem, Span};
use crate::base::support::limits;

/// What the tokens of a broken part have begun and not finished.
#[derive(Default)]
struct Unfinished {
    brackets: usize,
    /// The `if`s of expressions, whose `then` and `else` belong to no statement.
    choices: usize,
}

impl Unfinished {
    fn pass(&mut self, kind: Kind) {
        match kind {
            Kind::OpenBracket => self.brackets += 1,
            Kind::CloseBracket => self.brackets = self.brackets.saturating_sub(1),
            Kind::If => self.choices += 1,
            Kind::Else => self.choices = self.choices.saturating_sub(1),
            _ => {}
        }
    }

    /// Whether a token belongs to the broken part, whatever it would mean after it. The brackets may be a `run`'s.
    fn claims(&self, kind: Kind) -> bool {
        self.brackets > 0 && matches!(kind, Kind::CloseBracket | Kind::Semicolon | Kind::Signal | Kind::Parallel)
            || self.choices > 0 && matches!(kind, Kind::Then | Kind::Else)
    }
}

impl Parser<'_> {
    pub(super) fn report(&mut self, problem: Problem) {
        // A token that the lexer refused may have taken the rest of the file with it.
        let is_cut_short = self.peek() == Kind::EndOfFile && self.lexical_errors.has_errors();
        let is_repeated = self.resumed_at.replace(self.at) == Some(self.at);
        let is_fatal = problem.code == Code::Limit;
        if self.has_given_up || !is_fatal && (is_cut_short || is_repeated) {
            return;
        }
        self.errors.push((self.at, problem));
        if is_fatal || self.errors.len() >= limits::DIAGNOSTICS {
            self.give_up();
        }
    }

    /// Takes the file to end here.
    fn give_up(&mut self) {
        self.has_given_up = true;
        if self.peek() != Kind::EndOfFile {
            self.lexer.stop_at(self.token().span.start);
            self.tokens.truncate(self.at);
            self.look_ahead();
        }
    }

    /// Parses `part`, and says whether it was whole. If not, it becomes an error node up to a token that `is_sure`.
    pub(super) fn recover_at(
        &mut self,
        part: impl FnOnce(&mut Self) -> Parsed,
        is_sure: impl Fn(&Self) -> bool,
    ) -> bool {
        let start = self.mark();
        let Err(problem) = part(self) else { return true };
        self.report(*problem);
        self.skip_to(start, is_sure);
        false
    }

    /// Makes an error node of all that lies between `start` and the next token that `is_sure`.
    pub(super) fn skip_to(&mut self, start: Mark, is_sure: impl Fn(&Self) -> bool) {
        self.drop_nodes_since(start);
        let mut unfinished = Unfinished::default();
        self.tokens[start.token as usize..self.at].iter().for_each(|token| unfinished.pass(token.kind));
        while self.peek() != Kind::EndOfFile && (unfinished.claims(self.peek()) || !is_sure(self)) {
            unfinished.pass(self.bump().kind);
        }
        self.finish(start, NodeKind::Error);
        self.resumed_at = Some(self.at);
    }

    /// Whether the next token surely starts or ends a statement. Names, `[` and `if` stand in expressions too.
    pub(super) fn at_statement_boundary(&self) -> bool {
        match self.peek() {
            Kind::Semicolon => true,
            Kind::Name => self.at_unit(),
            Kind::Integer | Kind::OpenBracket | Kind::Do => false,
            Kind::If => self.starts_line(self.token().span),
            _ => self.at_statement() || self.at_end_of_block(),
        }
    }

    /// Parses the head of a compound statement, which ends at `word`, and then that word if it is there.
    pub(super) fn head(&mut self, part: impl FnOnce(&mut Self) -> Parsed, word: Kind) {
        let whole = |parser: &mut Self| {
            part(parser)?;
            if parser.peek() == word { Ok(()) } else { Err(parser.expected(&describe(word))) }
        };
        self.recover_at(whole, |parser| parser.peek() == word || parser.at_statement_boundary());
        self.eat(word);
    }

    /// Reports a `;` missing after the last token read.
    pub(super) fn missing_semicolon(&mut self, between: &str) {
        self.missing(";", Problem::error(Code::Syntax, format!("missing `;` between {between}")));
    }

    pub(super) fn missing_bars(&mut self) {
        let problem = Problem::error(Code::Syntax, "missing `||` between statements");
        self.missing("||", problem.note("the first never ends, so after a `;` the second would never start"));
    }

    fn missing(&mut self, separator: &str, problem: Problem) {
        let end = self.tokens[self.at - 1].span.end;
        self.report(problem.label(Span { start: end, end }, format!("add `{separator}` here")).fix(separator));
        self.resumed_at = None;
    }

    /// Reads `wanted`, or reports and accepts the `mistaken` token that people write for it.
    pub(super) fn eat_or_correct(&mut self, wanted: Kind, mistaken: Kind, why: &str) -> bool {
        if self.peek() == mistaken {
            self.report(self.expected(&describe(wanted)).help(why).fix(wanted.spelling()));
            return self.eat(mistaken);
        }
        self.eat(wanted)
    }
}
