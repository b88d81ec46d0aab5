//! The lines as they are written, and the alignment of the comments that end them.

#[derive(Default)]
struct Line {
    indent: usize,
    /// With no indentation. A `%{` comment in it may hold line ends.
    code: String,
    comment: Option<String>,
}

#[derive(Default)]
pub struct Page {
    lines: Vec<Line>,
    /// That of the end of the last line.
    pub column: usize,
}

const BLANKS_BEFORE_COMMENT: usize = 2;

impl Line {
    fn width(&self) -> usize {
        self.code.rsplit_once('\n').map_or(self.indent + self.code.chars().count(), |(_, last)| last.chars().count())
    }

    fn is_empty(&self) -> bool {
        self.code.is_empty() && self.comment.is_none()
    }
}

impl Page {
    pub fn new_line(&mut self, indent: usize, follows_empty_line: bool) {
        if follows_empty_line && !self.lines.is_empty() {
            self.lines.push(Line::default());
        }
        self.lines.push(Line { indent, ..Line::default() });
        self.column = indent;
    }

    /// A line for one more line of the comment that ends the last.
    pub fn continue_comment(&mut self) {
        self.new_line(self.last().indent, false);
    }

    fn last(&self) -> &Line {
        self.lines.last().expect("a line has been begun")
    }

    pub fn is_at_line_start(&self) -> bool {
        self.last().code.is_empty()
    }

    pub fn write(&mut self, text: &str, follows_blank: bool) {
        let line = self.lines.last_mut().expect("a line has been begun");
        let blank = if follows_blank && !line.code.is_empty() { " " } else { "" };
        line.code.extend([blank, text]);
        self.column = match text.rsplit_once('\n') {
            Some((_, last)) => last.chars().count(),
            None => self.column + blank.len() + text.chars().count(),
        };
    }

    pub fn end_with_comment(&mut self, comment: &str) {
        self.lines.last_mut().expect("a line has been begun").comment = Some(comment.to_owned());
    }

    /// Comments are aligned over lines that follow each other, with one indentation or in one list.
    pub fn finish(self) -> String {
        let mut text = String::new();
        for group in self
            .lines
            .chunk_by(|a, b| (a.indent == b.indent || a.code.ends_with(',')) && !a.is_empty() && !b.is_empty())
        {
            let widest = group.iter().filter(|line| line.comment.is_some()).map(Line::width).max().unwrap_or(0);
            for line in group {
                let padding = line.comment.as_ref().map_or(0, |_| widest + BLANKS_BEFORE_COMMENT - line.width());
                let comment = line.comment.as_deref().unwrap_or_default();
                text.extend([&" ".repeat(line.indent), &line.code, &" ".repeat(padding), comment, "\n"]);
            }
        }
        text
    }
}
