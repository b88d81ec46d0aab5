//! From source text to a checked, rewritten kernel program, and what that program means. It knows nothing of gates.

pub mod kernel;
pub mod link;
pub mod resolve;
pub mod rewrite;
pub mod semantics;
pub mod syntax;
