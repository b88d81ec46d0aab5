//! The passes on words.

mod choices;
pub mod fields;
pub mod liveness;
pub mod operators;
pub mod storage;
