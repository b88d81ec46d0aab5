//! Netlists, and all that is done to them. It knows nothing of statements, so it serves a netlist read from text too.

pub mod causality;
pub mod emit;
pub mod logic;
pub mod memories;
pub mod netlist;
pub mod optimize;
pub mod prove;
