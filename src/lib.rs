//! Compiles [Esterel](https://en.wikipedia.org/wiki/Esterel) to small, loop-free, readable Verilog, and simulates it.
//!
//! ```
//! let abro = "module ABRO: input A, B, R; output O;
//!             loop [ await A || await B ]; emit O each R end module";
//! let design = tickwire::Compiler::new().source("abro.strl", abro).compile()?;
//! assert!(design.verilog().contains("module ABRO"));
//!
//! let mut simulator = design.simulator()?;
//! simulator.step()?;
//! assert!(!simulator.set("A")?.step()?.is_present("O")?);
//! assert!(simulator.set("B")?.step()?.is_present("O")?);
//! # Ok::<(), tickwire::Diagnostics>(())
//! ```
//!
//! The features `cli` (the binary) and `jit` (its native simulator) are on by default. The library needs neither.

// Much of each stage serves only commands of the binary.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod api;
mod base;
#[cfg(feature = "cli")]
mod cli;
mod editor;
mod hardware;
#[cfg(feature = "cli")]
mod inspect;
mod language;
mod lower;
mod pipeline;
mod sim;
#[cfg(any(test, fuzzing))]
mod testing;

pub use api::{Compiler, Design, Simulator};
pub use base::source::{Diagnostic, Diagnostics, Label, Severity};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::run_command_line;
pub use hardware::emit::{Format, Reset, VerilogOptions};
pub use hardware::optimize::Optimization;
#[cfg(fuzzing)]
pub use testing::fuzzing;
