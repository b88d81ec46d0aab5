//! The concrete syntax tree: every token and comment of a file, and the nodes that group them. Only blanks lie between.
//!
//! It is two flat vectors. The trees of `rowan` and `cstree` are freed by recursion, which a sum of a million terms
//! would not survive.

use std::ops::Range;

use smallvec::SmallVec;

use super::lexer::is_blank;
use super::token::{Kind, Token};
use crate::base::source::{File, Span};

/// Each variant says what the node holds, beside its keywords and punctuation. Unless it has a [`Self::Error`] among
/// its children, a node is whole; only its closing words may be missing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NodeKind {
    /// Modules and data units.
    File,
    /// Tokens that could not be parsed.
    Error,
    /// A name, declarations and a block.
    Module,
    /// A name and declarations.
    DataUnit,

    /// Its first token says what it declares; its children are the items.
    Declaration,
    /// A name; perhaps a length, an initial value, `value`, a type, and the callable of a `combine`.
    Signal,
    /// The `[N]` of an array.
    Length,
    /// The name of a signal, and perhaps an index.
    Element,
    /// Elements.
    Relation,
    /// Bindings, and the type that they share.
    TypedGroup,
    /// A name, and perhaps its value.
    Binding,
    /// A name, and perhaps the type that defines it.
    TypeItem,
    /// A name; one list of parameters and a type, or two lists; perhaps a body.
    Routine,
    Parameters,
    /// Perhaps a name, and a type.
    Parameter,
    /// A name; perhaps a width, and a length.
    Type,
    /// A name or an operator.
    Callable,

    /// Sequences, in parallel.
    Block,
    /// Statements.
    Sequence,
    /// A statement; which one, its first tokens say.
    Statement(StatementKind),
    /// A guard, or the values of a `switch`; perhaps a block.
    Case,
    /// A block.
    Else,
    /// Perhaps `next`; an element; perhaps a value, and a guard.
    Emission,
    /// `if` and a test.
    Guard,
    /// Perhaps a count, and a test.
    Delay,
    /// A name and two lists of arguments; for a task, also the name of its return signal.
    Invocation,
    Arguments,
    /// A keyword, and renamings of that kind.
    Renamings,
    /// What is given, and the name that it replaces.
    Renaming,

    Expression(ExpressionKind),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StatementKind {
    Nothing,
    Pause,
    Halt,
    Gotopause,
    Emit,
    Exit,
    Assign,
    /// `next M[i] := e`.
    Write,
    Call,
    Run,
    /// `[ p ]`.
    Group,
    Present,
    If,
    Loop,
    Every,
    Repeat,
    Await,
    Abort,
    Suspend,
    /// `do p watching D` or `do p upto D`.
    Do,
    Trap,
    Signal,
    Var,
    Exec,
    For,
    Switch,
    /// A name, and the statement that it names.
    Named,
    /// `assert`, `assume` or `static assert`.
    Assertion,
}

/// Tests are expressions too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExpressionKind {
    Literal,
    Name,
    /// `?S` or `??T`.
    Value,
    Pre,
    Unary,
    Binary,
    If,
    Call,
    /// In `( )` or `[ ]`.
    Group,
    /// `x[i]` or `x[h:l]`.
    Subscript,
    /// A sized type, and an argument.
    Cast,
    /// `{a, b}`.
    List,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NodeId(u32);

/// A point in the making of a tree, at which a node may start.
#[derive(Clone, Copy)]
pub struct Mark {
    pub token: u32,
    pub node: u32,
}

#[derive(Clone, Copy)]
pub struct Node {
    pub kind: NodeKind,
    /// Its first token, and the first of the nodes inside it.
    pub start: Mark,
    pub end_token: u32,
}

pub struct Tree<'a> {
    pub file: &'a File,
    /// The last stands for the end of the file.
    pub tokens: Vec<Token>,
    /// Comments, and text that is no token.
    pub trivia: Vec<Span>,
    /// Each comes straight after those inside it, and so the root is last.
    pub nodes: Vec<Node>,
}

/// The children of a node, and the tokens that are in none of them.
pub struct Parts {
    pub nodes: SmallVec<[NodeId; 4]>,
    pub tokens: SmallVec<[Token; 4]>,
}

