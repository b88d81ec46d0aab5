//! The one style. Only blanks change.
//!
//! [`gaps`] says what goes between two tokens on a line, and whether the author broke the line there. [`layout`] walks the
//! statements: one that the author kept on a line, and that fits, stays so; any other gets a line for each of its parts.
//! Nothing is ever joined but what cannot begin a line, so a second run finds every choice made already.

mod gaps;
mod layout;
mod page;
mod writer;

use crate::base::source::{File, Problems, Sources};
use crate::language::syntax::{Tree, parse_file};

/// The tokens and comments, in order.
fn words<'a>(tree: &'a Tree) -> Vec<&'a str> {
    let tokens = tree.tokens[tree.range(tree.root())].iter().map(|token| token.span);
    let mut spans: Vec<_> = tokens.chain(tree.trivia.iter().copied()).collect();
    spans.sort_unstable();
    spans.into_iter().map(|span| tree.text(span)).collect()
}

/// The text with LF for line ends, or the file's syntax errors.
pub fn format(file: &File) -> Result<String, Problems> {
    let mut problems = Problems::default();
    let tree = parse_file(file, 0, &mut problems);
    if problems.has_errors() {
        return Err(problems);
    }
    let text = layout::lay_out(&tree);
    // It replaces the user's only copy.
    let again = Sources::excerpt(&file.name, &text, 1);
    assert!(
        words(&parse_file(&again.files[0], 0, &mut problems)) == words(&tree),
        "formatting changed more than blanks"
    );
    Ok(text)
}
