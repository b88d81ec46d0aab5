//! Computes an instant of a batch with AVX2 code, which keeps most values in registers.
//!
//! The code is five kinds of instruction in a straight line, and is assembled here. Through Cranelift, whose vectors have
//! only 128 bits, it ran at little more than half the speed.
#![allow(unsafe_code)]

mod assembler;
mod operations;

use super::Vectors;
use super::machine::Machine;
use crate::sim::lanes::Lanes;
use crate::sim::native::Function;

const VECTOR_BYTES: usize = 32;

pub struct Compiled {
    function: Function,
    slot_bytes: usize,
    /// A bank is lengthened by a slot for zero, and those for values that must leave their registers.
    pub bank_length: usize,
}

impl Compiled {
    /// For `Lanes` of so many words. `None` without AVX2, or where functions are not called as in System V.
    pub fn new(machine: &Machine, words: usize) -> Option<Self> {
        if !cfg!(unix) || !Vectors::Avx2.is_available() {
            return None;
        }
        let slot_bytes = 8 * words;
        let (code, bank_length) = assembler::assemble(&operations::of(machine), slot_bytes);
        Some(Self { function: Function::from_bytes(&code)?, slot_bytes, bank_length })
    }

    #[inline(always)]
    pub fn step<const WORDS: usize>(&self, now: &mut [Lanes<WORDS>], next: &mut [Lanes<WORDS>]) {
        assert!(size_of::<Lanes<WORDS>>() == self.slot_bytes && now.len().min(next.len()) >= self.bank_length);
        let [now, next] = [now, next].map(|bank| bank.as_mut_ptr() as u64);
        for part in (0..self.slot_bytes as u64).step_by(VECTOR_BYTES) {
            // SAFETY: the code touches one vector in each slot of the two banks, whose size and length are checked above.
            unsafe { self.function.call([now + part, next + part, 0, 0, 0, 0]) };
        }
    }
}
