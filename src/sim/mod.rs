//! Simulation: sources of inputs, the engines that run instants, and views of what they do.
//!
//! All of them meet in a [`Frame`], which holds up to 64 instants at a time.

mod batch;
mod engines;
mod expectation;
mod frame;
mod lanes;
mod random;
mod scenario;
mod serial;
pub mod views;

pub use batch::{Batch, Vectors};
pub use engines::{Engine, Interp, Straight, Ternary, jit};
pub use expectation::{Case, Cases};
pub use frame::{BLOCK, Channel, Frame, Layout};
pub use random::{Dice, Rate, Run};
pub use scenario::{Item, Scenario};
pub use serial::run_serially;
