//! Simulation: sources of inputs, the engines that run instants, and views of what they do.
//!
//! All of them meet in a [`Frame`], which holds up to 64 instants at a time.

mod batch;
mod engines;
mod expectation;
mod frame;
mod generator;
mod lanes;
#[cfg(feature = "jit")]
mod native;
mod random;
mod scenario;
mod serial;
mod steering;
pub mod views;

pub use batch::{Batch, Finding, Vectors};
pub use engines::{Checked, Engine, Interp, Straight, Ternary, jit};
pub use expectation::{Case, Cases, check_block};
pub use frame::{BLOCK, Channel, Frame, Layout};
pub use random::{Dice, Rate, Run};
pub use scenario::{Item, Scenario};
pub use serial::run_serially;
pub use steering::Assumptions;
