//! What an editor is given: the formatter, and the answers of the language server. Nothing here reads a file or knows
//! the protocol.

#[cfg(feature = "cli")]
pub mod analysis;
#[cfg(feature = "cli")]
pub mod answers;
mod format;
#[cfg(feature = "cli")]
pub mod outline;
#[cfg(feature = "cli")]
pub mod workspace;

pub use format::format;
