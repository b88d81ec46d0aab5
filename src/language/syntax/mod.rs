//! Text to trees. The parser makes a concrete [`tree`], which keeps every byte; later stages read the [`ast`] that is
//! drawn from it. Every error has a place, and a broken statement does not hide the next.

mod abstraction;
pub mod ast;
mod lexer;
mod numbers;
mod parser;
mod token;
mod tree;

pub use token::{is_keyword, lower_case_help};

use self::ast::{Ast, ExprId};
use crate::base::source::{File, Problems};

/// Parses `files` into one tree.
pub fn parse(files: &[File], problems: &mut Problems) -> Ast {
    let mut ast = Ast::default();
    for file in files {
        let tree = parser::parse_file(file, ast.size(), problems);
        abstraction::add_file(&tree, &mut ast);
    }
    ast
}

/// Parses a whole file as one expression: the value of a `-D`.
pub fn parse_expression(file: &File, ast: &mut Ast, problems: &mut Problems) -> Option<ExprId> {
    abstraction::add_expression(&parser::parse_expression(file, problems), ast)
}
