//! Types, constants, functions, procedures and tasks, whose names are global unless they are private.

use super::messages::redeclared;
use crate::base::source::Problems;
use crate::base::support::{HashMap, HashSet, Name, PrimaryMap, ids};
use crate::language::syntax::ast::{Ast, Data, DataKind, Module, NameId};

ids!(
    /// One declaration of data.
    DataId,
    /// A global name, which several modules may declare.
    GlobalId,
);

pub struct Declaration<'a> {
    pub data: &'a Data,
    /// `None` if it is private to its module.
    pub global: Option<GlobalId>,
}

#[derive(Default)]
pub struct Globals<'a> {
    pub declarations: PrimaryMap<DataId, Declaration<'a>>,
    /// The declaration that counts where no caller gives another: a data unit's definition, or else the first
    /// definition in a module, or else the first declaration.
    pub chosen: PrimaryMap<GlobalId, DataId>,
    by_name: HashMap<(DataKind, Name), GlobalId>,
    by_declared_name: HashMap<NameId, DataId>,
}

impl<'a> Globals<'a> {
    pub(super) fn new(
        ast: &'a Ast,
        modules: &[&'a Module],
        private: &HashSet<NameId>,
        problems: &mut Problems,
    ) -> Self {
        let mut globals = Self::default();
        for data in &ast.data {
            let rival = globals.find(data.kind(), &data.name.name).map(|global| globals.data(globals.chosen[global]));
            if let Some(first) = rival.filter(|rival| rival.is_definition() && data.is_definition()) {
                problems.push(redeclared(data.kind().noun(), &data.name, first.name.span));
            }
            globals.add(data);
        }
        for data in modules.iter().flat_map(|module| &module.data) {
            if private.contains(&data.name.id) { globals.declare(data, None) } else { globals.add(data) }
        }
        globals
    }

    fn add(&mut self, data: &'a Data) {
        let id = self.declarations.next_key();
        let global = *self.by_name.entry((data.kind(), data.name.name.clone())).or_insert_with(|| self.chosen.push(id));
        self.declare(data, Some(global));
        if data.is_definition() && !self.data(self.chosen[global]).is_definition() {
            self.chosen[global] = id;
        }
    }

    fn declare(&mut self, data: &'a Data, global: Option<GlobalId>) {
        self.by_declared_name.insert(data.name.id, self.declarations.push(Declaration { data, global }));
    }

    /// What `module` alone declares under that name.
    pub fn private(&self, module: &Module, kind: DataKind, name: &Name) -> Option<DataId> {
        let own = module.data.iter().find(|data| data.name.name == *name && data.kind() == kind)?;
        Some(self.id(own)).filter(|&id| self.declarations[id].global.is_none())
    }

    /// The same for any module, to explain why a name is not found.
    pub fn private_namesake(&self, kind: DataKind, name: &Name) -> Option<&'a Data> {
        let private = self.declarations.values().filter(|it| it.global.is_none());
        private.map(|it| it.data).find(|data| data.name.name == *name && data.kind() == kind)
    }

    pub fn data(&self, id: DataId) -> &'a Data {
        self.declarations[id].data
    }

    pub fn id(&self, data: &Data) -> DataId {
        self.by_declared_name[&data.name.id]
    }

    pub fn find(&self, kind: DataKind, name: &Name) -> Option<GlobalId> {
        self.by_name.get(&(kind, name.clone())).copied()
    }

    pub fn names(&self, kind: DataKind) -> impl Iterator<Item = &str> {
        self.by_name.keys().filter(move |key| key.0 == kind).map(|key| key.1.as_str())
    }
}
