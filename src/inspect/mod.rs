//! Answers about a design, for people: why a signal is present, and what the circuit costs.

pub mod explain;
pub mod report;
