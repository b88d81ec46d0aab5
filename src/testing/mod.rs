//! What only tests and fuzzers build.

mod formatting;
pub mod fuzzing;
#[cfg(test)]
mod properties;
