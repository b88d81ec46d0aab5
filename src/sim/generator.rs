//! Fair random bits, in many streams at once.
#![allow(unsafe_code)]

use super::lanes::Lanes;
use crate::base::support::random::Random;

/// Doty-Humphrey's SFC64, once for each word.
pub struct Generator<const WORDS: usize> {
    state: [Lanes<WORDS>; 3],
    counter: u64,
}

impl<const WORDS: usize> Generator<WORDS> {
    pub fn new(seed: u64, first_stream: u64) -> Self {
        let mut state = [Lanes::default(); 3];
        for index in 0..WORDS {
            let mut random =
                Random::new(Random::new(seed).word() ^ Random::new(first_stream + index as u64).word().rotate_left(17));
            state.iter_mut().for_each(|part| part.0[index] = random.word());
        }
        Self { state, counter: 1 }
    }

    #[inline(always)]
    pub fn next(&mut self) -> Lanes<WORDS> {
        let ([a, b, c], mut drawn) = (&mut self.state, Lanes::default());
        for index in 0..WORDS {
            drawn.0[index] = a.0[index].wrapping_add(b.0[index]).wrapping_add(self.counter);
            a.0[index] = b.0[index] ^ b.0[index] >> 11;
            b.0[index] = c.0[index].wrapping_add(c.0[index] << 3);
            c.0[index] = c.0[index].rotate_left(24).wrapping_add(drawn.0[index]);
        }
        self.counter += 1;
        drawn
    }

    /// The same as `next` for each.
    #[inline(always)]
    pub fn fill(&mut self, all: &mut [Lanes<WORDS>]) {
        #[cfg(target_arch = "x86_64")]
        if WORDS.is_multiple_of(4) && is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has just been found to have AVX2.
            return unsafe { self.fill_with_avx2(all) };
        }
        all.iter_mut().for_each(|drawn| *drawn = self.next());
    }

    /// The compiler makes vector code of `next` at some widths and not at others, and never keeps the state in registers.
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn fill_with_avx2(&mut self, all: &mut [Lanes<WORDS>]) {
        use std::arch::x86_64::{
            __m256i, _mm256_add_epi64 as add, _mm256_or_si256 as or, _mm256_set1_epi64x as splat,
            _mm256_slli_epi64 as shift_left, _mm256_srli_epi64 as shift_right, _mm256_xor_si256 as xor,
        };
        // SAFETY: both types are 32 plain bytes, which may have any value.
        let vector = |words: [u64; 4]| unsafe { std::mem::transmute::<[u64; 4], __m256i>(words) };
        // SAFETY: likewise.
        let words = |vector: __m256i| unsafe { std::mem::transmute::<__m256i, [u64; 4]>(vector) };
        for part in 0..WORDS / 4 {
            let [mut a, mut b, mut c] = self.state.map(|whole| vector(whole.0.as_chunks().0[part]));
            let mut counter = splat(self.counter as i64);
            for lanes in all.iter_mut() {
                let drawn = add(add(a, b), counter);
                let rotated = or(shift_left::<24>(c), shift_right::<40>(c));
                (a, b, c) = (xor(b, shift_right::<11>(b)), add(c, shift_left::<3>(c)), add(rotated, drawn));
                counter = add(counter, splat(1));
                lanes.0.as_chunks_mut().0[part] = words(drawn);
            }
            for (whole, own) in self.state.iter_mut().zip([a, b, c]) {
                whole.0.as_chunks_mut().0[part] = words(own);
            }
        }
        self.counter += all.len() as u64;
    }
}
