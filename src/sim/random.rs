//! Random inputs. A seed and a run's number fix its inputs, in every engine and at every vector width.
//!
//! Runs come in groups of 64 that share a generator: each word that it draws is one input bit of one instant, for all
//! of them. That would make a single run draw 64 times too much, so run 0 has a generator of its own, each of whose
//! words is one input over 64 instants.

use std::sync::Arc;

use super::generator::Generator;
use super::lanes::Lanes;
use super::steering::{Assumptions, Steering};
use super::{BLOCK, Frame, Layout};
use crate::base::model::{PortId, RelationKeeper, Strings, Type, Word};
use crate::base::support::random::Random;
use crate::base::support::{SecondaryMap, bit_length, mask};
use crate::hardware::netlist::Pin;

/// The chance that an input is present, in units of 2⁻³².
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rate(u64);

impl Rate {
    const EVEN: Self = Self(1 << 31);
    /// Each binary digit costs a random word.
    const SIGNIFICANT_BITS: u32 = 8;

    /// `None` unless `chance` is from 0 to 1.
    pub fn new(chance: f64) -> Option<Self> {
        let scaled = (chance * 2f64.powi(32)).ceil() as u64;
        let step = 1 << bit_length(scaled).saturating_sub(Self::SIGNIFICANT_BITS);
        (0.0..=1.0).contains(&chance).then(|| Self((scaled + step / 2) / step * step))
    }

    /// How many fair words [`Self::draw`] takes.
    fn digits(self) -> usize {
        32usize.saturating_sub(self.0.trailing_zeros() as usize)
    }

    /// Bits that are 1 at this rate, made from fair ones.
    #[inline(always)]
    fn draw<const WORDS: usize>(self, mut fair: impl FnMut() -> Lanes<WORDS>) -> Lanes<WORDS> {
        if self.digits() == 0 {
            return Lanes::splat(if self.0 == 0 { 0 } else { u64::MAX });
        }
        let mut bits = fair();
        for digit in self.0.trailing_zeros() + 1..32 {
            bits = if self.0 >> digit & 1 == 1 { bits | fair() } else { bits & fair() };
        }
        bits
    }
}

/// How inputs are chosen.
pub struct Dice {
    pub layout: Arc<Layout>,
    seed: u64,
    keeper: RelationKeeper,
    /// The rate of each input bit, in the order of the pins.
    rates: Vec<Rate>,
    /// Where each status is among those bits.
    status_bits: SecondaryMap<PortId, usize>,
    pub assumptions: Option<Assumptions>,
}

impl Dice {
    pub fn new(layout: Arc<Layout>, seed: u64, chosen: &[(PortId, Rate)]) -> Self {
        let (mut rates, mut status_bits) = (Vec::new(), SecondaryMap::new());
        for &(pin, channel) in &layout.inputs.pins {
            let rate = chosen.iter().rfind(|(port, _)| pin == Pin::Status(*port)).map_or(Rate::EVEN, |chosen| chosen.1);
            if let Pin::Status(port) = pin {
                status_bits[port] = rates.len();
            }
            rates.extend(std::iter::repeat_n(rate, channel.width as usize));
        }
        Self { keeper: RelationKeeper::new(&layout.interface), layout, seed, rates, status_bits, assumptions: None }
    }

    pub(super) fn bits(&self) -> usize {
        self.rates.len()
    }
}

/// The inputs of `WORDS` groups of runs, an instant at a time.
pub(super) struct Groups<'a, const WORDS: usize> {
    dice: &'a Dice,
    generator: Generator<WORDS>,
    /// The fair bits of an instant, unless every rate is even and they are the inputs themselves.
    fair: Option<Vec<Lanes<WORDS>>>,
    turns: Random,
    scratch: Vec<Lanes<WORDS>>,
}

