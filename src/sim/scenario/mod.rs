//! Reads scenarios in the `.esi` format of the Esterel v5 simulator, a line at a time.

mod comments;
mod signals;

use std::collections::VecDeque;
use std::io::BufRead;
use std::rc::Rc;
use std::sync::Arc;

use crate::base::model::{Interface, Port, PortId, Strings, Word};
use crate::base::source::{Code, Diagnostic, Lines, Problem, Sources, Span};
use crate::base::support::{HashMap, Name, SecondaryMap, limits};

pub enum Item {
    /// An instant, whose inputs are in [`Scenario::inputs`].
    Instant,
    Reset,
    /// A comment that lists outputs, each with its value if one is written.
    Expectation {
        of_last_instant: bool,
        outputs: Vec<(PortId, Option<Word>)>,
    },
    Warning(Box<Diagnostic>),
    /// The line is used up, and reading on may have to wait.
    EndOfLine,
}

type Read<T> = Result<T, Box<Diagnostic>>;

/// A place in a scenario, which is kept for an error that may come to light later.
pub struct Excerpt {
    file: Rc<str>,
    line: Rc<str>,
    number: usize,
    span: Span,
}

impl Excerpt {
    pub fn diagnose(&self, problem: Problem) -> Box<Diagnostic> {
        Diagnostic::new(problem.at(self.span), &Sources::excerpt(&self.file, &self.line, self.number)).into()
    }
}

pub struct Scenario<R> {
    file: Rc<str>,
    lines: Lines<R>,
    interface: Arc<Interface>,
    ports: HashMap<Name, PortId>,
    /// The outputs, and the inputs, that take no value.
    pure_ports: [HashMap<Box<[u8]>, PortId>; 2],
    /// Kept for its allocation.
    buffer: String,
    reads_expectations: bool,
    line: Rc<str>,
    number: usize,
    comment_start: usize,
    /// Lines that have been looked at, but not yet read.
    lines_ahead: VecDeque<String>,
    /// Whether the last `;` of this line ended an instant, and not a command.
    follows_instant: bool,
    /// Whether an instant ends with this line, by the `;` in its comment.
    comment_ends_instant: bool,
    has_warned_of_semicolon: bool,
    /// How much of the line has been read; `None` between lines.
    at: Option<usize>,
    pub inputs: Vec<(PortId, Word)>,
    is_present: SecondaryMap<PortId, bool>,
    /// Whether `inputs` is that of an instant that has been handed out.
    is_complete: bool,
    in_comment: bool,
    skipped_commands: usize,
    has_ended: bool,
    /// The last line of an unfinished event, and its number.
    last_input: (Rc<str>, usize),
}

