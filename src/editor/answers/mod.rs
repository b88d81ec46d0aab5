//! What the language server says of a place in the first file of an analysis.

mod completion;
mod hover;
mod references;

pub use self::completion::completions;
pub use self::hover::{Costs, about_name, about_statement, statement_at};
pub use self::references::{Mention, References};
use super::analysis::Analysis;
use super::outline::{Declaration, Word};
use crate::base::source::Span;

/// The names that mean something with no declaration.
const PREDEFINED: &str = "tick integer boolean float double string unsigned signed concat bit bits";

/// The name at an offset, and what it stands for.
pub fn name_at(analysis: &Analysis, offset: u32) -> Option<(Span, &Declaration)> {
    let (span, word) = analysis.outlines[0].word_at(offset)?;
    matches!(word, Word::Name(_)).then(|| Some((span, analysis.meaning(span)?)))?
}
