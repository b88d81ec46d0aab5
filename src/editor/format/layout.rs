//! Where lines begin, and how far they are indented.

use std::ops::Range;

use super::gaps::Gaps;
use super::page::Page;
use crate::base::source::Span;
use crate::base::support::deep;
use crate::language::syntax::NodeKind::{Declaration, Statement};
use crate::language::syntax::StatementKind::{If, Present, Signal, Trap, Var};
use crate::language::syntax::{Child, Kind, NodeId, NodeKind, Token, Tree};

const WIDTH: usize = 100;
const STEP: usize = 2;
/// Past this, nesting no longer shows, so that the text cannot grow with the square of its depth.
const DEEPEST_INDENT: usize = 80;
const TAB: usize = 8;

pub fn lay_out(tree: &Tree) -> String {
    let mut layout = Layout {
        tree,
        gaps: Gaps::new(tree),
        page: Page::default(),
        due: None,
        written_to: None,
        comment_column: None,
    };
    for (index, unit) in tree.parts(tree.root()).nodes.into_iter().enumerate() {
        layout.due = Some(Break { indent: 0, comments: 0, follows_empty_line: index > 0 });
        layout.unit(unit);
    }
    layout.begin_line(0);
    layout.token(tree.tokens.len() - 1, 0);
    layout.page.finish()
}

/// A line that must begin at the next token.
#[derive(Clone, Copy)]
struct Break {
    indent: usize,
    /// That of the comments before it which the author has indented further than the token.
    comments: usize,
    follows_empty_line: bool,
}

struct Layout<'a> {
    tree: &'a Tree<'a>,
    gaps: Gaps,
    page: Page,
    due: Option<Break>,
    /// In the source, the end of what was written last.
    written_to: Option<u32>,
    /// In the source, that of the comment which ends the last line.
    comment_column: Option<usize>,
}

