//! The period of the clock, in a unit in which its half is whole.

use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Period {
    /// Even.
    picoseconds: u64,
}

impl Default for Period {
    fn default() -> Self {
        Self { picoseconds: 10_000 }
    }
}

impl Period {
    /// Whether a tick is a nanosecond, and not a picosecond.
    pub fn is_in_nanoseconds(self) -> bool {
        self.picoseconds.is_multiple_of(2_000)
    }

    pub fn ticks(self) -> u64 {
        if self.is_in_nanoseconds() { self.picoseconds / 1_000 } else { self.picoseconds }
    }
}

impl FromStr for Period {
    type Err = &'static str;

    /// A time, which is in nanoseconds if it has no unit, or a frequency.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const WANTED: &str = "write a time from 2ps to 1000s, such as `20ns`, or a frequency, such as `12MHz`";
        let digits = text.trim_end_matches(char::is_alphabetic);
        let number: f64 = digits.trim().parse().map_err(|_| WANTED)?;
        let picoseconds = match text[digits.len()..].to_lowercase().as_str() {
            "ps" => number,
            "ns" | "" => number * 1e3,
            "us" | "µs" | "μs" => number * 1e6,
            "ms" => number * 1e9,
            "s" => number * 1e12,
            "hz" => 1e12 / number,
            "khz" => 1e9 / number,
            "mhz" => 1e6 / number,
            "ghz" => 1e3 / number,
            _ => return Err(WANTED),
        };
        (2.0..=1e15)
            .contains(&picoseconds)
            .then(|| Self { picoseconds: 2 * (picoseconds / 2.0).round() as u64 })
            .ok_or(WANTED)
    }
}
