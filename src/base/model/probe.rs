//! What a simulator can show of a design's insides.

use super::{OriginId, Type};
use crate::base::support::{Name, ids};

ids!(ProbeId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ProbeKind {
    /// A local signal is present, in any incarnation.
    Signal,
    /// The value of the local signal whose probe comes just before; it counts only while that is present.
    Value(Type),
    /// Control rests at a pause when the instant begins.
    Pause,
    /// Control reaches an emission.
    Emission,
    /// A test or a delay takes one of its ways.
    Branch,
}

impl ProbeKind {
    pub fn is_in_waveforms(self) -> bool {
        matches!(self, Self::Signal | Self::Value(_) | Self::Pause)
    }

    pub fn is_in_coverage(self) -> bool {
        matches!(self, Self::Pause | Self::Emission | Self::Branch)
    }
}

#[derive(Clone, Debug)]
pub struct Probe {
    pub kind: ProbeKind,
    pub name: Name,
    pub origin: OriginId,
}

impl Probe {
    pub fn width(&self) -> u32 {
        if let ProbeKind::Value(ty) = self.kind { ty.width() } else { 1 }
    }
}
