//! Text to a tree. Every error has a place, and no later stage sees text.

pub mod ast;
mod lexer;
mod parser;
mod token;

pub use parser::{parse, parse_expression};
pub use token::{is_keyword, lower_case_help};
