//! Where a statement or a gate comes from.

use super::Notes;
use crate::base::source::{Place, Problem, Span};
use crate::base::support::{Name, PrimaryMap, ids};

ids!(OriginId, InstanceId);

impl InstanceId {
    pub const TOP: Self = Self(0);
}

/// One place in the source, within one instance of its module.
#[derive(Clone, Debug)]
pub struct Origin {
    pub span: Span,
    pub place: Place,
    pub instance: InstanceId,
    /// What the things made from it are named after, such as `await_Ready`.
    pub stem: Name,
}

#[derive(Clone, Debug)]
pub struct Instance {
    /// Distinct among the instances of one parent.
    pub name: Name,
    pub module: Name,
    /// The `run` that made it; `None` for the top module.
    pub run: Option<OriginId>,
}

#[derive(Clone, Debug, Default)]
pub struct Origins {
    /// The first stands for the top module as a whole.
    pub origins: PrimaryMap<OriginId, Origin>,
    pub instances: PrimaryMap<InstanceId, Instance>,
    /// File names without their folders, so that outputs do not depend on where the sources lie.
    pub files: Vec<Name>,
    pub notes: Notes,
}

impl std::ops::Index<OriginId> for Origins {
    type Output = Origin;

    fn index(&self, id: OriginId) -> &Origin {
        &self.origins[id]
    }
}

impl Origins {
    pub fn parent(&self, instance: InstanceId) -> Option<InstanceId> {
        self.instances[instance].run.map(|run| self[run].instance)
    }

    /// The instance and those around it, innermost first, without the top module.
    pub fn ancestry(&self, instance: InstanceId) -> impl Iterator<Item = &Instance> {
        std::iter::successors(Some(instance), |&inner| self.parent(inner))
            .map(|id| &self.instances[id])
            .filter(|instance| instance.run.is_some())
    }

    /// `name` after the names of the innermost instances around it.
    pub fn qualified(&self, instance: InstanceId, name: &str, separator: &str) -> String {
        const LEVELS: usize = 4;
        let mut parts: Vec<&str> = self.ancestry(instance).take(LEVELS).map(|outer| outer.name.as_str()).collect();
        parts.reverse();
        parts.push(name);
        parts.join(separator)
    }

    /// Those names alone, with dots between them; empty for the top module.
    pub fn path(&self, instance: InstanceId) -> String {
        self.qualified(instance, "", ".").trim_end_matches('.').to_owned()
    }

    /// `file:line`.
    pub fn line(&self, origin: OriginId) -> String {
        let Place { file, line, .. } = self[origin].place;
        format!("{}:{line}", self.files[file as usize])
    }
}

impl Problem {
    /// Adds a label for each of the innermost `run`s that led to `instance`.
    pub fn within(self, instance: InstanceId, origins: &Origins) -> Self {
        let runs = origins.ancestry(instance).take(3).filter_map(|instance| Some((instance.run?, &instance.module)));
        runs.fold(self, |problem, (run, module)| problem.label(origins[run].span, format!("`{module}` is run here")))
    }
}
