//! Small tools that every stage uses.

pub mod cores;
pub mod limits;
pub mod names;
pub mod random;

pub use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
pub use rustc_hash::{FxHashMap as HashMap, FxHashSet as HashSet};

/// An identifier; short ones are stored inline, and all are cheap to clone.
pub type Name = smol_str::SmolStr;

/// Declares typed `u32` indices for use with [`PrimaryMap`]. The default is the first, unless they are `strict`.
macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident),* $(,)?) => {
        $crate::base::support::ids!(strict: $($(#[$doc])* #[derive(Default)] $name),*);
    };
    (strict: $($(#[$doc:meta])* $name:ident),* $(,)?) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $crate::base::support::EntityRef for $name {
            fn new(index: usize) -> Self {
                Self(index as u32)
            }

            fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}
pub(crate) use ids;

/// Runs one level of a recursion over user input, on a fresh stack segment when the current one runs low.
pub fn deep<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}

/// The low `width` bits set.
pub fn mask(width: u32) -> u64 {
    if width >= 64 { u64::MAX } else { (1 << width) - 1 }
}

/// Reads the low `width` bits as a two's complement number.
pub fn sign_extend(bits: u64, width: u32) -> i64 {
    (bits << (64 - width)) as i64 >> (64 - width)
}

/// How many bits it takes to write `value`; 0 takes none.
pub fn bit_length(value: u64) -> u32 {
    64 - value.leading_zeros()
}

/// The positions of the ones in `word`, lowest first.
pub fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        position
    })
}

/// All ones if `bit` is set, else zero.
pub fn spread(bit: bool) -> u64 {
    u64::from(bit).wrapping_neg()
}

/// Joins `items` pairwise, so that the result is as shallow as it can be.
pub fn balanced<T: Copy>(mut items: Vec<T>, mut join: impl FnMut(T, T) -> T) -> Option<T> {
    while items.len() > 1 {
        let half = items.len().div_ceil(2);
        for index in 0..half {
            let first = items[2 * index];
            items[index] = items.get(2 * index + 1).map_or(first, |&second| join(first, second));
        }
        items.truncate(half);
    }
    items.pop()
}
