//! What lies before each token.

use std::ops::Range;

use crate::base::source::Span;
use crate::language::syntax::{ExpressionKind, Kind, NodeKind, Parents, StatementKind, Tree};

pub struct Gap {
    /// Whether a blank goes there, within a line.
    pub has_blank: bool,
    /// Whether the author's line break there is kept.
    pub is_broken: bool,
    /// Whether a line that is too long may be broken there.
    pub can_wrap: bool,
    /// Indices into the tree's trivia.
    pub comments: Range<usize>,
    /// The last of those, as far as they stand on the token's line. They go where it goes.
    pub attached: Range<usize>,
}

pub struct Gaps {
    pub before: Vec<Gap>,
    /// The kind of the node that each token is directly in.
    pub owner: Vec<NodeKind>,
    /// Up to each token: the broken gaps, and the characters if all were on one line.
    totals: Vec<(usize, usize)>,
}

/// A token, with the kind of the node that it is directly in.
type Placed = (Kind, NodeKind);

fn has_blank(before: Placed, after: Placed) -> bool {
    use ExpressionKind::{Cast, Pre, Subscript, Unary};
    use Kind::*;
    use NodeKind::{Expression, Statement};
    const GROUP: NodeKind = Statement(StatementKind::Group);
    match (before, after) {
        (_, (Semicolon | Comma | Dot | CloseParen | CloseBrace, _)) => false,
        (_, (CloseBracket, owner)) | ((OpenBracket, owner), _) => owner == GROUP,
        ((OpenParen | OpenBrace | Value | TrapValue, _), _) => false,
        ((Minus | Tilde, Expression(Unary)) | (Colon, Expression(Subscript)), _) => false,
        (_, (OpenParen, Expression(kind))) => !matches!(kind, Pre | Cast),
        (_, (OpenParen, _)) => false,
        (_, (OpenBracket, NodeKind::Length | NodeKind::Element | NodeKind::Type | Expression(Subscript))) => false,
        (_, (Less | Greater, NodeKind::Type)) => false,
        (_, (Colon, NodeKind::Module | NodeKind::DataUnit | Statement(_) | Expression(Subscript))) => false,
        _ => true,
    }
}

/// Whether a line may begin with the token `after`.
fn can_begin_line(before: Placed, after: Placed, is_same_node: bool) -> bool {
    use Kind::*;
    match (before, after) {
        // Only what closes this very statement is joined to its `end`.
        ((End, _), _) => !is_same_node && has_blank(before, after),
        ((Weak | Positive, _) | (Colon, NodeKind::Statement(_)), _) => false,
        (_, (Then | Do | In | Times, NodeKind::Case | NodeKind::Routine)) => false,
        (_, (In | Times | Do, NodeKind::Statement(kind))) => kind == StatementKind::Do,
        (_, (Word, NodeKind::Statement(StatementKind::For))) => false,
        ((OpenParen | OpenBracket | OpenBrace, _), _) | (_, (CloseBrace, _) | (CloseBracket, NodeKind::Renamings)) => {
            true
        }
        _ => has_blank(before, after),
    }
}

/// In a delay, `N [A]` is a count and a test unless N is an array of signals, which the text alone does not say.
fn may_follow_a_count(tree: &Tree, parents: &Parents, token: usize) -> bool {
    let is_part_of_test =
        |kind| matches!(kind, NodeKind::Expression(ExpressionKind::Subscript | ExpressionKind::Binary));
    let mut around = parents.outward(parents.of_token[token]).take(8).map(|node| tree.kind(node));
    tree.tokens[token].kind == Kind::OpenBracket && around.find(|&kind| !is_part_of_test(kind)) == Some(NodeKind::Delay)
}

impl Gaps {
    pub fn new(tree: &Tree) -> Self {
        let (parents, mut before, mut totals) = (tree.parents(), Vec::<Gap>::new(), vec![(0, 0)]);
        let placed = |index: usize| (tree.tokens[index].kind, tree.kind(parents.of_token[index]));
        let width = |span: Span| tree.text(span).chars().count();
        for (index, token) in tree.tokens.iter().enumerate() {
            let first = before.last().map_or(0, |gap| gap.comments.end);
            let is_before = |comment: &&Span| comment.start < token.span.start || token.kind == Kind::EndOfFile;
            let comments = first..first + tree.trivia[first..].iter().take_while(is_before).count();
            let is_on_its_line = |&it: &usize| {
                token.kind != Kind::EndOfFile
                    && tree.file.line_at(tree.trivia[it].start) == tree.file.line_at(token.span.start)
            };
            let attached = comments.clone().find(is_on_its_line).unwrap_or(comments.end)..comments.end;
            let mut gap = Gap { has_blank: false, is_broken: false, can_wrap: false, comments, attached };
            if index > 0 && token.kind != Kind::EndOfFile {
                let (left, right) = (placed(index - 1), placed(index));
                let between = tree.file.between(tree.tokens[index - 1].span.end, token.span.start);
                gap.has_blank =
                    has_blank(left, right) || !between.is_empty() && may_follow_a_count(tree, &parents, index);
                gap.is_broken = between.contains('\n')
                    && (!gap.comments.is_empty()
                        || can_begin_line(left, right, parents.of_token[index - 1] == parents.of_token[index]));
                let is_operator = matches!(right, (Kind::And | Kind::Or | Kind::Else, NodeKind::Expression(_)));
                gap.can_wrap = is_operator || matches!(left.0, Kind::Comma | Kind::Semicolon) && gap.has_blank;
            }
            let comments: usize = tree.trivia[gap.comments.clone()].iter().map(|&comment| 1 + width(comment)).sum();
            let (breaks, characters) = totals[index];
            let blank = usize::from(gap.has_blank || comments > 0);
            totals.push((breaks + usize::from(gap.is_broken), characters + comments + blank + width(token.span)));
            before.push(gap);
        }
        Self { before, owner: parents.of_token.iter().map(|&node| tree.kind(node)).collect(), totals }
    }

    /// The width of some tokens, if the author has them on one line. Of what comes before the first, its attached comments count.
    pub fn width(&self, tree: &Tree, tokens: Range<usize>) -> Option<usize> {
        let (first, last) = (self.totals[tokens.start + 1], self.totals[tokens.end]);
        let width = |span: Span| tree.text(span).chars().count();
        let attached =
            tree.trivia[self.before[tokens.start].attached.clone()].iter().map(|&comment| width(comment) + 1);
        (first.0 == last.0).then(|| attached.sum::<usize>() + width(tree.tokens[tokens.start].span) + last.1 - first.1)
    }
}
