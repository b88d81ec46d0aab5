//! What the program's text says of its states: which pauses exclude each other, and which threads never end.

use std::collections::BTreeMap;
use std::ops::Not;

use super::Register;
use crate::base::support::{PrimaryMap, balanced, ids};

ids!(Position);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PartKind {
    /// Active when the register that stands here is 1.
    Pause,
    /// The first instant.
    Start,
    /// At most one child is active.
    Exclusive,
    /// Any of the children may be active.
    Concurrent,
    /// Its one child is active whenever its parent is, or always if it is the root.
    Endless,
    /// The count that stands here matters only while its one child is active.
    Count,
}

pub struct Part {
    pub kind: PartKind,
    pub children: Vec<Position>,
    parent: Option<Position>,
}

/// A tree in which children come before their parents. It is empty for a netlist that was read from text.
#[derive(Default)]
pub struct Structure {
    pub parts: PrimaryMap<Position, Part>,
}

/// Flip-flops of which at most one is 1.
#[derive(Clone, Copy, Default)]
pub struct Markers {
    pub count: usize,
    /// Whether one of them is 1 whenever their scope is active.
    pub are_exhaustive: bool,
}

/// What some registers say of a part: something that implies that it is active, and whether the converse holds too.
#[derive(Clone, Copy)]
struct Activity<T> {
    kind: PartKind,
    implied_by: T,
    is_exact: bool,
}

impl Structure {
    pub fn add(&mut self, kind: PartKind, children: Vec<Position>) -> Position {
        let position = self.parts.next_key();
        children.iter().for_each(|&child| self.parts[child].parent = Some(position));
        self.parts.push(Part { kind, children, parent: None })
    }

    /// The same tree with flip-flops beside some counts, which are 1 only while the scope of their count is active.
    /// Gives the new place of each old part, and those of the flip-flops.
    pub fn with_markers(
        &self,
        markers: impl Fn(Position) -> Markers,
    ) -> (Self, PrimaryMap<Position, (Position, Vec<Position>)>) {
        let (mut tree, mut places) = (Self::default(), PrimaryMap::<Position, (Position, Vec<Position>)>::new());
        for (position, part) in self.parts.iter() {
            let mut children: Vec<Position> = part.children.iter().map(|&child| places[child].0).collect();
            let Markers { count, are_exhaustive } = markers(position);
            let own: Vec<Position> = (0..count).map(|_| tree.add(PartKind::Pause, Vec::new())).collect();
            if count > 0 {
                let (scope, one) = (tree.add(PartKind::Endless, children), tree.add(PartKind::Exclusive, own.clone()));
                let beside = if are_exhaustive { tree.add(PartKind::Endless, vec![one]) } else { one };
                children = vec![tree.add(PartKind::Concurrent, vec![scope, beside])];
            }
            places.push((tree.add(part.kind, children), own));
        }
        (tree, places)
    }

    pub fn are_exclusive(&self, mut a: Position, mut b: Position) -> bool {
        while a != b {
            let lower = if a < b { &mut a } else { &mut b };
            let Some(parent) = self.parts[*lower].parent else { return false };
            *lower = parent;
        }
        self.parts[a].kind == PartKind::Exclusive
    }

    /// What holds of the given registers in every reachable state, in any logic that has `!` and `or`.
    pub fn facts<'a, T: Copy + Not<Output = T>>(
        &self,
        registers: impl IntoIterator<Item = (&'a Register, T)>,
        mut or: impl FnMut(T, T) -> T,
    ) -> Vec<T> {
        let (mut facts, mut pending) = (Vec::new(), BTreeMap::<Position, Vec<Activity<T>>>::new());
        for (register, value) in registers {
            let kind = register.position.map(|position| (position, self.parts[position].kind));
            if let Some((position, kind @ (PartKind::Pause | PartKind::Start))) = kind {
                let implied_by = if kind == PartKind::Start { !value } else { value };
                pending.insert(position, vec![Activity { kind, implied_by, is_exact: true }]);
            }
        }
        while let Some((position, known)) = pending.pop_first() {
            let Part { kind, ref children, parent } = self.parts[position];
            let any = balanced(known.iter().map(|child| child.implied_by).collect(), |a, b| {
                facts.extend((kind == PartKind::Exclusive).then(|| or(!a, !b)));
                or(a, b)
            });
            let Some(implied_by) = any else { continue };
            let mut endless = known.iter().filter(|child| child.kind == PartKind::Endless && child.is_exact);
            facts.extend(endless.clone().filter(|_| known.len() > 1).map(|child| or(!implied_by, child.implied_by)));
            // One endless thread tells whether its parallel is active, though another, such as an observer, is gone.
            let is_exact =
                endless.next().is_some() || known.len() >= children.len() && known.iter().all(|child| child.is_exact);
            match parent {
                Some(parent) => pending.entry(parent).or_default().push(Activity { kind, implied_by, is_exact }),
                None => facts.extend((kind == PartKind::Endless && is_exact).then_some(implied_by)),
            }
        }
        facts
    }
}
