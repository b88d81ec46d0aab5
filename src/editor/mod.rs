//! What an editor is given: the formatter, and the answers of the language server. Nothing here reads a file or knows
//! the protocol.

mod format;

pub use format::format;
