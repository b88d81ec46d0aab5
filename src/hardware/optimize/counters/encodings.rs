//! Ways to count from zero to a constant. A count only has to tell its last state from those before it, so it need
//! not be a number: a shift register steps with one LUT or none, where an adder takes one for each bit.

use crate::base::support::{HashSet, bit_length, mask, ones};
use crate::hardware::netlist::{Builder, Net, Operator, Role};

/// Longer counts stay binary. An equivalence checker must walk through every state of a shifted one.
pub const LONGEST_SHIFTED: u64 = 1023;
/// Flip-flops that may be spent beyond those of a binary counter.
const SPARE_BITS: u32 = 2;

#[derive(Clone, Copy)]
enum Kind {
    Binary,
    /// Shifts in the inverse of the parity of these bits. With none it fills with ones, with the top one it is a
    /// Johnson counter, and with two it is a linear feedback shift register.
    Shifted {
        taps: u64,
    },
}

pub struct Encoding {
    pub width: u32,
    kind: Kind,
    /// If it is shifted, its states in their order.
    states: Vec<u64>,
}

impl Encoding {
    /// `lasts` is sorted.
    pub fn cheapest(lasts: &[u64]) -> Self {
        let longest = lasts.last().copied().unwrap_or(1);
        let width = bit_length(longest);
        let binary = Self { width, kind: Kind::Binary, states: Vec::new() };
        if longest > LONGEST_SHIFTED {
            return binary;
        }
        let shifted = (width..=width + SPARE_BITS).flat_map(|width| {
            let top = 1 << (width - 1);
            let with_top = [0].into_iter().chain((0..width - 1).map(|tap| 1 << tap)).map(move |other| top | other);
            [0].into_iter().chain(with_top).filter_map(move |taps| Self::shifted(width, taps, longest))
        });
        shifted.chain([binary]).min_by_key(|it| it.cost(lasts)).expect("there is the binary one")
    }

    /// `None` if a state comes twice before the longest count is over.
    fn shifted(width: u32, taps: u64, longest: u64) -> Option<Self> {
        let successor =
            |state: &u64| Some((state << 1 | u64::from((state & taps).count_ones().is_multiple_of(2))) & mask(width));
        let mut seen = HashSet::default();
        let states = std::iter::successors(Some(0), successor).take(longest as usize + 1);
        let states: Vec<u64> = states.map(|state| seen.insert(state).then_some(state)).collect::<Option<_>>()?;
        Some(Self { width, kind: Kind::Shifted { taps }, states })
    }

    /// The bits that tell the state after `steps` from all those before it, and what they then are.
    fn decoder(&self, steps: u64) -> (u64, u64) {
        // Counting up, the ones of a number are first all set at that number.
        let Some(&state) = self.states.get(steps as usize) else { return (steps, steps) };
        let mut alike: Vec<u64> = self.states[..steps as usize].iter().map(|earlier| earlier ^ state).collect();
        let mut bits = 0;
        while !alike.is_empty() {
            let told_apart = |bit: &u32| alike.iter().filter(|&&difference| difference >> bit & 1 == 1).count();
            bits |= 1 << (0..self.width).max_by_key(told_apart).expect("a counter has a bit");
            alike.retain(|difference| difference & bits == 0);
        }
        (bits, state & bits)
    }

    pub fn decoded_bits(&self, steps: u64) -> u32 {
        self.decoder(steps).0.count_ones()
    }

    /// In twelfths of a LUT: each further bit to decode takes a third of one, and a flip-flop a little.
    fn cost(&self, lasts: &[u64]) -> u32 {
        let stepping = match self.kind {
            Kind::Binary => self.width,
            Kind::Shifted { taps } => u32::from(taps != 0),
        };
        12 * stepping + 4 * lasts.iter().map(|&last| self.decoded_bits(last)).sum::<u32>() + self.width
    }

    pub fn role(&self) -> Role {
        if matches!(self.kind, Kind::Binary) || self.width == 1 { Role::Count } else { Role::ShiftedCount }
    }

    pub fn successor(&self, builder: &mut Builder, value: Net) -> Net {
        let Kind::Shifted { taps } = self.kind else { return builder.with_constant(Operator::Add, value, 1) };
        let parity = ones(taps).fold(Net::FALSE, |parity, tap| {
            let bit = builder.slice(value, tap as u32, 1);
            builder.binary(Operator::Xor, parity, bit)
        });
        let fed_back = builder.not(parity);
        if self.width == 1 {
            return fed_back;
        }
        let kept = builder.slice(value, 0, self.width - 1);
        builder.binary(Operator::Concat, kept, fed_back)
    }

    pub fn has_reached(&self, builder: &mut Builder, value: Net, steps: u64) -> Net {
        let (bits, pattern) = self.decoder(steps);
        if bits.count_ones() > 3 {
            let seen = builder.with_constant(Operator::And, value, bits);
            return builder.with_constant(Operator::Equal, seen, pattern);
        }
        // A few bits can share a LUT with what reads them.
        let literal = |place: usize| {
            let bit = builder.slice(value, place as u32, 1);
            if pattern >> place & 1 == 1 { bit } else { builder.not(bit) }
        };
        let literals: Vec<Net> = ones(bits).map(literal).collect();
        builder.all(literals)
    }
}
