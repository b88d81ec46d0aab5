//! Sets of completion codes as single numbers, since every statement of every round gives one.

use crate::language::kernel::{Codes, Completion, TrapId};

/// A set with no exit is a bit for terminating and one for pausing. Any other is an index into [`CodeSets`], after those.
#[derive(Clone, Copy, PartialEq)]
pub struct CodeSet(u32);

const PLAIN_SETS: u32 = 4;

impl CodeSet {
    pub const TERMINATE: Self = Self(1);
    pub const PAUSE: Self = Self(2);

    fn is_plain(self) -> bool {
        self.0 < PLAIN_SETS
    }
}

/// The sets of a round that have an exit.
#[derive(Default)]
pub struct CodeSets(Vec<Codes>);

impl CodeSets {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    fn pack(&mut self, codes: Codes) -> CodeSet {
        if codes.iter().any(Completion::is_exit) {
            self.0.push(codes);
            return CodeSet(PLAIN_SETS + self.0.len() as u32 - 1);
        }
        CodeSet(u32::from(codes.terminates()) | u32::from(codes.contains(Completion::PAUSE)) << 1)
    }

    fn unpack(&self, set: CodeSet) -> Codes {
        let mut codes = Codes::default();
        if set.is_plain() {
            codes.set(Completion::TERMINATE, set.0 & CodeSet::TERMINATE.0 != 0);
            codes.set(Completion::PAUSE, set.0 & CodeSet::PAUSE.0 != 0);
        } else {
            codes.add_all(&self.0[(set.0 - PLAIN_SETS) as usize]);
        }
        codes
    }

    #[cold]
    fn combine(&mut self, a: CodeSet, b: CodeSet, operation: fn(&mut Codes, &Codes)) -> CodeSet {
        let mut codes = self.unpack(a);
        operation(&mut codes, &self.unpack(b));
        self.pack(codes)
    }

    pub fn exit(&mut self, trap: TrapId) -> CodeSet {
        self.pack(Codes::of(Completion::exit(trap)))
    }

    pub fn terminates(&self, set: CodeSet) -> bool {
        if set.is_plain() { set.0 & CodeSet::TERMINATE.0 != 0 } else { self.unpack(set).terminates() }
    }

    pub fn has_only_exits(&self, set: CodeSet) -> bool {
        !set.is_plain() && self.unpack(set).iter().all(Completion::is_exit)
    }

    pub fn either(&mut self, a: CodeSet, b: CodeSet) -> CodeSet {
        if a.is_plain() && b.is_plain() { CodeSet(a.0 | b.0) } else { self.combine(a, b, Codes::add_all) }
    }

    /// `first` can terminate, and then comes `next`.
    pub fn in_turn(&mut self, first: CodeSet, next: CodeSet) -> CodeSet {
        match first {
            CodeSet::TERMINATE => next,
            _ if first.is_plain() => self.either(CodeSet::PAUSE, next),
            _ => self.combine(first, next, Codes::follow_with),
        }
    }

    /// Two branches terminate if both do, and pause if either does.
    pub fn beside(&mut self, a: CodeSet, b: CodeSet) -> CodeSet {
        if a.is_plain() && b.is_plain() {
            return CodeSet(a.0 & b.0 & CodeSet::TERMINATE.0 | (a.0 | b.0) & CodeSet::PAUSE.0);
        }
        self.combine(a, b, |a, b| *a = a.beside(b))
    }

    pub fn caught_by(&mut self, set: CodeSet, trap: TrapId) -> CodeSet {
        if set.is_plain() { set } else { self.pack(self.unpack(set).caught_by(trap)) }
    }
}
