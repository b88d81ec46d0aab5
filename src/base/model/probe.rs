//! What a simulator can show of a design's insides.

use std::sync::Arc;

use super::{OriginId, Type};
use crate::base::support::{Name, ids};

ids!(ProbeId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ProbeKind {
    /// A local signal is present, in any incarnation.
    Signal,
    /// A value of the last local signal or write before it, which counts only while that is 1.
    Value(Type),
    /// Control rests at a pause when the instant begins.
    Pause,
    /// What a variable holds at the end of the instant. Outside its scope it keeps its last value.
    Variable(Type),
    /// How many occurrences a count still waits for when the instant begins; 0 if it is not running.
    Count(Type),
    /// At which of its pauses a thread rests when the instant begins, counted from 1; 0 if at none.
    Thread,
    /// A statement writes a memory. Its address and its data follow, as values.
    Write,
    /// What a word of a memory holds when the instant begins.
    Word(Type),
    /// Control reaches an emission.
    Emission,
    /// A test or a delay takes one of its ways.
    Branch,
}

impl ProbeKind {
    pub fn is_in_waveforms(self) -> bool {
        !matches!(self, Self::Emission | Self::Branch)
    }

    /// `None` for a single bit, and for a thread.
    pub fn ty(self) -> Option<Type> {
        match self {
            Self::Value(ty) | Self::Variable(ty) | Self::Count(ty) | Self::Word(ty) => Some(ty),
            _ => None,
        }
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
    /// For a thread, the text of each value.
    pub places: Arc<[Name]>,
}

impl Probe {
    pub fn new(kind: ProbeKind, name: Name, origin: OriginId) -> Self {
        Self { kind, name, origin, places: Arc::default() }
    }

    pub fn width(&self) -> u32 {
        let most_places = Type::holding(self.places.len().saturating_sub(1) as u64);
        self.kind.ty().unwrap_or(most_places).width()
    }
}
