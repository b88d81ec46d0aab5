//! The text form of a finished netlist, which `docs/formats.md` describes. Users store it, so every version that has
//! been released must keep opening.

mod read;
mod write;

pub use read::read;
pub use write::write;

use super::{Meaning, Role};
use crate::base::model::CheckKind;

const MAGIC: &str = "tickwire-netlist";
const VERSION: u64 = 1;

/// A step has its number after this.
const STEP: &str = "step-";
/// Follows the next value of a register that needs no reset.
const UNRESET: &str = "unreset";
const ROLES: [(Role, &str); 10] = [
    (Role::DownCount, "down-count"),
    (Role::Row, "row"),
    (Role::LastStep, "last-step"),
    (Role::Started, "started"),
    (Role::Pause, "pause"),
    (Role::Pre, "pre"),
    (Role::Pending, "pending"),
    (Role::Count, "count"),
    (Role::ShiftedCount, "shifted-count"),
    (Role::Data, "data"),
];
/// Whether a memory must give old data to a clocked read that meets a write, or none can.
const BYPASSES: [&str; 2] = ["old-data", "no-collision"];
const MEANINGS: [(Meaning, &str); 8] = [
    (Meaning::Reached, "reached"),
    (Meaning::Broken(CheckKind::Assertion), "assertion-fails"),
    (Meaning::Broken(CheckKind::Assumption), "assumption-fails"),
    (Meaning::Signal, "signal"),
    (Meaning::Value, "value"),
    (Meaning::Done, "done"),
    (Meaning::StandsFor, "stands-for"),
    (Meaning::SameAs, "same-as"),
];

/// Whether `text` is a netlist rather than a program.
pub fn is_netlist(text: &str) -> bool {
    text.trim_start().starts_with(MAGIC)
}
