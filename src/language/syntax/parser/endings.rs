//! The `end` of a statement: which statement it belongs to, and which to blame when one is missing.

use super::{Kind, Parser, Token};
use crate::base::source::{Code, Problem, Span};
use crate::base::support::HashSet;

/// How many readings of a module are tried, one `end` at a time, before it is taken to be faulty.
const MOST_READINGS: usize = 16;

#[derive(Default)]
pub struct Endings {
    /// The statements that wait for their `end`, innermost last.
    pub open: Vec<Token>,
    /// Each statement of this module that a lone `end` closed, with that `end`.
    bare: Vec<(Token, Span)>,
    /// Where an `end await` or `end abort` follows a bare delay, inside a statement that it could close instead.
    ambiguous: Vec<usize>,
    /// Those of them that are read as closing the bare delay.
    redundant: HashSet<usize>,
    /// How many errors the file had before this module.
    earlier_errors: usize,
}

impl Parser<'_> {
    /// Parses a module or a data unit. An ambiguous `end` goes to the outer statement, unless the unit then fails to
    /// parse, and does not if such `end`s are taken as redundant.
    pub(super) fn choosing_ends(&mut self, unit: impl Fn(&mut Self)) {
        let (start, earlier_errors) = (self.mark(), self.errors.len());
        // Gives the token at which the reading first goes wrong.
        let read = |parser: &mut Self, redundant: &HashSet<usize>| {
            parser.rewind(start);
            parser.errors.truncate(earlier_errors);
            parser.resumed_at = None;
            parser.endings = Endings { redundant: redundant.clone(), earlier_errors, ..Endings::default() };
            unit(parser);
            let has_end_left_over = parser.peek() == Kind::End;
            parser.errors.get(earlier_errors).map(|error| error.0).or(has_end_left_over.then_some(parser.at))
        };
        let mut redundant = HashSet::default();
        let Some(mut fault) = read(self, &redundant) else { return };
        let mut untried = std::mem::take(&mut self.endings.ambiguous);
        if untried.is_empty() || self.has_given_up || read(self, &untried.iter().copied().collect()).is_none() {
            return;
        }
        for _ in 0..MOST_READINGS {
            let Some(nearest) = untried.iter().rposition(|&end| end < fault).filter(|_| !self.has_given_up) else {
                break;
            };
            let end = untried.remove(nearest);
            redundant.insert(end);
            match read(self, &redundant) {
                None => return,
                Some(later) if later > fault => {
                    // This reading may put an `end` in a statement that the last one had closed.
                    untried.extend(self.endings.ambiguous.iter().filter(|&&found| found > fault));
                    untried.sort_unstable();
                    untried.dedup();
                    fault = later;
                }
                Some(_) => drop(redundant.remove(&end)),
            }
        }
        if !self.has_given_up {
            read(self, &redundant);
        }
    }

    /// Whether the unit being read has an error, after which its `end`s may no longer pair up.
    pub(super) fn is_damaged(&self) -> bool {
        self.errors.len() > self.endings.earlier_errors
    }

    /// Reads `end` and the optional words after it. One that names an outer statement is left for that.
    pub(super) fn end(&mut self, keyword: Token) {
        let end = self.token().span;
        if self.peek() != Kind::End {
            return self.left_open(keyword, end);
        }
        let words = if self.ahead(1) == Kind::Weak && self.ahead(2) == Kind::Abort { 2 } else { 1 };
        let closer = self.closer(self.at + words);
        let is_old_abort = keyword.kind == Kind::Timeout && matches!(closer.kind, Kind::Abort | Kind::Do);
        let starts_module = closer.kind == Kind::Module && self.ahead(2) == Kind::Name && self.ahead(3) == Kind::Colon;
        if starts_module || !closes_statement(closer.kind) && !is_old_abort {
            self.endings.bare.push((keyword, end));
            self.bump();
            return;
        }
        if closer.kind != keyword.kind && !is_old_abort {
            if self.is_open(closer.kind) {
                return self.left_open(keyword, end.to(closer.span));
            }
            let message = format!("expected `end {}`, found `end {}`", keyword.kind.spelling(), closer.kind.spelling());
            let problem = Problem::error(Code::Syntax, message).at(end.to(closer.span));
            if !self.is_damaged() {
                self.report(problem.label(keyword.span, "to close this").fix_at(closer.span, keyword.kind.spelling()));
            }
        }
        self.tokens[self.at + words] = closer;
        for _ in 0..=words {
            self.bump();
        }
    }

    /// The token at `position`, as it reads after `end`.
    fn closer(&self, position: usize) -> Token {
        let token = self.tokens[position];
        match (token.kind, self.text(token.span)) {
            (Kind::Name, "for") => Token { kind: Kind::For, ..token },
            (Kind::Name, "switch") => Token { kind: Kind::Switch, ..token },
            _ => token,
        }
    }

    /// Reads the `end abort` or `end suspend` that may follow a bare delay, unless an outer statement needs it.
    pub(super) fn optional_end(&mut self, keyword: Token) {
        let word = self.ahead(if self.ahead(1) == Kind::Weak { 2 } else { 1 });
        if self.peek() != Kind::End || word != keyword.kind {
            return;
        }
        let is_ambiguous = self.endings.open.last().is_some_and(|open| open.kind == keyword.kind);
        self.endings.ambiguous.extend(is_ambiguous.then_some(self.at));
        if !is_ambiguous || self.endings.redundant.contains(&self.at) {
            self.end(keyword);
        }
    }

    fn is_open(&self, kind: Kind) -> bool {
        self.endings.open.iter().rev().any(|open| open.kind == kind)
    }

    /// Whether some statement that is open, or the module, can take the next token after its body.
    pub(super) fn at_end_of_block(&self) -> bool {
        use Kind::*;
        let takers: &[Kind] = match self.peek() {
            End | Dot | EndOfFile | Parallel => return true,
            Else => &[Present, If, Switch],
            Elsif => &[If],
            Case => &[Present, Await, Abort, Exec, Switch],
            When => &[When],
            Each => &[Loop],
            Watching | Upto => &[Do],
            Handle => &[Trap],
            CloseBracket => &[OpenBracket],
            _ => return self.at_unit(),
        };
        self.endings.open.iter().rev().any(|open| takers.contains(&open.kind))
    }

    /// Reports that `keyword` is still open at `reached`. A lone `end` closes the innermost statement whatever it was
    /// meant for, so one that stands to the left of its statement shows that the fault lies there.
    fn left_open(&mut self, keyword: Token, reached: Span) {
        if self.is_damaged() {
            return;
        }
        let is_outdented = |&(inner, end): &(Token, Span)| {
            inner.span > keyword.span && self.starts_line(end) && self.indentation(end) < self.indentation(inner.span)
        };
        let outdented = self.endings.bare.iter().copied().find(is_outdented);
        let (keyword, reached) = outdented.unwrap_or((keyword, reached));
        let word = keyword.kind.spelling();
        let mut problem = Problem::error(Code::Syntax, format!("this `{word}` has no `end`"))
            .label(keyword.span, "left open")
            .label(reached, format!("expected `end {word}` before this"));
        problem
            .notes
            .extend(outdented.map(|_| "going by its indentation, that `end` is for an outer statement".into()));
        self.report(problem);
    }

    fn text_before(&self, span: Span) -> &str {
        &self.file.text[..span.start as usize - self.file.base]
    }

    pub(super) fn starts_line(&self, span: Span) -> bool {
        self.text_before(span).trim_end_matches(|c: char| c.is_whitespace() && c != '\n').ends_with('\n')
    }

    /// Of the line that holds `span`, with a tab as wide as it is in old programs.
    fn indentation(&self, span: Span) -> usize {
        let before = self.text_before(span);
        let line = before.rsplit_once('\n').map_or(before, |(_, line)| line);
        line.chars().take_while(|c| c.is_whitespace()).map(|c| if c == '\t' { 8 } else { 1 }).sum()
    }
}

/// Whether `kind` may follow `end`.
pub(super) fn closes_statement(kind: Kind) -> bool {
    use Kind::*;
    matches!(kind, Present | If | Loop | Every | Repeat | Await | Abort | Suspend | Trap | Signal | Var | Exec)
        || matches!(kind, For | Switch | Module | Procedure | Timeout)
}
