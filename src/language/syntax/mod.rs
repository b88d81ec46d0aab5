//! Text to trees. The parser makes a concrete [`tree`], which keeps every byte; later stages read the [`ast`] that is
//! drawn from it. Every error has a place, and a broken statement does not hide the next.

mod abstraction;
pub mod ast;
mod lexer;
mod numbers;
mod parser;
mod token;
mod tree;

pub use parser::parse_file;
pub use token::{KEYWORDS, Kind, Token, is_keyword, lower_case_help};
pub use tree::{Child, ExpressionKind, NodeId, NodeKind, Parents, StatementKind, Tree};

use self::ast::{Ast, ExprId};
use crate::base::source::{File, Problems};

/// Parses `files` into one tree.
pub fn parse(files: &[File], problems: &mut Problems) -> Ast {
    let mut ast = Ast::default();
    files.iter().for_each(|file| _ = parse_into(file, &mut ast, problems));
    ast
}

/// Adds a file to `ast`, and gives its concrete tree.
pub fn parse_into<'a>(file: &'a File, ast: &mut Ast, problems: &mut Problems) -> Tree<'a> {
    let tree = parse_file(file, ast.size(), problems);
    abstraction::add_file(&tree, ast);
    tree
}

/// Parses a whole file as one expression: the value of a `-D`.
pub fn parse_expression(file: &File, ast: &mut Ast, problems: &mut Problems) -> Option<ExprId> {
    abstraction::add_expression(&parser::parse_expression(file, problems), ast)
}
