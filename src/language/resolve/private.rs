//! The data that belongs to one module alone: its generic constants, and what it defines from them.

use super::{DataId, Globals, Resolution, Resolver};
use crate::base::source::Problems;
use crate::base::support::{HashMap, HashSet};
use crate::language::syntax::ast::{Ast, Module, NameId};

/// Which names are global is not known yet, so this resolves the declarations once as if all were, and reports nothing.
pub fn private_data(ast: &Ast, modules: &[&Module]) -> HashSet<NameId> {
    let generic: Vec<&Module> =
        modules.iter().copied().filter(|it| it.data.iter().any(|data| data.is_generic)).collect();
    let (mut private, mut ignored, interfaces) = (HashSet::default(), Problems::default(), HashMap::default());
    let mut resolution = Resolution::default();
    if !generic.is_empty() {
        resolution.globals = Globals::new(ast, &generic, &private, &mut ignored);
    }
    for module in generic {
        let mut resolver = Resolver::new(ast, &interfaces, &mut resolution, &mut ignored);
        let mut users = resolver.users_of_own_data(module);
        let globals = &resolution.globals;
        let mut pending: Vec<DataId> =
            module.data.iter().filter(|data| data.is_generic).map(|data| globals.id(data)).collect();
        while let Some(id) = pending.pop() {
            let data = globals.data(id);
            private.extend((data.is_generic || data.is_definition()).then_some(data.name.id));
            pending.extend(users.remove(&id).into_iter().flatten());
        }
    }
    private
}

impl<'a> Resolver<'a, '_> {
    /// For each declaration of the module, those that name it.
    fn users_of_own_data(&mut self, module: &'a Module) -> HashMap<DataId, Vec<DataId>> {
        let mut users = HashMap::<DataId, Vec<DataId>>::default();
        self.declare_data(module);
        for data in &module.data {
            self.data(data);
            for used in self.own_data_used.drain(..) {
                users.entry(used).or_default().push(self.resolution.globals.id(data));
            }
        }
        users
    }
}
