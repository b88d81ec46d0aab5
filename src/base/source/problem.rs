//! What a stage reports: a message tied to spans, not yet to text.

use super::Span;
use crate::base::support::{HashSet, limits, names};

/// The kinds of problem. Their spellings are part of the interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Code {
    Syntax,
    Undeclared,
    Redeclared,
    AmbiguousName,
    RecursiveModule,
    TopModule,
    Type,
    Width,
    SharedVariable,
    Uninitialized,
    InstantaneousLoop,
    IllFormedJump,
    NotConstructive,
    Undecided,
    MultipleEmission,
    DivisionByZero,
    IndexOutOfRange,
    WriteCollision,
    BlockRam,
    UnsupportedInHardware,
    HostData,
    UnportableName,
    Scenario,
    Mismatch,
    Property,
    Assertion,
    Stale,
    Limit,
    Usage,
    Io,
    Tool,
}

impl Code {
    pub fn name(self) -> &'static str {
        match self {
            Self::Syntax => "syntax",
            Self::Undeclared => "undeclared",
            Self::Redeclared => "redeclared",
            Self::AmbiguousName => "ambiguous-name",
            Self::RecursiveModule => "recursive-module",
            Self::TopModule => "top-module",
            Self::Type => "type",
            Self::Width => "width",
            Self::Assertion => "assertion",
            Self::SharedVariable => "shared-variable",
            Self::Uninitialized => "uninitialized",
            Self::InstantaneousLoop => "instantaneous-loop",
            Self::IllFormedJump => "ill-formed-jump",
            Self::NotConstructive => "not-constructive",
            Self::Undecided => "undecided",
            Self::MultipleEmission => "multiple-emission",
            Self::DivisionByZero => "division-by-zero",
            Self::WriteCollision => "write-collision",
            Self::BlockRam => "block-ram",
            Self::IndexOutOfRange => "index-out-of-range",
            Self::UnsupportedInHardware => "unsupported-in-hardware",
            Self::HostData => "host-data",
            Self::UnportableName => "unportable-name",
            Self::Scenario => "scenario",
            Self::Mismatch => "mismatch",
            Self::Property => "property",
            Self::Stale => "stale",
            Self::Limit => "limit",
            Self::Usage => "usage",
            Self::Io => "io",
            Self::Tool => "tool",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Problem {
    pub code: Code,
    pub is_error: bool,
    pub message: String,
    /// The first label is the problem's own place.
    pub labels: Vec<(Span, String)>,
    pub notes: Vec<String>,
    pub help: Vec<String>,
    pub fix: Option<Box<Fix>>,
}

/// What the help proposes, for an editor to do: this text in place of that span.
#[derive(Clone, Debug)]
pub struct Fix {
    pub span: Span,
    pub text: String,
}

impl Problem {
    pub fn error(code: Code, message: impl Into<String>) -> Self {
        let (labels, notes, help, fix) = Default::default();
        Self { code, is_error: true, message: message.into(), labels, notes, help, fix }
    }

    pub fn warning(code: Code, message: impl Into<String>) -> Self {
        Self { is_error: false, ..Self::error(code, message) }
    }

    pub fn at(self, span: Span) -> Self {
        self.label(span, "")
    }

    pub fn label(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push((span, text.into()));
        self
    }

    pub fn note(mut self, text: impl Into<String>) -> Self {
        self.notes.push(text.into());
        self
    }

    pub fn help(mut self, text: impl Into<String>) -> Self {
        self.help.push(text.into());
        self
    }

    pub fn fix_at(self, span: Span, text: impl Into<String>) -> Self {
        Self { fix: Some(Box::new(Fix { span, text: text.into() })), ..self }
    }

    /// Proposes `text` in place of what the first label marks, if there is one.
    pub fn fix(self, text: impl Into<String>) -> Self {
        match self.labels.first() {
            Some(&(span, _)) => self.fix_at(span, text),
            None => self,
        }
    }

    /// Adds "did you mean" if one of `candidates` is close to `wanted`.
    pub fn suggest<'a>(self, wanted: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        match names::closest(wanted, candidates) {
            Some(name) => self.help(format!("did you mean `{name}`?")).fix(name),
            None => self,
        }
    }
}

/// Collects problems, each once however many instances of a module share it, and only so many.
#[derive(Debug, Default)]
pub struct Problems {
    list: Vec<Problem>,
    seen: HashSet<(Option<Span>, String)>,
    errors: usize,
}

impl Problems {
    pub fn push(&mut self, problem: Problem) {
        let alike = if problem.is_error { self.errors } else { self.list.len() - self.errors };
        let key = (problem.labels.first().map(|label| label.0), problem.message.clone());
        if alike < limits::DIAGNOSTICS && self.seen.insert(key) {
            self.errors += usize::from(problem.is_error);
            self.list.push(problem);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// Puts the problems in the order of the text, whichever pass found them.
    pub fn sort(&mut self) {
        self.list.sort_by_key(|problem| problem.labels.first().map(|label| label.0.start));
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// Whether further errors would be dropped, so that looking for them is wasted work.
    pub fn is_full(&self) -> bool {
        self.errors >= limits::DIAGNOSTICS
    }

    pub fn into_vec(mut self) -> Vec<Problem> {
        if self.is_full()
            && let Some(last) = self.list.last_mut()
        {
            last.notes.push(format!("stopped after {} errors", limits::DIAGNOSTICS));
        }
        self.list
    }
}

impl IntoIterator for Problems {
    type Item = Problem;
    type IntoIter = std::vec::IntoIter<Problem>;

    fn into_iter(self) -> Self::IntoIter {
        self.list.into_iter()
    }
}

impl From<Problem> for Problems {
    fn from(problem: Problem) -> Self {
        let mut problems = Self::default();
        problems.push(problem);
        problems
    }
}
