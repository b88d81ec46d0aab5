//! Netlists as single bits, for proofs, gate counts, bit-parallel simulation and the bit-level formats.

mod aig;
mod arithmetic;
mod blast;
mod memories;

pub use aig::{Aig, Gate, Latch, Lit};
pub use blast::{Blast, Precision};
