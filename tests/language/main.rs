//! The language for hardware, a feature at a time. Every engine shares the front end, so comparing engines cannot
//! check it: here each program comes with the outputs that the reference manual gives it.

#[path = "../common/mod.rs"]
mod common;
mod support;

mod arrays;
mod bits;
mod checks;
mod choices;
mod conditions;
mod emissions;
mod generics;
mod memories;
mod repetitions;
mod widths;
