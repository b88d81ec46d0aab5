//! What only tests and fuzzers build.

#[cfg(fuzzing)]
pub mod fuzzing;
#[cfg(test)]
mod properties;
