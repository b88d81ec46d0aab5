//! Draws the abstract tree from the concrete one. A declaration with a syntax error is left out, and such a statement
//! keeps only its bodies.

mod declarations;
mod expressions;
mod statements;

use super::ast::{Ast, ExprId, Ident};
use super::token::{Kind, Token};
use super::tree::{NodeId, NodeKind, Parts, Tree};

pub fn add_file(tree: &Tree, ast: &mut Ast) {
    let mut reader = Reader { tree, ast, runs: Vec::new() };
    for unit in tree.parts(tree.root()).nodes {
        match tree.kind(unit) {
            NodeKind::Module => reader.module(unit),
            NodeKind::DataUnit => reader.data_unit(unit),
            _ => {}
        }
    }
}

pub fn add_expression(tree: &Tree, ast: &mut Ast) -> Option<ExprId> {
    Reader { tree, ast, runs: Vec::new() }.optional_expression(&tree.parts(tree.root()))
}

struct Reader<'a> {
    tree: &'a Tree<'a>,
    ast: &'a mut Ast,
    /// The modules that the current one runs.
    runs: Vec<Ident>,
}

impl<'a> Reader<'a> {
    fn children<'p>(&self, parts: &'p Parts, kind: NodeKind) -> impl Iterator<Item = NodeId> + use<'a, 'p> {
        let tree = self.tree;
        parts.nodes.iter().copied().filter(move |&child| tree.kind(child) == kind)
    }

    fn child(&self, parts: &Parts, kind: NodeKind) -> Option<NodeId> {
        self.children(parts, kind).next()
    }

    /// A child that the grammar requires.
    fn required(&self, parts: &Parts, kind: NodeKind) -> NodeId {
        self.child(parts, kind).unwrap_or_else(|| panic!("a whole node has its {kind:?}"))
    }

    /// Reads each child of one kind.
    fn each<T>(&mut self, parts: &Parts, kind: NodeKind, mut read: impl FnMut(&mut Self, NodeId) -> T) -> Vec<T> {
        self.children(parts, kind).map(|child| read(self, child)).collect()
    }

    fn ident(&mut self, Token { kind, span }: Token) -> Ident {
        let text = self.tree.text(span);
        // A label may be a number.
        let digits = text.trim_start_matches(['0', '_']);
        let name = if kind != Kind::Integer {
            text
        } else if digits.is_empty() {
            "0"
        } else {
            digits
        };
        self.ast.ident(name, span)
    }

    /// The names and labels among a node's own tokens.
    fn names(&mut self, parts: &Parts) -> Vec<Ident> {
        parts.tokens.iter().filter(|token| is_name(token)).map(|&token| self.ident(token)).collect()
    }

    fn optional_name(&mut self, parts: &Parts) -> Option<Ident> {
        parts.tokens.iter().copied().find(is_name).map(|token| self.ident(token))
    }

    fn name(&mut self, parts: &Parts) -> Ident {
        self.optional_name(parts).expect("a whole node has its name")
    }
}

fn is_name(token: &Token) -> bool {
    matches!(token.kind, Kind::Name | Kind::Integer)
}
