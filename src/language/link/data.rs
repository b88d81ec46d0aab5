//! What each declaration of a type, a constant, a function, a procedure or a task is, in one instance.
//!
//! In this order, it is: what a `run` around the instance renamed it to; its own definition; what it is in the caller;
//! the global definition; and else host data left undefined. A declaration is evaluated when it is first needed, so
//! that the order of the text does not matter. Private data is what its own `run` gives, or else its own definition.

use super::Linker;
use super::arrays::ConstantArray;
use super::instances::Surroundings;
use crate::base::model::{Type, Word};
use crate::base::source::{Code, Problem, Span};
use crate::base::support::{HashMap, Name, SecondaryMap, deep};
use crate::language::kernel::{ConstantId, RoutineId};
use crate::language::resolve::{DataId, GlobalId, Target};
use crate::language::syntax::ast::{self, Actual, Callable, Data, DataItem, Ident, Module};

#[derive(Clone)]
pub enum Entity<'a> {
    Type(Type),
    Constant(ConstantId),
    Table(ConstantArray),
    Routine(RoutineId),
    /// An operator given for a function; it gets its types from the function's declaration.
    Operator(&'a Callable),
}

/// What the callers of an instance hand down for a global name.
#[derive(Clone)]
pub struct Inherited<'a> {
    /// `None` if it is faulty, which has been reported.
    entity: Option<Entity<'a>>,
    /// The renaming that it comes from.
    renaming: Option<Span>,
    /// Whether that is in the `run` of the current instance, and not of one around it.
    is_direct: bool,
}

#[derive(Clone, Default)]
enum State<'a> {
    #[default]
    Unevaluated,
    Evaluating,
    Evaluated(Option<Entity<'a>>),
}

#[derive(Default)]
pub struct DataTables<'a> {
    /// Each declaration, in the current instance of its module.
    in_instance: SecondaryMap<DataId, State<'a>>,
    /// The same for no instance at all, which is what other modules see of it.
    global: SecondaryMap<DataId, State<'a>>,
    inherited: SecondaryMap<GlobalId, Option<Inherited<'a>>>,
    /// What the `run` of the current instance of its module gives for a private declaration.
    given: SecondaryMap<DataId, Option<Option<Entity<'a>>>>,
    /// What stands for each name that nothing defines.
    undefined: SecondaryMap<GlobalId, Option<Entity<'a>>>,
    /// The first value that each global constant was given, and where.
    pub(super) defined_values: HashMap<Name, (Span, Vec<Word>)>,
    /// Lets the instances of a module share its constants.
    pub(super) known_constants: HashMap<(Name, Type, Word), ConstantId>,
    /// The undefined routines of each name: one for each signature that it is declared with.
    pub(super) host_routines: HashMap<GlobalId, Vec<RoutineId>>,
}

/// What an instance has hidden of its callers' data.
pub struct Hidden<'a>(Vec<(GlobalId, Option<Inherited<'a>>)>);

/// What a `run` gives for a name of the module, in the caller's terms.
pub struct Renaming<'a> {
    formal: &'a Ident,
    entity: Option<Entity<'a>>,
}

