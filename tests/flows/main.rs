//! The paths from a program to a result, each taken as a user would: through the binary, and into the real outside
//! tools. A test that needs such a tool is ignored by plain `cargo test`; `make test` runs them all.

#[path = "../common/mod.rs"]
mod common;
mod support;

mod assertions;
mod block_ram;
mod command_line;
mod cosimulation;
mod examples;
mod expectations;
mod formats;
mod host_data;
mod optimizer;
mod options;
mod passes;
mod proofs;
mod reports;
mod reserved_words;
mod rust_hdl_module;
mod simulation;
mod waveforms;
mod wrong_circuits;
