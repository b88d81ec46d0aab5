//! The errors for names that are missing or repeated.

use crate::base::source::{Code, Problem, Problems, Span};
use crate::base::support::HashMap;
use crate::language::syntax::ast::Ident;
use crate::language::syntax::lower_case_help;

pub const PRIVATE: &str = "this one is generic or follows a generic constant, and so belongs to its module alone";

pub fn undeclared<'a>(noun: &str, name: &Ident, candidates: impl IntoIterator<Item = &'a str>) -> Problem {
    let problem = Problem::error(Code::Undeclared, format!("there is no {noun} named `{}` here", name.name));
    let problem = problem.at(name.span).suggest(&name.name, candidates);
    match lower_case_help(&name.name).filter(|_| problem.help.is_empty()) {
        Some(help) => problem.help(help).fix(name.name.to_lowercase()),
        None => problem,
    }
}

pub fn redeclared(noun: &str, name: &Ident, first: Span) -> Problem {
    let problem = Problem::error(Code::Redeclared, format!("the {noun} `{}` is declared twice", name.name));
    problem.at(name.span).label(first, "first declared here")
}

/// Reports each name that comes twice in one list of declarations.
pub fn check_distinct<'a>(noun: &str, names: impl IntoIterator<Item = &'a Ident>, problems: &mut Problems) {
    let mut seen = HashMap::default();
    for name in names {
        if let Some(first) = seen.insert(&name.name, name.span) {
            problems.push(redeclared(noun, name, first));
        }
    }
}
