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
    /// For each last step: the bits to look at, and what they then are.
    decoders: Vec<(u64, u64, u64)>,
}

impl Encoding {
    /// `lasts` is sorted.
    pub fn cheapest(lasts: &[u64]) -> Self {
        let longest = lasts.last().copied().unwrap_or(1);
        let width = bit_length(longest);
        // Counting up, the ones of a number are first all set at that number.
        let binary =
            Self { width, kind: Kind::Binary, decoders: lasts.iter().map(|&last| (last, last, last)).collect() };
        if longest > LONGEST_SHIFTED {
            return binary;
        }
        let shifted = (width..=width + SPARE_BITS).flat_map(|width| {
            let top = 1 << (width - 1);
            let with_top = [0].into_iter().chain((0..width - 1).map(|tap| 1 << tap)).map(move |other| top | other);
            [0].into_iter().chain(with_top).filter_map(move |taps| Self::shifted(width, taps, lasts))
        });
        shifted.min_by_key(Self::cost).filter(|it| it.cost() <= binary.cost()).unwrap_or(binary)
    }

    /// `None` if a state comes twice before the longest count is over.
    fn shifted(width: u32, taps: u64, lasts: &[u64]) -> Option<Self> {
        let successor =
            |state: &u64| Some((state << 1 | u64::from((state & taps).count_ones().is_multiple_of(2))) & mask(width));
        let mut seen = HashSet::default();
        let states = std::iter::successors(Some(0), successor).take(*lasts.last()? as usize + 1);
        let states: Vec<u64> = states.map(|state| seen.insert(state).then_some(state)).collect::<Option<_>>()?;
        let decoder = |&last: &u64| {
            let (state, mut bits) = (states[last as usize], 0);
            let mut alike: Vec<u64> = states[..last as usize].iter().map(|earlier| earlier ^ state).collect();
            while !alike.is_empty() {
                let best =
                    (0..width).max_by_key(|bit| alike.iter().filter(|&&difference| difference >> bit & 1 == 1).count());
                bits |= 1 << best.unwrap_or(0);
                alike.retain(|difference| difference & bits == 0);
            }
            (last, bits, state & bits)
        };
        Some(Self { width, kind: Kind::Shifted { taps }, decoders: lasts.iter().map(decoder).collect() })
    }

    /// In twelfths of a LUT: each further bit to decode takes a third of one, and a flip-flop a little.
    fn cost(&self) -> u32 {
        let stepping = match self.kind {
            Kind::Binary => self.width,
            Kind::Shifted { taps } => u32::from(taps != 0),
        };
        12 * stepping + 4 * self.decoders.iter().map(|(_, bits, _)| bits.count_ones()).sum::<u32>() + self.width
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

    pub fn has_reached(&self, builder: &mut Builder, value: Net, last: u64) -> Net {
        let (_, bits, pattern) = self.decoders[self.decoders.partition_point(|decoder| decoder.0 < last)];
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
