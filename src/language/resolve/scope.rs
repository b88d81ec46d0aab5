//! Nested lexical scopes.

use std::hash::Hash;

use crate::base::support::HashMap;

pub struct Scope<K, V> {
    visible: HashMap<K, V>,
    /// Each binding made, with the one that it hides.
    hidden: Vec<(K, Option<V>)>,
}

/// A point to which a [`Scope`] can be unwound.
#[derive(Clone, Copy)]
pub struct Mark(usize);

impl<K, V> Default for Scope<K, V> {
    fn default() -> Self {
        Self { visible: HashMap::default(), hidden: Vec::new() }
    }
}

impl<K: Clone + Eq + Hash, V: Copy> Scope<K, V> {
    pub fn get(&self, key: &K) -> Option<V> {
        self.visible.get(key).copied()
    }

    pub fn keys(&self) -> impl Iterator<Item = &K> {
        self.visible.keys()
    }

    pub fn bind(&mut self, key: K, value: V) {
        self.hidden.push((key.clone(), self.visible.insert(key, value)));
    }

    pub fn mark(&self) -> Mark {
        Mark(self.hidden.len())
    }

    pub fn unwind(&mut self, mark: Mark) {
        for (key, hidden) in self.hidden.drain(mark.0..).rev() {
            match hidden {
                Some(value) => self.visible.insert(key, value),
                None => self.visible.remove(&key),
            };
        }
    }
}
