//! Source text, places in it, and what is said about them.

mod decode;
mod diagnostic;
mod problem;

pub use decode::{COLOUR_CODE_HELP, Lines, colour_code_length, encode_like};
pub use diagnostic::{Diagnostic, Diagnostics, Label, Severity};
pub use problem::{Code, Problem, Problems};

use crate::base::support::{Name, limits};

/// A range of bytes in the concatenation of all [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    /// Its ends count as inside.
    pub fn contains(self, inner: Span) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Self {
        Self { start: self.start, end: last.end.max(self.end) }
    }
}

/// A place as people count it, from line 1 and column 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    pub file: u32,
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Debug)]
pub struct File {
    pub name: Name,
    pub text: String,
    /// Where `text` starts in the offsets that spans use.
    pub base: usize,
    first_line: usize,
    line_starts: Vec<u32>,
    /// Where the UTF-8 continuation bytes are, which take no column.
    continuations: Vec<u32>,
}

impl File {
    pub fn span(&self) -> Span {
        Span::new(self.base, self.base + self.text.len())
    }

    /// Where the line of that index starts; past the last, where the file ends.
    pub fn line_start(&self, index: usize) -> u32 {
        self.line_starts.get(index).map_or(self.span().end, |start| self.base as u32 + start)
    }

    /// The index of the line that holds an offset.
    pub fn line_at(&self, offset: u32) -> usize {
        self.line_starts.partition_point(|&start| start <= offset - self.base as u32) - 1
    }

    /// How many code units the text between two offsets has in UTF-16. ASCII costs nothing, however long the line.
    pub fn utf16_length(&self, start: u32, end: u32) -> usize {
        let [first, last] = [start, end].map(|it| self.continuations.partition_point(|&at| at < it - self.base as u32));
        // A character of four bytes takes two units.
        let pairs = self.continuations[first..last].iter().filter(|&&at| self.text.as_bytes()[at as usize - 1] >= 0xF0);
        (end - start) as usize - (last - first) + pairs.count()
    }

    pub fn between(&self, start: u32, end: u32) -> &str {
        &self.text[start as usize - self.base..end as usize - self.base]
    }
}

#[derive(Clone, Debug, Default)]
pub struct Sources {
    pub files: Vec<File>,
}

impl Sources {
    /// Adds a file as it was saved, in any encoding that [`Lines`] reads.
    pub fn add(&mut self, name: &str, bytes: &[u8]) -> Result<(), Problem> {
        let too_large = || {
            let megabytes = limits::TEXT_BYTES >> 20;
            Problem::error(Code::Limit, format!("`{name}` takes the sources past {megabytes} MiB"))
        };
        if self.next_base() + bytes.len() > limits::TEXT_BYTES {
            return Err(too_large());
        }
        let mut text = decode::decode(bytes).map_err(|_| too_large())?;
        text.pop();
        self.add_text(name, text, 1);
        Ok(())
    }

    /// Adds what an editor holds. Only its line ends are changed, so that every line and column stays.
    pub fn add_edited(&mut self, name: &str, text: &str) {
        self.add_text(name, text.replace("\r\n", "\n").replace('\r', "\n"), 1);
    }

    /// One line of a file that is streamed rather than kept.
    pub fn excerpt(name: &str, text: &str, line: usize) -> Self {
        let mut sources = Self::default();
        sources.add_text(name, text.to_owned(), line);
        sources
    }

    fn add_text(&mut self, name: &str, text: String, first_line: usize) {
        let offsets = |wanted: fn(u8) -> bool| (0..).zip(text.bytes()).filter(move |x| wanted(x.1)).map(|x| x.0);
        let line_starts = [0].into_iter().chain(offsets(|byte| byte == b'\n').map(|at| at + 1)).collect();
        let continuations = offsets(|byte| byte & 0xC0 == 0x80).collect();
        self.files.push(File {
            name: name.into(),
            base: self.next_base(),
            text,
            first_line,
            line_starts,
            continuations,
        });
    }

    fn next_base(&self) -> usize {
        self.files.last().map_or(0, |file| file.base + file.text.len() + 1)
    }

    pub fn place(&self, span: Span) -> Place {
        let index = self.file_of(span);
        let file = &self.files[index];
        let offset = span.start - file.base as u32;
        let line = file.line_starts.partition_point(|&start| start <= offset) - 1;
        let characters_before = |offset: u32| offset - file.continuations.partition_point(|&at| at < offset) as u32;
        let column = characters_before(offset) - characters_before(file.line_starts[line]) + 1;
        Place { file: index as u32, line: (line + file.first_line) as u32, column }
    }

    pub fn file_of(&self, span: Span) -> usize {
        self.files.partition_point(|file| file.base <= span.start as usize) - 1
    }

    pub fn text(&self, span: Span) -> &str {
        let file = &self.files[self.file_of(span)];
        &file.text[span.start as usize - file.base..span.end as usize - file.base]
    }

    /// From the start of `span` to the end of that line.
    pub fn rest_of_line(&self, span: Span) -> &str {
        let place = self.place(span);
        let file = &self.files[place.file as usize];
        let line_start = file.line_starts[place.line as usize - file.first_line] as usize;
        &self.line(place)[span.start as usize - file.base - line_start..]
    }

    /// The text of the line that holds `place`.
    pub fn line(&self, place: Place) -> &str {
        let file = &self.files[place.file as usize];
        let line = place.line as usize - file.first_line;
        let end = file.line_starts.get(line + 1).map_or(file.text.len(), |&next| next as usize - 1);
        &file.text[file.line_starts[line] as usize..end]
    }
}