impl<'a, const WORDS: usize> Groups<'a, WORDS> {
    pub fn new(dice: &'a Dice, first_group: u64) -> Self {
        let (is_uneven, digits) =
            (dice.rates.iter().any(|&rate| rate != Rate::EVEN), dice.rates.iter().map(|it| it.digits()));
        Self {
            dice,
            fair: is_uneven.then(|| vec![Lanes::default(); digits.sum()]),
            generator: Generator::new(dice.seed, first_group + 1),
            turns: Random::new(dice.seed),
            scratch: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn draw(&mut self, bits: &mut [Lanes<WORDS>]) {
        self.generator.fill(self.fair.as_deref_mut().unwrap_or(bits));
        if let Some(fair) = &self.fair {
            let mut fair = fair.iter();
            for (bit, rate) in bits.iter_mut().zip(&self.dice.rates) {
                *bit = rate.draw(|| *fair.next().expect("there is a word for each digit"));
            }
        }
        self.dice.keeper.repair(bits, |port| self.dice.status_bits[port], self.turns.word(), &mut self.scratch);
    }
}

/// The inputs of one run, a block at a time.
pub struct Run<'a> {
    throws: Throws<'a>,
    steering: Option<Box<Steering<'a>>>,
}

impl<'a> Run<'a> {
    pub fn new(dice: &'a Dice, number: u64) -> Self {
        let random = Random::new(dice.seed ^ Random::new(number).word());
        let steering = dice.assumptions.as_ref().map(|it| Box::new(Steering::new(it, &dice.layout, random)));
        Self { throws: Throws::new(dice, number), steering }
    }

    /// Fills a whole block, of which the caller may use less.
    pub fn draw(&mut self, frame: &mut Frame) {
        match &mut self.steering {
            Some(steering) => steering.draw(frame, &mut |frame| self.throws.draw(frame)),
            None => self.throws.draw(frame),
        }
    }
}

fn software_value(ty: Type, drawn: u64, strings: &mut Strings) -> Word {
    let real = f64::from(drawn as i16) / 64.0;
    match ty {
        Type::Float => (real as f32).to_bits().into(),
        Type::Double => real.to_bits(),
        _ => strings.intern(["", "a", "b", "c"][drawn as usize % 4]),
    }
}

/// The same with no regard for assumptions.
struct Throws<'a> {
    groups: Groups<'a, 1>,
    number: u64,
    bits: Vec<Lanes<1>>,
    scratch: Vec<u64>,
}

impl<'a> Throws<'a> {
    fn new(dice: &'a Dice, number: u64) -> Self {
        let mut groups = Groups::new(dice, number / 64);
        if number == 0 {
            groups.generator = Generator::new(dice.seed, 0);
        }
        Self { groups, number, bits: vec![Lanes::default(); dice.bits()], scratch: Vec::new() }
    }

    fn draw(&mut self, frame: &mut Frame) {
        let side = &self.groups.dice.layout.inputs;
        if self.number == 0 {
            return self.draw_by_time(frame);
        }
        for instant in 0..BLOCK {
            self.groups.draw(&mut self.bits);
            let mut own = self.bits.iter().map(|bit| bit.0[0] >> (self.number % 64) & 1);
            for &(_, channel) in &side.pins {
                frame.inputs.set(
                    channel,
                    instant,
                    (0..channel.width).zip(own.by_ref()).map(|(place, bit)| bit << place).sum(),
                );
            }
        }
    }

    fn draw_by_time(&mut self, frame: &mut Frame) {
        let Groups { dice, generator, turns, .. } = &mut self.groups;
        let (side, mut bit) = (&dice.layout.inputs, 0);
        for &(pin, channel) in &side.pins {
            if channel.width == 1 {
                frame.inputs.0[channel.offset] = dice.rates[bit].draw(|| generator.next()).0[0];
            } else {
                let words = frame.inputs.0[channel.offset..][..BLOCK].iter_mut();
                match dice.layout.interface.ports[pin.port()].ty.filter(|ty| !ty.fits_hardware()) {
                    None => words.for_each(|word| *word = generator.next().0[0] & mask(channel.width)),
                    Some(ty) => {
                        words.for_each(|word| *word = software_value(ty, generator.next().0[0], &mut frame.strings))
                    }
                }
            }
            bit += channel.width as usize;
        }
        let slot = |port: PortId| side.ports[port].status.map_or(0, |status| status.offset);
        dice.keeper.repair(&mut frame.inputs.0, slot, turns.word(), &mut self.scratch);
    }
}