/// The same in the order of the text, with a token as its index.
#[derive(Clone, Copy)]
pub enum Child {
    Token(usize),
    Node(NodeId),
}

impl Parts {
    pub fn token(&self, kind: Kind) -> Option<Token> {
        self.tokens.iter().copied().find(|token| token.kind == kind)
    }

    pub fn has(&self, kind: Kind) -> bool {
        self.token(kind).is_some()
    }
}

pub struct Parents {
    pub of_token: Vec<NodeId>,
    of_node: Vec<NodeId>,
}

impl Parents {
    pub fn of(&self, node: NodeId) -> NodeId {
        self.of_node[node.0 as usize]
    }

    /// The node and those around it, up to the root.
    pub fn outward(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(node), |&inner| Some(self.of(inner)).filter(|&outer| outer != inner))
    }
}

impl Tree<'_> {
    pub fn root(&self) -> NodeId {
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub fn kind(&self, id: NodeId) -> NodeKind {
        self.nodes[id.0 as usize].kind
    }

    /// From the node's first token to its last.
    pub fn span(&self, id: NodeId) -> Span {
        let Node { start, end_token, .. } = self.nodes[id.0 as usize];
        let first = self.tokens[start.token as usize].span;
        if end_token == start.token {
            Span { end: first.start, ..first }
        } else {
            first.to(self.tokens[end_token as usize - 1].span)
        }
    }

    pub fn text(&self, span: Span) -> &str {
        &self.file.text[span.start as usize - self.file.base..span.end as usize - self.file.base]
    }

    pub fn parts(&self, id: NodeId) -> Parts {
        let node = self.nodes[id.0 as usize];
        let mut parts = Parts { nodes: SmallVec::new(), tokens: SmallVec::new() };
        let own_tokens = |start: u32, end: u32| self.tokens[start as usize..end as usize].iter().rev().copied();
        let mut end = Mark { token: node.end_token, node: id.0 };
        while end.node > node.start.node {
            let child = self.nodes[end.node as usize - 1];
            parts.tokens.extend(own_tokens(child.end_token, end.token));
            parts.nodes.push(NodeId(end.node - 1));
            end = child.start;
        }
        parts.tokens.extend(own_tokens(node.start.token, end.token));
        parts.nodes.reverse();
        parts.tokens.reverse();
        parts
    }

    pub fn ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    /// The indices of the tokens in a node and in those inside it.
    pub fn range(&self, id: NodeId) -> Range<usize> {
        let node = self.nodes[id.0 as usize];
        node.start.token as usize..node.end_token as usize
    }

    pub fn children(&self, id: NodeId) -> Vec<Child> {
        let (mut children, mut at) = (Vec::new(), self.range(id).start);
        for node in self.parts(id).nodes {
            children.extend((at..self.range(node).start).map(Child::Token).chain([Child::Node(node)]));
            at = self.range(node).end;
        }
        children.extend((at..self.range(id).end).map(Child::Token));
        children
    }

    /// The node that each token is directly in, and that of each node. The root is its own.
    pub fn parents(&self) -> Parents {
        let mut parents =
            Parents { of_token: vec![self.root(); self.tokens.len()], of_node: vec![self.root(); self.nodes.len()] };
        for (id, child) in self.ids().flat_map(|id| self.children(id).into_iter().map(move |child| (id, child))) {
            match child {
                Child::Token(token) => parents.of_token[token] = id,
                Child::Node(node) => parents.of_node[node.0 as usize] = id,
            }
        }
        parents
    }

    /// Whether the root's tokens and the trivia, with blanks between them, make up the whole file.
    pub fn is_lossless(&self) -> bool {
        let root = self.nodes[self.root().0 as usize];
        let tokens = &self.tokens[root.start.token as usize..root.end_token as usize];
        let mut spans: Vec<Span> = tokens.iter().map(|token| token.span).chain(self.trivia.iter().copied()).collect();
        spans.sort_unstable();
        let (first, last) = (self.file.base as u32, (self.file.base + self.file.text.len()) as u32);
        let gap_starts = [first].into_iter().chain(spans.iter().map(|span| span.end));
        let gap_ends = spans.iter().map(|span| span.start).chain([last]);
        gap_starts
            .zip(gap_ends)
            .all(|(start, end)| start <= end && self.text(Span { start, end }).chars().all(is_blank))
    }
}
