//! Where lines begin, and how far they are indented.

use std::ops::Range;

use super::writer::Writer;
use crate::base::support::deep;
use crate::language::syntax::NodeKind::{Declaration, Statement};
use crate::language::syntax::StatementKind::{If, Present, Signal, Trap, Var};
use crate::language::syntax::{Child, Kind, NodeId, NodeKind, Tree};

const STEP: usize = 2;

pub fn lay_out(tree: &Tree) -> String {
    let mut writer = Writer::new(tree);
    for unit in tree.parts(tree.root()).nodes {
        writer.begin_paragraph();
        writer.unit(unit);
    }
    writer.finish()
}

impl Writer<'_> {
    /// Tokens that hold no statement to be broken up. A line that is too long is wrapped before a list's next item.
    fn run_on(&mut self, tokens: Range<usize>, indent: usize, continuation: usize) {
        let item_indent = self.under_first_item(tokens.start, indent);
        for index in tokens.clone() {
            let begins_item = index > tokens.start && self.separates_declarations(index - 1);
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
            if closes && self.gaps.before[index].is_broken {
                self.close_body(indent, continuation);
            }
            self.token(index, continuation);
        }
    }

    /// Not a comma of a table, or of parameters.
    fn separates_declarations(&self, token: usize) -> bool {
        let is_of_list = matches!(self.gaps.owner[token], Declaration | NodeKind::TypedGroup | Statement(_));
        self.tree.tokens[token].kind == Kind::Comma && is_of_list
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
