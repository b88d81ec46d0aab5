//! Completion codes: how a statement leaves an instant.

use smallvec::SmallVec;

use super::TrapId;

/// Ordered so that a parallel completes with the greatest code of its branches. An exit names its trap instead of
/// counting levels; that works because a trap is numbered before those inside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Completion(u32);

impl Completion {
    pub const TERMINATE: Self = Self(0);
    pub const PAUSE: Self = Self(1);

    pub fn exit(trap: TrapId) -> Self {
        Self(u32::MAX - trap.0)
    }

    pub fn is_exit(self) -> bool {
        self > Self::PAUSE
    }

    /// The code as seen from outside `trap` (↓ in the papers).
    pub fn caught_by(self, trap: TrapId) -> Self {
        if self == Self::exit(trap) { Self::TERMINATE } else { self }
    }
}

/// A sorted set of completion codes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Codes(SmallVec<[Completion; 4]>);

impl Codes {
    pub fn of(code: Completion) -> Self {
        Self(smallvec::smallvec![code])
    }

    pub fn iter(&self) -> impl Iterator<Item = Completion> + '_ {
        self.0.iter().copied()
    }

    pub fn contains(&self, code: Completion) -> bool {
        self.0.binary_search(&code).is_ok()
    }

    pub fn terminates(&self) -> bool {
        self.least() == Some(Completion::TERMINATE)
    }

    pub fn least(&self) -> Option<Completion> {
        self.0.first().copied()
    }

    pub fn set(&mut self, code: Completion, member: bool) {
        match (self.0.binary_search(&code), member) {
            (Err(at), true) => self.0.insert(at, code),
            (Ok(at), false) => drop(self.0.remove(at)),
            _ => {}
        }
    }

    pub fn add_all(&mut self, other: &Self) {
        other.iter().for_each(|code| self.set(code, true));
    }

    /// Replaces termination, if it is in the set, by the codes of what comes next.
    pub fn follow_with(&mut self, next: &Self) {
        if self.terminates() {
            self.0.remove(0);
            self.add_all(next);
        }
    }

    pub fn caught_by(&self, trap: TrapId) -> Self {
        let mut outside = self.clone();
        if self.contains(Completion::exit(trap)) {
            outside.set(Completion::exit(trap), false);
            outside.set(Completion::TERMINATE, true);
        }
        outside
    }

    /// The codes of a parallel of two branches: every maximum of one code from each.
    pub fn beside(&self, other: &Self) -> Self {
        let (Some(a), Some(b)) = (self.least(), other.least()) else { return Self::default() };
        let mut codes = self.clone();
        codes.add_all(other);
        codes.0.retain(|code| *code >= a.max(b));
        codes
    }
}
