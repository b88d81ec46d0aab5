//! Puts tokens on the page, each with the comments and the empty line before it.

use std::ops::Range;

use super::gaps::Gaps;
use super::page::Page;
use crate::base::source::Span;
use crate::language::syntax::{Kind, Token, Tree};

const WIDTH: usize = 100;
/// Past this, nesting no longer shows, so that the text cannot grow with the square of its depth.
const DEEPEST_INDENT: usize = 80;
const TAB: usize = 8;

/// A line that must begin at the next token.
#[derive(Clone, Copy)]
struct Break {
    indent: usize,
    /// That of the comments before it which the author has indented further than the token.
    comments: usize,
    follows_empty_line: bool,
}

pub struct Writer<'a> {
    pub tree: &'a Tree<'a>,
    pub gaps: Gaps,
    page: Page,
    due: Option<Break>,
    /// In the source, the end of what was written last.
    written_to: Option<u32>,
    /// In the source, that of the comment which ends the last line.
    comment_column: Option<usize>,
}

impl<'a> Writer<'a> {
    pub fn new(tree: &'a Tree<'a>) -> Self {
        Self { tree, gaps: Gaps::new(tree), page: Page::default(), due: None, written_to: None, comment_column: None }
    }

    /// Writes the comments that end the file.
    pub fn finish(mut self) -> String {
        self.begin_line(0);
        self.token(self.tree.tokens.len() - 1, 0);
        self.page.finish()
    }

    pub fn begin_paragraph(&mut self) {
        self.due = Some(Break { indent: 0, comments: 0, follows_empty_line: true });
    }

    pub fn begin_line(&mut self, indent: usize) {
        self.due.get_or_insert(Break { indent, comments: indent, follows_empty_line: false });
    }

    /// For a word that ends a body, such as `end` or `when`. A comment before it may belong to either.
    pub fn close_body(&mut self, indent: usize, body_indent: usize) {
        self.due.get_or_insert(Break { indent, comments: body_indent, follows_empty_line: false });
    }

    fn source_column(&self, offset: u32) -> usize {
        let file = self.tree.file;
        let before = file.between(file.line_start(file.line_at(offset)), offset);
        before.chars().fold(0, |column, c| if c == '\t' { column + TAB - column % TAB } else { column + 1 })
    }

    /// That of the line which holds an offset.
    fn source_indent(&self, offset: u32) -> usize {
        let file = self.tree.file;
        let before = file.between(file.line_start(file.line_at(offset)), offset);
        self.source_column(offset - before.trim_start().len() as u32)
    }

    /// How many line ends the source has before a token or a comment, since the last.
    fn line_ends_before(&self, span: Span) -> usize {
        self.written_to.map_or(1, |end| self.tree.file.between(end, span.start).matches('\n').count())
    }

    /// Writes a token and the comments before it. If it begins a line that is not due, that has the `continuation`.
    pub fn token(&mut self, index: usize, continuation: usize) {
        let (tree, token, gap) = (self.tree, self.tree.tokens[index], &self.gaps.before[index]);
        let (detached, attached) =
            (&tree.trivia[gap.comments.start..gap.attached.start], &tree.trivia[gap.attached.clone()]);
        let follows_blank = gap.has_blank || !gap.comments.is_empty();
        if gap.is_broken {
            self.begin_line(continuation);
        }
        detached.iter().for_each(|&comment| self.comment(comment, token));
        if token.kind == Kind::EndOfFile {
            return;
        }
        if let Some(due) = self.due.take() {
            let ends = self.line_ends_before(*attached.first().unwrap_or(&token.span));
            self.new_line(due.indent, ends > 1 || due.follows_empty_line);
        }
        attached.iter().for_each(|&comment| self.page.write(tree.text(comment), true));
        self.page.write(tree.text(token.span), follows_blank);
        (self.written_to, self.comment_column) = (Some(token.span.end), None);
    }

    /// One that is not on the line of the `next` token.
    fn comment(&mut self, comment: Span, next: Token) {
        let (ends, text) = (self.line_ends_before(comment), self.tree.text(comment));
        let ends_line = !text.starts_with("%{");
        // At most twice for a line, however many comments it has.
        let column = (ends > 0 || ends_line).then(|| self.source_column(comment.start));
        let goes_on = ends == 1 && ends_line && self.comment_column == column;
        if goes_on {
            self.page.continue_comment();
        } else if ends > 0 {
            let is_inner = next.kind != Kind::EndOfFile && column > Some(self.source_indent(next.span.start));
            let due = self.due.as_mut().expect("a line end comes before the token");
            let follows_empty_line = std::mem::take(&mut due.follows_empty_line) || ends > 1;
            let indent = if is_inner { due.comments } else { due.indent };
            self.new_line(indent, follows_empty_line);
        }
        let is_trailing = ends_line && (goes_on || !self.page.is_at_line_start());
        if is_trailing {
            self.page.end_with_comment(text)
        } else {
            self.page.write(text, true)
        }
        (self.written_to, self.comment_column) = (Some(comment.end), column.filter(|_| is_trailing));
    }

    fn new_line(&mut self, indent: usize, follows_empty_line: bool) {
        self.page.new_line(indent.min(DEEPEST_INDENT), follows_empty_line);
    }

    /// Whether the author has these tokens on one line, and they fit where they would begin. So does a `;` after them.
    pub fn fits(&self, tokens: Range<usize>) -> bool {
        let start = self.due.map_or(self.page.column + 1, |due| due.indent.min(DEEPEST_INDENT));
        self.gaps.width(self.tree, tokens).is_some_and(|width| start + width < WIDTH)
    }
}
