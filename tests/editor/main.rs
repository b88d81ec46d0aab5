//! The formatter and the language server, from outside.

#[path = "../common/mod.rs"]
mod common;
mod formatter;