impl Layout<'_> {
    fn begin_line(&mut self, indent: usize) {
        self.due.get_or_insert(Break { indent, comments: indent, follows_empty_line: false });
    }

    /// For a word that ends a body, such as `end` or `when`. A comment before it may belong to either.
    fn close_body(&mut self, indent: usize, body_indent: usize) {
        self.due = Some(Break { indent, comments: body_indent, follows_empty_line: false });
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
    fn token(&mut self, index: usize, continuation: usize) {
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
    fn fits(&self, tokens: Range<usize>) -> bool {
        let start = self.due.map_or(self.page.column + 1, |due| due.indent.min(DEEPEST_INDENT));
        self.gaps.width(self.tree, tokens).is_some_and(|width| start + width < WIDTH)
    }

    /// Tokens that hold no statement to be broken up. A line that is too long is wrapped before a list's next item.
    fn run_on(&mut self, tokens: Range<usize>, indent: usize, continuation: usize) {
        let item_indent = self.under_first_item(tokens.start, indent);
        for index in tokens.clone() {
            let begins_item = index > tokens.start && self.tree.tokens[index - 1].kind == Kind::Comma;
            let continuation = item_indent.filter(|_| begins_item).unwrap_or(continuation);
            let gaps = &self.gaps.before;
            if index > tokens.start && gaps[index].can_wrap && !gaps[index].is_broken {
                let end =
                    (index + 1..tokens.end).find(|&it| gaps[it].can_wrap || gaps[it].is_broken).unwrap_or(tokens.end);
                if !self.fits(index..end) {
                    self.begin_line(continuation);
                }
            }
            let closes = matches!(self.tree.tokens[index].kind, Kind::CloseBrace | Kind::CloseBracket | Kind::In);
            if closes && self.gaps.before[index].is_broken && self.due.is_none() {
                self.close_body(indent, continuation);
            }
            self.token(index, continuation);
        }
    }

    /// The indentation of a list of declarations, if its first item is on the line of its keyword.
    fn under_first_item(&self, keyword: usize, indent: usize) -> Option<usize> {
        let is_list = matches!(self.gaps.owner[keyword], Declaration | Statement(Signal | Var | Trap));
        let token = self.tree.tokens[keyword];
        (is_list && token.kind != Kind::End && !self.gaps.before[keyword + 1].is_broken)
            .then(|| indent + self.tree.text(token.span).len() + 1)
    }

    fn unit(&mut self, unit: NodeId) {
        for child in self.tree.children(unit) {
            match child {
                Child::Token(index) => {
                    if self.tree.tokens[index].kind == Kind::End {
                        self.begin_line(0);
                    }
                    self.token(index, 0);
                }
                Child::Node(node) => {
                    self.begin_line(0);
                    if self.tree.kind(node) == NodeKind::Block {
                        self.block(node, 0, 0)
                    } else {
                        self.statement(node, 0)
                    }
                }
            }
        }
    }

    /// The bars of a parallel stand under the statement that holds it.
    fn block(&mut self, block: NodeId, indent: usize, outer: usize) {
        if self.fits(self.tree.range(block)) {
            return self.run_on(self.tree.range(block), indent, indent);
        }
        for child in self.tree.children(block) {
            match child {
                Child::Token(bars) => {
                    self.close_body(outer, indent);
                    self.token(bars, outer);
                }
                Child::Node(sequence) => self.sequence(sequence, indent),
            }
        }
    }

    /// Statements that the author has on one line stay so if they all fit.
    fn sequence(&mut self, sequence: NodeId, indent: usize) {
        let (steps, end) = (self.tree.parts(sequence).nodes, self.tree.range(sequence).end);
        let mut next = 0;
        while next < steps.len() {
            let start = self.tree.range(steps[next]).start;
            let is_on_line = |&&step: &&NodeId| self.gaps.width(self.tree, start..self.tree.range(step).end).is_some();
            let together = &steps[next..next + steps[next..].iter().take_while(is_on_line).count().max(1)];
            next += together.len();
            self.begin_line(indent);
            let are_short = self.fits(start..self.tree.range(together[together.len() - 1]).end);
            let following = together[1..].iter().chain(steps.get(next)).map(|&step| self.tree.range(step).start);
            for (&step, following) in together.iter().zip(following.chain([end]).collect::<Vec<_>>()) {
                if are_short {
                    self.run_on(self.tree.range(step), indent, indent);
                } else {
                    self.begin_line(indent);
                    self.statement(step, indent);
                }
                (self.tree.range(step).end..following).for_each(|semicolon| self.token(semicolon, indent));
            }
        }
    }

    /// Or a declaration, which may hold the body of a procedure.
    fn statement(&mut self, node: NodeId, indent: usize) {
        let (tokens, mut parts) = (self.tree.range(node), Vec::new());
        self.flatten(node, &mut parts);
        let has =
            |kind| parts.iter().any(|&part| matches!(part, Child::Token(it) if self.tree.tokens[it].kind == kind));
        let has_body = parts.iter().any(|&part| matches!(part, Child::Node(_)));
        if self.fits(tokens.clone()) || !has_body && !has(Kind::Case) {
            return self.run_on(tokens, indent, indent + STEP);
        }
        let arms = if has(Kind::Case) { indent + STEP } else { indent };
        deep(|| self.broken_up(&parts, indent, arms));
    }

    /// The tokens of a statement and of its heads, and its bodies.
    fn flatten(&self, node: NodeId, parts: &mut Vec<Child>) {
        for child in self.tree.children(node) {
            match child {
                Child::Token(_) => parts.push(child),
                Child::Node(inner) => match self.tree.kind(inner) {
                    NodeKind::Block if !self.is_rung(inner, node) => parts.push(child),
                    NodeKind::Block
                    | NodeKind::Sequence
                    | NodeKind::Case
                    | NodeKind::Else
                    | NodeKind::Routine
                    | Statement(_) => {
                        deep(|| self.flatten(inner, parts));
                    }
                    _ => parts.extend(self.tree.range(inner).map(Child::Token)),
                },
            }
        }
    }

    /// Whether a block is the test in an `else if` or an `else present`. A ladder of those is not indented step by step.
    fn is_rung(&self, block: NodeId, holder: NodeId) -> bool {
        let only =
            |node: NodeId| Some(self.tree.parts(node).nodes).filter(|nodes| nodes.len() == 1).map(|nodes| nodes[0]);
        let is_test = |node: NodeId| {
            matches!(self.tree.kind(node), Statement(If | Present))
                && self.tree.tokens[self.tree.range(node).start + 1].kind != Kind::Case
        };
        let tokens = self.tree.range(block);
        self.tree.kind(holder) == NodeKind::Else
            && !self.gaps.before[tokens.start].is_broken
            && self.gaps.width(self.tree, tokens).is_none()
            && only(block).and_then(only).is_some_and(is_test)
    }

    /// `arms` is the indentation of its cases, and of its `else`.
    fn broken_up(&mut self, parts: &[Child], indent: usize, arms: usize) {
        let (mut at, mut head) = (0, indent);
        let (mut body, mut is_beside_head) = (indent + STEP, false);
        while let Some(&part) = parts.get(at) {
            let first = match part {
                Child::Token(first) => first,
                Child::Node(block) => {
                    body = head + STEP;
                    is_beside_head = self.stays_beside_its_head(block);
                    if !is_beside_head {
                        self.begin_line(body);
                    }
                    self.block(block, body, head);
                    at += 1;
                    continue;
                }
            };
            let follows_body = at > 0 && matches!(parts[at - 1], Child::Node(_));
            let begins_part = |at: usize| match parts.get(at) {
                Some(&Child::Token(index)) => self.begins_part(index, arms > indent),
                _ => true,
            };
            let length = 1 + (at + 1..).take_while(|&at| !begins_part(at)).count();
            let ends_short_arm = is_beside_head && arms == indent && self.tree.tokens[first].kind == Kind::End;
            let stays = ends_short_arm && !self.gaps.before[first].is_broken && self.fits(first..first + length);
            if at > 0 && !stays {
                head = if matches!(self.tree.tokens[first].kind, Kind::Case | Kind::Else) { arms } else { indent };
                self.close_body(head, if follows_body { body } else { head });
            }
            self.run_on(first..first + length, head, head + 2 * STEP);
            at += length;
        }
    }

    /// Whether a word of the statement begins a line, though no body comes before it.
    fn begins_part(&self, token: usize, has_cases: bool) -> bool {
        match self.tree.tokens[token].kind {
            Kind::Case | Kind::Elsif | Kind::Handle => true,
            // Those of a ladder may share a line.
            Kind::End => {
                let follows_end = self.tree.tokens[token - 2..token].iter().any(|it| it.kind == Kind::End);
                self.gaps.before[token].is_broken || !follows_end
            }
            // Not that of an expression, nor that of `present S else`.
            Kind::Else => {
                let follows_head = matches!(self.gaps.owner[token - 1], NodeKind::Expression(_)) && !has_cases;
                self.gaps.owner[token] == NodeKind::Else && (self.gaps.before[token].is_broken || !follows_head)
            }
            _ => false,
        }
    }

    /// The short body of a case or an `else` may.
    fn stays_beside_its_head(&self, block: NodeId) -> bool {
        let tokens = self.tree.range(block);
        let is_arm = matches!(self.gaps.owner[tokens.start - 1], NodeKind::Case | NodeKind::Else);
        is_arm && !self.gaps.before[tokens.start].is_broken && self.fits(tokens)
    }
}
