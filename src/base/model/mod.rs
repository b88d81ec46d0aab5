//! The vocabulary that programs, netlists and simulators share: types, operators, ports and source places.

mod check;
mod contents;
mod interface;
mod notes;
mod operators;
mod origin;
mod probe;
mod relations;
mod types;

pub use check::{Check, CheckKind};
pub use contents::Contents;
pub use interface::{Direction, Element, Instant, Interface, Port, PortId, Relation, Trace};
pub use notes::Notes;
pub use operators::{BinaryOp, UnaryOp};
pub use origin::{Instance, InstanceId, Origin, OriginId, Origins};
pub use probe::{Probe, ProbeId, ProbeKind};
pub use relations::RelationKeeper;
pub use types::{Radix, Strings, Type, Word};
