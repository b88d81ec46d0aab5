//! Several words handled as one. The loops are plain, so that the compiler turns them into whatever vector
//! instructions the calling function is compiled for.

use std::ops::{BitAnd, BitOr, BitXor, Not};

#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Lanes<const WORDS: usize>(pub [u64; WORDS]);

impl<const WORDS: usize> Lanes<WORDS> {
    #[inline(always)]
    pub fn splat(word: u64) -> Self {
        Self([word; WORDS])
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        self.0.iter().fold(0, |all, word| all | word) != 0
    }

    /// Counted from the lowest bit of the first word.
    pub fn trailing_zeros(self) -> u64 {
        let empty = self.0.iter().take_while(|&&word| word == 0).count();
        64 * empty as u64 + self.0.get(empty).map_or(0, |word| word.trailing_zeros().into())
    }

    #[inline(always)]
    pub fn count_ones(self) -> u64 {
        self.0.iter().map(|word| u64::from(word.count_ones())).sum()
    }
}

impl<const WORDS: usize> Default for Lanes<WORDS> {
    #[inline(always)]
    fn default() -> Self {
        Self::splat(0)
    }
}

macro_rules! wordwise {
    ($($trait:ident $method:ident),*) => {$(
        impl<const WORDS: usize> $trait for Lanes<WORDS> {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for index in 0..WORDS {
                    self.0[index] = self.0[index].$method(other.0[index]);
                }
                self
            }
        }
    )*};
}
wordwise!(BitAnd bitand, BitOr bitor, BitXor bitxor);

impl<const WORDS: usize> Not for Lanes<WORDS> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ Self::splat(u64::MAX)
    }
}
