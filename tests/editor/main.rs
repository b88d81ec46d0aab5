//! The formatter and the language server, from outside.

mod client;
#[path = "../common/mod.rs"]
mod common;
mod diagnostics;
mod endurance;
mod formatter;
mod neovim;
mod requests;
