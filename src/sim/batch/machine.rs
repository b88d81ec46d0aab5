//! A design as single gates between two banks of vectors: one for this instant, and one for the next.

use crate::hardware::logic::{Aig, Lit};

/// A bank holds the inputs, then the latches, and then what was counted in the instant before.
pub struct Machine {
    pub aig: Aig,
    /// Whether each gate is needed.
    pub live: Vec<bool>,
    /// The inputs and the latches.
    pub sources: Vec<Lit>,
    /// What the next bank gets after its inputs.
    pub sinks: Vec<Lit>,
    /// Of each latch.
    pub initial: Vec<bool>,
}

impl Machine {
    pub fn new(aig: Aig, counted: Vec<Lit>) -> Self {
        let live = aig.cone(counted.iter().copied(), true);
        let latches = || aig.latches.iter().filter(|latch| live[latch.output.gate()]);
        let sources = aig.inputs.iter().copied().chain(latches().map(|latch| latch.output)).collect();
        let sinks = latches().map(|latch| latch.next).chain(counted).collect();
        let initial = latches().map(|latch| latch.initial).collect();
        Self { aig, live, sources, sinks, initial }
    }

    pub fn inputs(&self) -> usize {
        self.aig.inputs.len()
    }

    pub fn bank_length(&self) -> usize {
        self.inputs() + self.sinks.len()
    }
}
