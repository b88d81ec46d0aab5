//! What a run can be turned into. Each view takes a block at a time.

mod summary;
mod transcript;
mod vcd;
mod wave;

pub use self::summary::{coverage, summary};
pub use self::transcript::{Transcript, listing, scenario_text};
pub use self::vcd::Vcd;
pub use self::wave::Wave;
