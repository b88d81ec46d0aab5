//! Types, and how a value of each is held, written and read.

use std::fmt;

use crate::base::support::names::without_separators;
use crate::base::support::{HashMap, Name, mask, sign_extend};

/// A value whose type is known from elsewhere. Integers are extended to 64 bits by their sign, reals are their
/// bits, and strings are indices in [`Strings`]. Zero is the default value of every type.
pub type Word = u64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Boolean,
    /// 32 bits, signed. Unlike `signed<[32]>`, its operations wrap at 32 bits.
    Integer,
    Sized {
        signed: bool,
        width: u32,
    },
    Float,
    Double,
    String,
    /// A host type left undefined, by its index among the program's: 32 bits with no arithmetic.
    Host(u32),
}

/// The base in which integers are shown.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Radix {
    #[default]
    Dec,
    Hex,
    Bin,
}

impl Type {
    pub const SIGNED_64: Self = Self::Sized { signed: true, width: 64 };
    pub const UNSIGNED_64: Self = Self::Sized { signed: false, width: 64 };

    pub fn unsigned(width: u32) -> Self {
        Self::Sized { signed: false, width }
    }

    /// The narrowest unsigned type that holds `most`.
    pub fn holding(most: u64) -> Self {
        Self::unsigned(most.max(1).ilog2() + 1)
    }

    pub fn named(name: &str) -> Option<Self> {
        [Self::Boolean, Self::Integer, Self::Float, Self::Double, Self::String]
            .into_iter()
            .find(|ty| ty.to_string() == name)
    }

    pub fn width(self) -> u32 {
        match self {
            Self::Boolean => 1,
            Self::Integer | Self::Host(_) | Self::Float => 32,
            Self::Sized { width, .. } => width,
            Self::Double | Self::String => 64,
        }
    }

    pub fn is_signed(self) -> bool {
        matches!(self, Self::Integer | Self::Sized { signed: true, .. })
    }

    pub fn is_integer(self) -> bool {
        matches!(self, Self::Integer | Self::Sized { .. })
    }

    pub fn is_real(self) -> bool {
        matches!(self, Self::Float | Self::Double)
    }

    pub fn fits_hardware(self) -> bool {
        !self.is_real() && self != Self::String
    }

    /// Whether a value of type `other` may be stored in this type.
    pub fn accepts(self, other: Self) -> bool {
        self == other || self.is_integer() && other.is_integer()
    }

    /// The type in which an operation on two integer types is done.
    pub fn common(self, other: Self) -> Self {
        match (self, other) {
            (Self::Integer, Self::Integer) => Self::Integer,
            (Self::UNSIGNED_64, _) | (_, Self::UNSIGNED_64) => Self::UNSIGNED_64,
            _ => Self::SIGNED_64,
        }
    }

    pub fn wrap(self, word: Word) -> Word {
        if self.is_signed() { sign_extend(word, self.width()) as Word } else { word & mask(self.width()) }
    }

    /// The number that a word of this integer type stands for.
    pub fn number(self, word: Word) -> i128 {
        if self.is_signed() { (word as i64).into() } else { word.into() }
    }

    pub fn range(self) -> std::ops::RangeInclusive<i128> {
        let width = self.width();
        if self.is_signed() { -(1 << (width - 1))..=(1 << (width - 1)) - 1 } else { 0..=(1 << width) - 1 }
    }

    /// The value as a scenario or a transcript writes it.
    pub fn show(self, word: Word, strings: &Strings) -> String {
        self.show_in(Radix::Dec, word, strings)
    }

    pub fn show_in(self, radix: Radix, word: Word, strings: &Strings) -> String {
        let (sign, magnitude) = (if self.number(word) < 0 { "-" } else { "" }, self.number(word).unsigned_abs());
        // An `integer` is seldom meant as 32 bits.
        let bits = if self == Self::Integer { 1 } else { self.width() as usize };
        match self {
            Self::Boolean => (word != 0).to_string(),
            Self::Float => format!("{:?}", f32::from_bits(word as u32)),
            Self::Double => format!("{:?}", f64::from_bits(word)),
            Self::String => format!("\"{}\"", strings.text(word).replace('"', "\"\"")),
            _ if radix == Radix::Hex => format!("{sign}0x{magnitude:00$X}", bits.div_ceil(4)),
            _ if radix == Radix::Bin => format!("{sign}0b{magnitude:0bits$b}"),
            _ => self.number(word).to_string(),
        }
    }

    /// Reads a value, without its quotes. The error says what was wanted.
    pub fn read(self, text: &str, strings: &mut Strings) -> Result<Word, String> {
        let trimmed = text.trim();
        let real = trimmed.strip_suffix(['f', 'F']).filter(|digits| !digits.ends_with(['n', 'N'])).unwrap_or(trimmed);
        match self {
            Self::String => Ok(strings.intern(text)),
            Self::Boolean => match trimmed.to_ascii_lowercase().as_str() {
                "true" | "1" => Ok(1),
                "false" | "0" => Ok(0),
                _ => Err("`true` or `false`".into()),
            },
            Self::Float => real.parse::<f32>().map(|x| x.to_bits().into()).map_err(|_| "a number such as 2.5".into()),
            Self::Double => real.parse::<f64>().map(f64::to_bits).map_err(|_| "a number such as 2.5".into()),
            _ => read_integer(trimmed)
                .filter(|number| self.range().contains(number))
                .map(|number| number as Word)
                .ok_or_else(|| format!("a whole number from {} to {}", self.range().start(), self.range().end())),
        }
    }
}

fn read_integer(text: &str) -> Option<i128> {
    let (sign, magnitude) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
    let (digits, radix) = match magnitude.get(..2) {
        Some("0x" | "0X") => (&magnitude[2..], 16),
        Some("0b" | "0B") => (&magnitude[2..], 2),
        _ => (magnitude, 10),
    };
    u64::from_str_radix(&without_separators(digits)?, radix).ok().map(|magnitude| sign * i128::from(magnitude))
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Boolean => f.write_str("boolean"),
            Self::Integer => f.write_str("integer"),
            Self::Sized { signed, width } => write!(f, "{}signed<[{width}]>", if signed { "" } else { "un" }),
            Self::Float => f.write_str("float"),
            Self::Double => f.write_str("double"),
            Self::String => f.write_str("string"),
            Self::Host(_) => f.write_str("host"),
        }
    }
}

/// Interned strings, so that equal strings are equal words. The empty string is 0.
#[derive(Clone, Debug, Default)]
pub struct Strings {
    texts: Vec<Name>,
    words: HashMap<Name, Word>,
}

impl Strings {
    pub fn intern(&mut self, text: &str) -> Word {
        if text.is_empty() {
            return 0;
        }
        *self.words.entry(text.into()).or_insert_with(|| {
            self.texts.push(text.into());
            self.texts.len() as Word
        })
    }

    pub fn text(&self, word: Word) -> &str {
        word.checked_sub(1).map_or("", |index| &self.texts[index as usize])
    }
}
