//! What only tests and fuzzers build.

mod formatting;
#[cfg(fuzzing)]
pub mod fuzzing;
#[cfg(test)]
mod properties;
