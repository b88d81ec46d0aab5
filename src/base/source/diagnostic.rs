//! A problem as the user sees it: with files, lines and the source shown.

use std::collections::BTreeMap;
use std::fmt;

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};

use super::{Place, Problem, Sources, Span};
use crate::base::support::names::printable;

/// Characters of a source line or a message beyond which it is cut.
const LINE_WIDTH: usize = 120;
const MESSAGE_WIDTH: usize = 300;
const MOST_LABELS: usize = 24;
/// A line may be as long as a file. It is kept and shown in stretches of this many characters, with a margin.
const STRETCH: usize = 200;

/// Whether a [`Diagnostic`] stops the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// Nothing was produced.
    Error,
    /// The result stands, but may not be what was meant.
    Warning,
}

/// A place in a file that a [`Diagnostic`] points at.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Label {
    /// The file's name as it was given.
    pub file: String,
    /// Counted from 1.
    pub line: u32,
    /// Counted in characters, from 1.
    pub column: u32,
    /// How many characters of that line are meant.
    pub length: u32,
    /// What is said about the place; may be empty.
    pub message: String,
}

/// An error or a warning. It displays as the command line prints it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Error or warning.
    pub severity: Severity,
    /// The stable name of the kind of problem, such as `syntax` or `not-constructive`.
    pub code: &'static str,
    /// One line that says what is wrong.
    pub message: String,
    /// The places involved, the main one first.
    pub labels: Vec<Label>,
    /// Background.
    pub notes: Vec<String>,
    /// Suggested fixes.
    pub help: Vec<String>,
    /// The stretch of source line around each label.
    lines: Vec<String>,
}

impl Diagnostic {
    pub(crate) fn new(problem: Problem, sources: &Sources) -> Self {
        let Problem { code, is_error, message, labels, notes, help, .. } = problem;
        let (labels, lines) =
            labels.into_iter().take(MOST_LABELS).map(|(span, text)| locate(span, &text, sources)).unzip();
        let shorten_all = |texts: Vec<String>| texts.iter().map(|text| shorten(text)).collect();
        Self {
            severity: if is_error { Severity::Error } else { Severity::Warning },
            code: code.name(),
            message: shorten(&printable(&message)),
            labels,
            notes: shorten_all(notes),
            help: shorten_all(help),
            lines,
        }
    }

    pub(crate) fn render(&self, colored: bool) -> String {
        let level = if self.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
        let group = Group::with_title(level.primary_title(&self.message).id(self.code))
            .elements(self.snippets())
            .elements(self.notes.iter().map(|note| Level::NOTE.message(note)))
            .elements(self.help.iter().map(|help| Level::HELP.message(help)));
        let renderer = if colored { Renderer::styled() } else { Renderer::plain() };
        // A snippet whose place is given apart still gets a heading, with nothing in it.
        let is_empty_heading = |line: &str| line.trim_end_matches("\x1B[0m").ends_with("::: ") && !line.contains('|');
        let rendered = renderer.term_width(LINE_WIDTH).render(&[group]);
        // With no snippet at all, the line after the title is the margin of one.
        let is_empty_margin = |number: usize, line: &str| {
            number == self.message.lines().count() && self.labels.is_empty() && line.contains('|')
        };
        let lines = rendered.split('\n').enumerate();
        let kept = lines.filter(|&(number, line)| !is_empty_heading(line) && !is_empty_margin(number, line));
        kept.map(|(_, line)| line).collect::<Vec<_>>().join("\n")
    }

    /// One snippet for each run of neighbouring lines that have labels, the main label's first.
    fn snippets(&self) -> Vec<Element<'_>> {
        let mut by_line: BTreeMap<(&str, usize, u32), Vec<usize>> = BTreeMap::new();
        for (index, label) in self.labels.iter().enumerate() {
            by_line.entry((&label.file, left_out(label.column), label.line)).or_default().push(index);
        }
        let by_line: Vec<_> = by_line.into_iter().collect();
        let mut runs: Vec<_> = by_line.chunk_by(|(a, _), (b, _)| (a.0, a.1, a.2 + 1) == *b).collect();
        runs.sort_by_key(|run| run.iter().map(|(_, labels)| labels[0]).min());
        let mut elements = Vec::new();
        for run in runs {
            let (file, left_out, first_line) = run[0].0;
            let (mut text, mut annotations) = (String::new(), Vec::new());
            for (_, labels) in run {
                let line = &self.lines[labels[0]];
                let offset = |column: u32| {
                    let before = column as usize - 1 - left_out;
                    text.len() + line.char_indices().nth(before).map_or(line.len(), |(at, _)| at)
                };
                for &index in labels {
                    let label = &self.labels[index];
                    let kind = if index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
                    let message = (!label.message.is_empty()).then_some(label.message.as_str());
                    annotations
                        .push(kind.span(offset(label.column)..offset(label.column + label.length)).label(message));
                }
                text.push_str(line);
                text.push('\n');
            }
            let snippet = Snippet::source(text).line_start(first_line as usize).annotations(annotations);
            if left_out == 0 {
                elements.push(snippet.path(printable(file)).into());
                continue;
            }
            // The renderer would count the column from the start of the stretch.
            let label = &self.labels[run.iter().map(|(_, labels)| labels[0]).min().unwrap_or_default()];
            let origin = Origin::path(printable(file)).line(label.line as usize).char_column(label.column as usize);
            elements.extend([origin.into(), snippet.into()]);
        }
        elements
    }
}

/// How many characters of a line come before the part that is kept for a label at `column`.
fn left_out(column: u32) -> usize {
    ((column as usize - 1) / STRETCH * STRETCH).saturating_sub(LINE_WIDTH)
}

fn locate(span: Span, message: &str, sources: &Sources) -> (Label, String) {
    let place @ Place { file, line, column } = sources.place(span);
    let text = sources.line(place);
    let mut left = span.end.saturating_sub(span.start) as usize;
    let covered = text.chars().skip(column as usize - 1).take(LINE_WIDTH / 2).take_while(|c| {
        let inside = left > 0;
        left = left.saturating_sub(c.len_utf8());
        inside
    });
    let file = sources.files[file as usize].name.to_string();
    let label = Label { file, line, column, length: covered.count() as u32, message: shorten(message) };
    let stretch = text.chars().skip(left_out(column)).take(STRETCH + 3 * LINE_WIDTH);
    (label, stretch.map(|c| if c.is_control() && c != '\t' { '?' } else { c }).collect())
}

fn shorten(text: &str) -> String {
    let line = |line: &str| match line.char_indices().nth(MESSAGE_WIDTH) {
        Some((cut, _)) => printable(&line[..cut]) + "...",
        None => printable(line),
    };
    text.split('\n').map(line).collect::<Vec<_>>().join("\n")
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl std::error::Error for Diagnostic {}

/// Why a step failed: at least one error, with any warnings found on the way.
#[derive(Clone)]
pub struct Diagnostics(pub(crate) Vec<Diagnostic>);

impl Diagnostics {
    pub(crate) fn new(problems: impl Into<super::Problems>, sources: &Sources) -> Self {
        Self(problems.into().into_vec().into_iter().map(|problem| Diagnostic::new(problem, sources)).collect())
    }
}

impl std::ops::Deref for Diagnostics {
    type Target = [Diagnostic];

    fn deref(&self) -> &[Diagnostic] {
        &self.0
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.iter().try_for_each(|diagnostic| writeln!(f, "{diagnostic}\n"))
    }
}

/// The same as `Display`, so that `unwrap` and `?` in `main` show the source.
impl fmt::Debug for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

impl std::error::Error for Diagnostics {}
