//! What the source says of a design beyond its behaviour, for the names and comments of what is made from it.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{OriginId, Origins};
use crate::base::support::Name;

#[derive(Clone, Debug, Default)]
pub struct Notes {
    /// Where the stem of a pause, count, variable or signal is taken in its instance, the name that it has instead.
    pub names: BTreeMap<OriginId, Name>,
    /// On one short line: the statement of a pause, a count or a check, or the comment of a port or a thread.
    pub quotes: BTreeMap<OriginId, Name>,
    /// By the declaration of each signal.
    pub emissions: BTreeMap<OriginId, Vec<OriginId>>,
    /// The declaration of each port.
    pub ports: Vec<OriginId>,
    /// The branches of each instance's outermost parallels, as the origins that lie in them. The first is the branch itself.
    pub threads: Vec<Range<OriginId>>,
}

impl Origins {
    /// What the Verilog, waveforms and reports call the thing.
    pub fn name(&self, origin: OriginId) -> &Name {
        self.notes.names.get(&origin).unwrap_or(&self[origin].stem)
    }

    /// For each origin, the thread that it lies in, or else the `run` of its instance, or else the top module.
    pub fn parts(&self) -> Vec<OriginId> {
        let of_instance = |origin: &super::Origin| self.instances[origin.instance].run.unwrap_or_default();
        let mut parts: Vec<OriginId> = self.origins.values().map(of_instance).collect();
        let mut threads = self.notes.threads.iter().peekable();
        let mut open: Vec<&Range<OriginId>> = Vec::new();
        for (id, origin) in self.origins.iter() {
            open.extend(threads.next_if(|thread| thread.start == id));
            while open.pop_if(|thread| thread.end <= id).is_some() {}
            if let Some(thread) = open.last().filter(|thread| self[thread.start].instance == origin.instance) {
                parts[id.0 as usize] = thread.start;
            }
        }
        parts
    }
}
