//! What a run can be turned into. Each view takes a block at a time.

#[cfg(feature = "cli")]
mod dump;
mod shown;
mod summary;
mod transcript;
mod wave;

#[cfg(feature = "cli")]
pub use self::dump::{Dump, Fst, Period, Vcd};
pub use self::shown::Patterns;
pub use self::summary::{coverage, pauses_reached, summary};
pub use self::transcript::{Style, Transcript, listing, scenario_text};
pub use self::wave::Wave;
