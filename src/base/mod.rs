//! What every layer stands on: small tools, source text with its diagnostics, and the shared vocabulary.

pub mod model;
pub mod source;
pub mod support;