fn is_name_character(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// Whether a line looks like a row of numbers, or like the heading above one: words that no `;` ends.
fn is_table_line(line: &str) -> bool {
    let (line, is_separator) = (line.trim(), |c: char| c.is_whitespace() || ",;|".contains(c));
    let is_heading = line.contains(is_separator)
        && !line.ends_with(';')
        && line.chars().all(|c| is_name_character(c) || is_separator(c) || c == '"');
    is_heading || line.starts_with(|c: char| c.is_ascii_digit() || c == '|')
}

impl<R: BufRead> Scenario<R> {
    pub fn new(file: &str, reader: R, interface: Arc<Interface>, reads_expectations: bool) -> Self {
        let pure = |ports: &mut dyn Iterator<Item = (PortId, &Port)>| {
            ports.filter(|(_, port)| port.ty.is_none()).map(|(id, port)| (port.name.as_bytes().into(), id)).collect()
        };
        let pure_ports = [pure(&mut interface.outputs()), pure(&mut interface.inputs())];
        Self {
            pure_ports,
            buffer: String::new(),
            file: file.into(),
            lines: Lines::new(reader),
            ports: interface.ports.iter().map(|(id, port)| (port.name.clone(), id)).collect(),
            interface,
            reads_expectations,
            line: Rc::default(),
            comment_start: 0,
            lines_ahead: VecDeque::new(),
            follows_instant: false,
            comment_ends_instant: false,
            has_warned_of_semicolon: false,
            number: 0,
            at: None,
            inputs: Vec::new(),
            is_present: SecondaryMap::new(),
            is_complete: false,
            in_comment: false,
            skipped_commands: 0,
            has_ended: false,
            last_input: Default::default(),
        }
    }

    /// The last `length` bytes read.
    pub fn place(&self, length: usize) -> Excerpt {
        let end = self.at.unwrap_or(self.line.len());
        let span = Span::new(end.saturating_sub(length), end);
        Excerpt { file: self.file.clone(), line: self.line.clone(), number: self.number.max(1), span }
    }

    /// The comment just read.
    pub fn comment_place(&self) -> Excerpt {
        self.place(self.line.len() - self.rest().len() - self.comment_start)
    }

    /// Drops the rest of the line and the unfinished event, so that a prompt can go on after an error.
    pub fn recover(&mut self) {
        (self.at, self.is_complete, self.comment_ends_instant) = (None, true, false);
    }

    pub fn is_in_event(&self) -> bool {
        !self.is_complete && !self.inputs.is_empty()
    }

    fn diagnose(&self, length: usize, mut problem: Problem) -> Box<Diagnostic> {
        if problem.is_error && is_table_line(&self.line) {
            problem = problem.help(
                "a scenario is not a table of columns: name the inputs that are present, and end each instant with `;`, as in `A N(3);`",
            );
        }
        self.place(length).diagnose(problem)
    }

    fn fail<T>(&self, length: usize, message: impl Into<String>) -> Read<T> {
        Err(self.diagnose(length, Problem::error(Code::Scenario, message)))
    }

    fn rest(&self) -> &str {
        self.at.map_or("", |at| &self.line[at..])
    }

    /// Moves past what `wanted` accepts, and gives its length.
    fn skip(&mut self, wanted: impl Fn(char) -> bool) -> usize {
        let length = self.rest().len() - self.rest().trim_start_matches(wanted).len();
        self.advance(length)
    }

    fn advance(&mut self, length: usize) -> usize {
        self.at = self.at.map(|at| at + length);
        length
    }

    fn eat(&mut self, text: &str) -> bool {
        self.rest().starts_with(text) && self.advance(text.len()) > 0
    }

    fn last(&self, length: usize) -> &str {
        self.at.map_or("", |at| &self.line[at - length..at])
    }

    pub fn next(&mut self, strings: &mut Strings) -> Read<Option<Item>> {
        if std::mem::take(&mut self.is_complete) {
            self.inputs.drain(..).for_each(|(port, _)| self.is_present[port] = false);
        }
        loop {
            if self.at.is_none() && !self.read_line()? {
                return self.finish();
            }
            if self.in_comment {
                self.advance(self.rest().find("}%").unwrap_or(self.rest().len()));
                self.in_comment = !self.eat("}%");
            }
            self.plain_inputs();
            self.skip(|c| c.is_whitespace() || c == ',' || c == '\u{200B}');
            match self.rest().chars().next() {
                None if std::mem::take(&mut self.comment_ends_instant) => return self.end_event().map(Some),
                None => {
                    if !self.inputs.is_empty() && !self.line.trim().is_empty() {
                        self.last_input = (self.line.clone(), self.number);
                    }
                    self.at = None;
                    return Ok(Some(Item::EndOfLine));
                }
                Some('%') if self.eat("%{") => self.in_comment = true,
                Some('%') => match self.comment(strings)? {
                    None => {}
                    expectation => return Ok(expectation),
                },
                Some(';') => {
                    self.advance(1);
                    return self.end_event().map(Some);
                }
                Some('!') => match self.command()? {
                    None => {}
                    item => return Ok(item),
                },
                Some('.') if self.inputs.is_empty() && self.at_lone_dot() => (self.has_ended, self.at) = (true, None),
                Some(_) => self.input(strings)?,
            }
        }
    }

    /// Only a dot by itself ends the run: `...` or `.A` must not drop the rest of a scenario in silence.
    fn at_lone_dot(&self) -> bool {
        self.rest()[1..].chars().next().is_none_or(|next| next.is_whitespace() || "%;".contains(next))
    }

    fn fetch_line(&mut self) -> Read<Option<String>> {
        let mut line = std::mem::take(&mut self.buffer);
        line.clear();
        let has_line = self.lines.append_line(&mut line).map_err(|error| {
            self.has_ended = true;
            let code = if error.kind() == std::io::ErrorKind::FileTooLarge { Code::Limit } else { Code::Io };
            Diagnostic::new(Problem::error(code, format!("cannot read `{}`: {error}", self.file)), &Sources::default())
        })?;
        Ok(has_line.then_some(line))
    }

    fn read_line(&mut self) -> Read<bool> {
        let line = match self.lines_ahead.pop_front() {
            _ if self.has_ended => None,
            None => self.fetch_line()?,
            line => line,
        };
        let has_line = line.is_some();
        self.buffer = line.unwrap_or_default();
        (self.line, self.follows_instant) = (self.buffer.as_str().into(), false);
        (self.number, self.at) = (self.number + usize::from(has_line), has_line.then_some(0));
        Ok(has_line)
    }

    fn finish(&mut self) -> Read<Option<Item>> {
        self.has_ended = true;
        if std::mem::take(&mut self.in_comment) {
            return self.fail(0, "a `%{` comment is never closed");
        }
        if self.inputs.is_empty() {
            return Ok(None);
        }
        (self.line, self.number) = std::mem::take(&mut self.last_input);
        self.fail(0, "the last event has no `;`, so it is not an instant")
    }

    fn end_event(&mut self) -> Read<Item> {
        if let Some(relation) = self.interface.broken_relation(|port| self.is_present[port]) {
            return self
                .fail(1, format!("this instant breaks the relation `{}`", self.interface.show_relation(relation)));
        }
        (self.is_complete, self.follows_instant) = (true, true);
        Ok(Item::Instant)
    }

    fn command(&mut self) -> Read<Option<Item>> {
        if !self.inputs.is_empty() {
            return self.fail(0, "the event before this command has no `;`");
        }
        self.follows_instant = false;
        let length = self.skip(|c| c != ';' && c != '%');
        let is_reset = self.last(length)[1..].trim().eq_ignore_ascii_case("reset");
        let skipped = Problem::warning(Code::Scenario, "this command of the v5 simulator is skipped");
        self.skipped_commands += usize::from(!is_reset);
        let is_told = !is_reset && self.skipped_commands <= limits::DIAGNOSTICS;
        let item = is_told.then(|| Item::Warning(self.diagnose(length, skipped))).or(is_reset.then_some(Item::Reset));
        if !self.eat(";") && is_reset {
            return self.fail(length, "`!reset` ends with `;`");
        }
        Ok(item)
    }
}