impl<'a> Linker<'a> {
    pub(super) fn lookup(&mut self, name: &Ident) -> Option<Entity<'a>> {
        match self.resolution.target(name) {
            Target::Type(ty) => Some(Entity::Type(ty)),
            Target::Own(id) => self.declared(id, name),
            Target::Global(global) => self.inherited(global).map_or_else(|| self.global(global, name), |it| it.entity),
            _ => None,
        }
    }

    fn inherited(&self, global: GlobalId) -> Option<Inherited<'a>> {
        self.data.inherited[global].clone().filter(|_| !self.around.is_global)
    }

    fn global(&mut self, global: GlobalId, wanted_at: &Ident) -> Option<Entity<'a>> {
        let chosen = self.resolution.globals.chosen[global];
        self.data.undefined[global].clone().or_else(|| self.globally(|linker| linker.declared(chosen, wanted_at)))
    }

    /// Does `work` outside every instance.
    pub(super) fn globally<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.around, Surroundings::global());
        let result = work(self);
        self.around = outer;
        result
    }

    fn state(&mut self, id: DataId) -> &mut State<'a> {
        if self.around.is_global { &mut self.data.global[id] } else { &mut self.data.in_instance[id] }
    }

    fn declared(&mut self, id: DataId, wanted_at: &Ident) -> Option<Entity<'a>> {
        match self.state(id) {
            State::Evaluated(entity) => return entity.clone(),
            State::Unevaluated => *self.state(id) = State::Evaluating,
            State::Evaluating => {
                let noun = self.resolution.globals.data(id).kind().noun();
                let message = format!("the {noun} `{}` is defined in terms of itself", wanted_at.name);
                return self.fail(Problem::error(Code::Type, message).at(wanted_at.span));
            }
        }
        let entity = deep(|| self.evaluate(id));
        if let Some(Entity::Constant(constant)) = entity {
            self.symbols.declared_constants.insert((self.resolution.globals.data(id).name.span, constant));
        }
        *self.state(id) = State::Evaluated(entity.clone());
        entity
    }

    fn evaluate(&mut self, id: DataId) -> Option<Entity<'a>> {
        let globals = &self.resolution.globals;
        let (data, global) = (globals.data(id), globals.declarations[id].global);
        let Some(global) = global else { return self.private(id, data) };
        let inherited = self.inherited(global);
        match inherited {
            Some(Inherited { entity, renaming: Some(renaming), is_direct }) => {
                if !is_direct && matches!(data.item, DataItem::Constant(_, Some(_))) {
                    self.warn_of_distant_renaming(data, renaming);
                }
                self.conform(entity?, data)
            }
            _ if data.is_definition() => self.define(data),
            _ if !globals.data(globals.chosen[global]).is_definition() => self.host_data(data, global, inherited),
            Some(Inherited { entity, .. }) => self.conform(entity?, data),
            None => self.global(global, &data.name).and_then(|entity| self.conform(entity, data)),
        }
    }

    fn private(&mut self, id: DataId, data: &'a Data) -> Option<Entity<'a>> {
        if let Some(given) = self.data.given[id].clone().filter(|_| !self.around.is_global) {
            return self.conform(given?, data);
        }
        let DataItem::Constant(ty, default) = &data.item else { return self.define(data) };
        let overriding = self.overriding(&data.name).filter(|_| self.around.is_top);
        if overriding.or(*default).is_none() {
            let name = &data.name.name;
            let problem = Problem::error(Code::Undeclared, format!("the generic constant `{name}` has no value"));
            let help = match self.around.is_top {
                true => format!("give it one where it is declared, or with `-D {name}=8`"),
                false => format!("give it one where it is declared, or in the `run`: `[constant 8 / {name}]`"),
            };
            return self.fail(problem.at(data.name.span).help(help));
        }
        self.define_constant(&data.name, ty, *default, overriding)
    }

    fn warn_of_distant_renaming(&mut self, data: &Data, renaming: Span) {
        let message = format!("this renaming also replaces the `{}` of a module further down", data.name.name);
        let problem = Problem::warning(Code::Redeclared, message).at(renaming).label(data.name.span, "defined here");
        self.problems.push(problem.help("to keep that one to its module, declare it `generic constant`"));
    }

    /// A declaration of what nothing defines. Its types may be renamed ones, and so differ from instance to instance.
    fn host_data(&mut self, data: &'a Data, global: GlobalId, inherited: Option<Inherited<'a>>) -> Option<Entity<'a>> {
        let known = inherited.map_or(Some(self.data.undefined[global].clone()), |it| it.entity.map(Some))?;
        let entity = match (&data.item, known) {
            (DataItem::Type(_) | DataItem::Constant(..), None) => self.define(data),
            (DataItem::Constant(ty @ ast::Type { length: None, .. }, _), Some(Entity::Constant(constant))) => {
                let wanted = self.resolve_type(ty);
                self.host_constant(constant, &data.name, wanted).map(Entity::Constant)
            }
            (DataItem::Type(_) | DataItem::Constant(..), Some(known)) => self.conform(known, data),
            _ => self.host_routine(data, global).map(Entity::Routine),
        };
        self.data.undefined[global] = self.data.undefined[global].take().or(entity.clone());
        entity
    }

    /// Checks the definitions of data units that nothing used.
    pub(super) fn link_unused_definitions(&mut self) {
        for data in &self.ast.data {
            let globals = &self.resolution.globals;
            let global = globals.declarations[globals.id(data)].global.expect("a data unit has nothing private");
            self.global(global, &data.name);
        }
    }

    /// Evaluates the declarations of a new instance, and hands them down to the modules that it runs.
    pub(super) fn enter_data(&mut self, module: &'a Module, renamings: Vec<Renaming<'a>>) -> Hidden<'a> {
        let (globals, mut hidden) = (&self.resolution.globals, Vec::new());
        let mut hand_down = |linker: &mut Self, global: GlobalId, inherited: Inherited<'a>| {
            hidden.push((global, linker.data.inherited[global].replace(inherited)));
        };
        let ids: Vec<DataId> = module.data.iter().map(|data| globals.id(data)).collect();
        for &id in &ids {
            (self.data.in_instance[id], self.data.given[id]) = (State::Unevaluated, None);
        }
        let mut renamed = Vec::new();
        for Renaming { formal, entity } in renamings {
            match self.resolution.target(formal) {
                Target::Own(private) => self.data.given[private] = Some(entity),
                Target::Global(global) => {
                    hand_down(self, global, Inherited { entity, renaming: Some(formal.span), is_direct: true });
                    renamed.push(global);
                }
                _ => {}
            }
        }
        let entities: Vec<_> = ids.iter().map(|&id| self.declared(id, &globals.data(id).name)).collect();
        for (id, entity) in ids.into_iter().zip(entities) {
            let Some(global) = globals.declarations[id].global else { continue };
            let renaming = self.inherited(global).and_then(|outer| outer.renaming);
            hand_down(self, global, Inherited { entity, renaming, is_direct: false });
        }
        for global in renamed {
            self.data.inherited[global].iter_mut().for_each(|inherited| inherited.is_direct = false);
        }
        Hidden(hidden)
    }

    pub(super) fn leave_data(&mut self, Hidden(hidden): Hidden<'a>) {
        hidden.into_iter().rev().for_each(|(global, outer)| self.data.inherited[global] = outer);
    }

    fn define(&mut self, data: &'a Data) -> Option<Entity<'a>> {
        Some(match &data.item {
            DataItem::Type(Some(ty)) => Entity::Type(self.resolve_type(ty)),
            DataItem::Type(None) => {
                self.symbols.host_types.push(data.name.name.clone());
                Entity::Type(Type::Host(self.symbols.host_types.len() as u32 - 1))
            }
            DataItem::Constant(ty, value) => {
                let constant = self.define_constant(&data.name, ty, *value, self.overriding(&data.name))?;
                self.check_one_value(&data.name, &constant);
                constant
            }
            _ => Entity::Routine(self.routine(data)?),
        })
    }

    /// Checks that `entity` can stand for what `data` declares.
    fn conform(&mut self, entity: Entity<'a>, data: &'a Data) -> Option<Entity<'a>> {
        match (&entity, &data.item) {
            (_, DataItem::Constant(ty, _)) => self.conform_constant(entity, &data.name, ty),
            (&Entity::Routine(id), _) => self.check_signature(id, data).then_some(entity),
            (Entity::Operator(operator), DataItem::Function { parameters, result, .. }) => {
                let types: Vec<Type> = parameters.iter().map(|parameter| self.resolve_type(&parameter.ty)).collect();
                let result = self.resolve_type(result);
                self.operator_function(operator, &data.name.name, &types, result).map(Entity::Routine)
            }
            _ => Some(entity),
        }
    }

    pub(super) fn renamings(&mut self, run: &'a ast::Run) -> Vec<Renaming<'a>> {
        let mut renamings = Vec::new();
        for (actual, formal) in &run.renamings {
            let entity = match actual {
                Actual::Signal(_) => continue,
                Actual::Type(ty) => Some(Entity::Type(self.resolve_type(ty))),
                Actual::Constant(value) => self.actual_constant(*value, formal),
                Actual::Function(Callable::Named(name)) | Actual::Procedure(name) | Actual::Task(name) => {
                    self.lookup(name)
                }
                Actual::Function(operator) => Some(Entity::Operator(operator)),
            };
            renamings.push(Renaming { formal, entity });
        }
        renamings
    }

    /// The type of one value.
    pub(super) fn resolve_type(&mut self, ty: &ast::Type) -> Type {
        if let Some(length) = ty.length {
            let problem = Problem::error(Code::Type, "an array cannot stand here").at(self.ast.exprs[length].span);
            self.report(problem.note("variables and constants can be arrays; for signals, write `S[4] : integer`"));
        }
        self.element_type(ty)
    }

    /// A type, without its length. A faulty one is reported, and stands as `integer` so that linking goes on.
    pub(super) fn element_type(&mut self, ty: &ast::Type) -> Type {
        let resolved = match ty.width {
            Some(width) => self
                .bounded(width, "a width", 1..=64)
                .map(|width| Type::Sized { signed: ty.name.name == "signed", width }),
            None => self.lookup(&ty.name).map(|entity| match entity {
                Entity::Type(ty) => ty,
                _ => unreachable!("a type's name stands for a type"),
            }),
        };
        if let (Some(sized @ Type::Sized { .. }), None) = (resolved, ty.width) {
            self.around.aliases.insert(sized, ty.name.name.clone());
        }
        self.has_unknown_type |= resolved.is_none();
        resolved.unwrap_or(Type::Integer)
    }
}
