//! What the program's text says of its states: which pauses exclude each other, and which threads never end.

use crate::support::{PrimaryMap, ids};

ids!(Position);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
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

/// A tree in which children come before their parents. It is empty for a netlist that was read from text.
#[derive(Debug, Default)]
pub struct Structure {
    pub parts: PrimaryMap<Position, (Shape, Vec<Position>)>,
}

impl Structure {
    /// The facts that hold in every reachable state, in any logic that has `!` and `or`. `leaf` says whether a pause
    /// is active, or gives `None` if its register is gone.
    pub fn facts<T: Copy + std::ops::Not<Output = T>>(
        &self,
        mut leaf: impl FnMut(Position, Shape) -> Option<T>,
        mut or: impl FnMut(T, T) -> T,
    ) -> Vec<T> {
        let mut facts = Vec::new();
        // For each part: something that implies that it is active, and whether the converse holds too.
        let mut active: PrimaryMap<Position, (Option<T>, bool)> = PrimaryMap::new();
        for (position, (shape, children)) in self.parts.iter() {
            let is_leaf = matches!(shape, Shape::Pause | Shape::Start);
            let own = if is_leaf { leaf(position, *shape) } else { None };
            let known: Vec<T> = children.iter().filter_map(|&child| active[child].0).collect();
            let any = crate::support::balanced(known, |a, b| {
                facts.extend((*shape == Shape::Exclusive).then(|| or(!a, !b)));
                or(a, b)
            });
            for &child in children.iter().filter(|&&child| self.parts[child].0 == Shape::Endless) {
                if let (Some(parent), (Some(child), true)) = (any, active[child]) {
                    facts.push(or(!parent, child));
                }
            }
            let is_exact = if is_leaf { own.is_some() } else { children.iter().all(|&child| active[child].1) };
            active.push((own.or(any), is_exact));
        }
        if let (Some((_, (Shape::Endless, _))), Some((_, &(Some(root), true)))) = (self.parts.last(), active.last()) {
            facts.push(root);
        }
        facts
    }
}
