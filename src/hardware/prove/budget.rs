//! Work that a proof may still do, in steps: a propagation in the SAT solver, or a few gates simulated.

use std::sync::atomic::{AtomicBool, Ordering};

/// Simulating this many gates, for 64 runs at once, costs about as much as one step of the SAT solver.
const GATES_PER_STEP: usize = 16;

pub struct Budget<'a> {
    left: u64,
    /// Told of each amount spent.
    progress: &'a dyn Fn(u64),
    /// Once it is set, nothing is left.
    cancelled: Option<&'a AtomicBool>,
}

/// The budget ran out.
#[derive(Debug)]
pub struct Exhausted;

impl<'a> Budget<'a> {
    pub fn new(steps: u64, progress: &'a dyn Fn(u64)) -> Self {
        Self { left: steps, progress, cancelled: None }
    }

    pub fn until(self, cancelled: &'a AtomicBool) -> Self {
        Self { cancelled: Some(cancelled), ..self }
    }

    pub fn silent(steps: u64) -> Self {
        Self::new(steps, &|_| {})
    }

    pub fn left(&self) -> u64 {
        self.left
    }

    pub fn spend(&mut self, steps: u64) -> Result<(), Exhausted> {
        (self.progress)(steps.min(self.left));
        let is_cancelled = self.cancelled.is_some_and(|cancelled| cancelled.load(Ordering::Relaxed));
        self.left = if is_cancelled { 0 } else { self.left.saturating_sub(steps) };
        if self.left == 0 { Err(Exhausted) } else { Ok(()) }
    }

    pub fn spend_on_gates(&mut self, gates: usize) -> Result<(), Exhausted> {
        self.spend(1 + (gates / GATES_PER_STEP) as u64)
    }

    /// Gives `work` at most `steps` of what is left.
    pub fn share<T>(&mut self, steps: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        let reserved = self.left.saturating_sub(steps);
        self.left -= reserved;
        let result = work(self);
        self.left += reserved;
        result
    }
}
