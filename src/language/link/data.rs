//! Types, constants, functions, procedures and tasks, which are global.
//!
//! A name means, in this order: what a `run` around it renamed it to; the module's own definition; what it means in
//! the caller; the definition in a data unit or in another module; and else it is host data left undefined.

use super::scope::{Mark, Scope};
use super::{Linker, check_distinct, redeclared, undeclared};
use crate::base::model::{Type, Word};
use crate::base::source::{Code, Problem, Problems, Span};
use crate::base::support::{HashMap, Name, deep};
use crate::language::kernel::{Constant, ConstantId, ExprId, Op, RoutineId};
use crate::language::syntax::ast::{self, Actual, Ast, Callable, Data, DataItem, DataKind, Ident, Module};

type Key = (DataKind, Name);

#[derive(Clone, Copy)]
pub enum Entity<'a> {
    Type(Type),
    Constant(ConstantId),
    Routine(RoutineId),
    /// An operator given for a function; it gets its types from the function's declaration.
    Operator(&'a Callable),
}

#[derive(Clone, Copy)]
struct Binding<'a> {
    /// `None` if its declaration is faulty, which has been reported.
    entity: Option<Entity<'a>>,
    is_renamed: bool,
}

enum Global<'a> {
    Unlinked(&'a Data),
    Linking,
    Linked(Option<Entity<'a>>),
}

pub struct DataScope<'a> {
    globals: HashMap<Key, Global<'a>>,
    /// The bindings of the current instance and its callers.
    bound: Scope<Key, Binding<'a>>,
    overrides: &'a [(Ident, ast::ExprId)],
    defined_values: HashMap<Name, (Span, Word)>,
    /// Lets the instances of a module share its constants.
    known_constants: HashMap<(Name, Type, Word), ConstantId>,
}

impl<'a> DataScope<'a> {
    pub fn new(
        ast: &'a Ast,
        modules: &[&'a Module],
        overrides: &'a [(Ident, ast::ExprId)],
        problems: &mut Problems,
    ) -> Self {
        let mut best: HashMap<Key, &Data> = HashMap::default();
        for data in ast.data.iter().filter(|data| data.is_definition()) {
            if let Some(first) = best.insert((data.kind(), data.name.name.clone()), data) {
                problems.push(redeclared(data.kind().noun(), &data.name, first.name.span));
            }
        }
        for module in modules {
            for kind in [DataKind::Type, DataKind::Constant, DataKind::Function, DataKind::Procedure, DataKind::Task] {
                let names = module.data.iter().filter(|data| data.kind() == kind).map(|data| &data.name);
                check_distinct(kind.noun(), names, problems);
            }
        }
        for data in ast.data.iter().chain(modules.iter().flat_map(|module| &module.data)) {
            let known = best.entry((data.kind(), data.name.name.clone())).or_insert(data);
            if data.is_definition() && !known.is_definition() {
                *known = data;
            }
        }
        let globals = best.into_iter().map(|(key, data)| (key, Global::Unlinked(data))).collect();
        Self {
            globals,
            bound: Scope::default(),
            overrides,
            defined_values: HashMap::default(),
            known_constants: HashMap::default(),
        }
    }

    pub fn knows(&self, kind: DataKind, name: &Name) -> bool {
        self.globals.contains_key(&(kind, name.clone()))
    }

    pub fn names(&self, kind: DataKind) -> impl Iterator<Item = &str> {
        self.globals.keys().filter(move |key| key.0 == kind).map(|key| key.1.as_str())
    }

    pub fn rename(&mut self, renamings: Vec<(Key, Option<Entity<'a>>)>) -> Mark {
        let mark = self.bound.mark();
        renamings.into_iter().for_each(|(key, entity)| self.bound.bind(key, Binding { entity, is_renamed: true }));
        mark
    }

    pub fn unwind(&mut self, mark: Mark) {
        self.bound.unwind(mark);
    }
}

impl<'a> Linker<'a> {
    pub(super) fn lookup(&mut self, kind: DataKind, name: &Ident) -> Option<Entity<'a>> {
        self.data
            .bound
            .get(&(kind, name.name.clone()))
            .map_or_else(|| self.global(kind, name), |binding| binding.entity)
    }

    fn global(&mut self, kind: DataKind, name: &Ident) -> Option<Entity<'a>> {
        let key = (kind, name.name.clone());
        let data = match self.data.globals.get(&key) {
            Some(Global::Linked(entity)) => return *entity,
            Some(Global::Unlinked(data)) => *data,
            Some(Global::Linking) => {
                let message = format!("the {} `{}` is defined in terms of itself", kind.noun(), name.name);
                return self.fail(Problem::error(Code::Type, message).at(name.span));
            }
            None if self.problems.is_full() => return None,
            None => {
                let builtin = ["integer", "boolean", "float", "double", "string"];
                let builtin = if kind == DataKind::Type { &builtin[..] } else { &[] };
                let mut problem = undeclared(kind.noun(), name, self.data.names(kind).chain(builtin.iter().copied()));
                let in_full = builtin.iter().find(|ty| problem.help.is_empty() && ty.starts_with(name.name.as_str()));
                problem.help.extend(in_full.map(|ty| format!("write it in full: `{ty}`")));
                return self.fail(problem);
            }
        };
        self.data.globals.insert(key.clone(), Global::Linking);
        let (frame, bound) = (std::mem::take(&mut self.frame), std::mem::take(&mut self.data.bound));
        let entity = deep(|| self.define(data));
        (self.frame, self.data.bound) = (frame, bound);
        self.data.globals.insert(key, Global::Linked(entity));
        entity
    }

    /// Checks the definitions of data units that nothing used.
    pub(super) fn link_unused_definitions(&mut self) {
        for data in &self.ast.data {
            self.global(data.kind(), &data.name);
        }
    }

    /// Binds the data that a module declares, for one instance.
    pub(super) fn declare_data(&mut self, module: &'a Module) {
        for data in &module.data {
            let key = (data.kind(), data.name.name.clone());
            let outer = self.data.bound.get(&key);
            let is_renamed = outer.is_some_and(|binding| binding.is_renamed);
            let is_first_host = matches!(self.data.globals[&key], Global::Unlinked(best) if !best.is_definition());
            let entity = match outer {
                _ if data.is_definition() && !is_renamed => self.define(data),
                Some(binding) => binding.entity.and_then(|entity| self.conform(entity, data)),
                None if is_first_host => {
                    // Linked here rather than globally, since its types may be renamed ones.
                    let entity = self.define(data);
                    self.data.globals.insert(key.clone(), Global::Linked(entity));
                    entity
                }
                None => self.global(key.0, &data.name).and_then(|entity| self.conform(entity, data)),
            };
            self.data.bound.bind(key, Binding { entity, is_renamed });
        }
    }

    fn define(&mut self, data: &'a Data) -> Option<Entity<'a>> {
        Some(match &data.item {
            DataItem::Type(Some(ty)) => Entity::Type(self.resolve_type(ty)),
            DataItem::Type(None) => {
                self.symbols.host_types.push(data.name.name.clone());
                Entity::Type(Type::Host(self.symbols.host_types.len() as u32 - 1))
            }
            DataItem::Constant(ty, value) => {
                let ty = self.resolve_type(ty);
                let definition =
                    match (self.data.overrides.iter().rfind(|(name, _)| name.name == data.name.name), value) {
                        (Some(&(_, value)), _) => Some(self.overriding_value(value, ty)?),
                        (None, Some(value)) => Some(self.expression_of(*value, ty)?),
                        (None, None) => None,
                    };
                let constant = self.add_constant(&data.name, ty, definition)?;
                self.check_one_value(&data.name, constant);
                Entity::Constant(constant)
            }
            _ => Entity::Routine(self.routine(data)?),
        })
    }

    /// Constants are global, so two places may define one only if they agree.
    fn check_one_value(&mut self, name: &Ident, constant: ConstantId) {
        let Constant { value, is_known: true, .. } = self.symbols.constants[constant] else { return };
        let (first_span, first_value) =
            *self.data.defined_values.entry(name.name.clone()).or_insert((name.span, value));
        if first_span != name.span && first_value != value {
            let problem =
                Problem::error(Code::Redeclared, format!("the constant `{}` is given two different values", name.name));
            let help = "constants are global: rename one, or set it for one instance with `run M [constant 3 / C]`";
            self.problems.push(problem.at(name.span).label(first_span, "the other value").help(help));
        }
    }

    fn overriding_value(&mut self, value: ast::ExprId, ty: Type) -> Option<ExprId> {
        let frame = std::mem::take(&mut self.frame);
        let linked = self.expression(value);
        self.frame = frame;
        let (found, span) = (self.symbols.exprs[linked?].ty, self.ast.exprs[value].span);
        if !found.is_integer() || !ty.is_integer() && !matches!(ty, Type::Host(_)) {
            return self.convert(linked?, ty);
        }
        if self.static_value(linked?).is_some_and(|word| !ty.range().contains(&found.number(word))) {
            let message = format!("this value does not fit the constant's type, `{}`", self.symbols.type_name(ty));
            return self.fail(Problem::error(Code::Type, message).at(span));
        }
        Some(self.add_expr(Op::Convert(linked?), ty, span))
    }

    pub(super) fn check_overrides(&mut self) {
        for (name, _) in self.data.overrides.iter().filter(|(name, _)| !self.data.knows(DataKind::Constant, &name.name))
        {
            let problem =
                Problem::error(Code::Usage, format!("`-D {0}`: the program has no constant named `{0}`", name.name));
            self.problems.push(problem.suggest(&name.name, self.data.names(DataKind::Constant)));
        }
    }

    fn add_constant(&mut self, name: &Ident, ty: Type, definition: Option<ExprId>) -> Option<ConstantId> {
        if let Some(expr) = definition.filter(|&expr| !self.symbols.is_static(expr)) {
            let problem = Problem::error(Code::Type, "a constant cannot depend on a variable or a signal");
            return self.fail(problem.at(self.symbols.exprs[expr].span));
        }
        let (value, is_known) = definition.map_or((0, false), |expr| self.compute(expr));
        let constant = Constant { name: name.name.clone(), span: name.span, ty, definition, value, is_known };
        if !is_known {
            return Some(self.symbols.constants.push(constant));
        }
        let known = self.data.known_constants.entry((name.name.clone(), ty, value));
        Some(*known.or_insert_with(|| self.symbols.constants.push(constant)))
    }

    /// Checks that `entity` can stand for what `data` declares.
    fn conform(&mut self, entity: Entity<'a>, data: &'a Data) -> Option<Entity<'a>> {
        match (entity, &data.item) {
            (Entity::Constant(id), DataItem::Constant(ty, _)) => {
                let (wanted, Constant { ty: found, span, .. }) = (self.resolve_type(ty), &self.symbols.constants[id]);
                if wanted == *found {
                    return Some(entity);
                }
                let value = self.add_expr(Op::Constant(id), *found, *span);
                let converted = self.convert(value, wanted)?;
                self.add_constant(&data.name, wanted, Some(converted)).map(Entity::Constant)
            }
            (Entity::Routine(id), _) => self.check_signature(id, data).then_some(entity),
            (Entity::Operator(operator), DataItem::Function { parameters, result, .. }) => {
                let types: Vec<Type> = parameters.iter().map(|parameter| self.resolve_type(&parameter.ty)).collect();
                let result = self.resolve_type(result);
                self.operator_function(operator, &data.name.name, &types, result).map(Entity::Routine)
            }
            _ => Some(entity),
        }
    }

    /// What the renamings of a `run` stand for, in the caller's terms.
    pub(super) fn actual_data(&mut self, run: &'a ast::Run, module: &Module) -> Vec<(Key, Option<Entity<'a>>)> {
        let (mut renamings, mut seen) = (Vec::new(), HashMap::default());
        for (actual, formal) in &run.renamings {
            let (kind, entity) = match actual {
                Actual::Signal(_) => continue,
                Actual::Type(ty) => (DataKind::Type, Some(Entity::Type(self.resolve_type(ty)))),
                Actual::Constant(value) => {
                    (DataKind::Constant, self.actual_constant(*value, formal).map(Entity::Constant))
                }
                Actual::Function(Callable::Named(name)) => (DataKind::Function, self.lookup(DataKind::Function, name)),
                Actual::Function(operator) => (DataKind::Function, Some(Entity::Operator(operator))),
                Actual::Procedure(name) => (DataKind::Procedure, self.lookup(DataKind::Procedure, name)),
                Actual::Task(name) => (DataKind::Task, self.lookup(DataKind::Task, name)),
            };
            if !self.data.knows(kind, &formal.name) {
                let message = format!("`{}` has no {} named `{}`", module.name.name, kind.noun(), formal.name);
                let problem = Problem::error(Code::Undeclared, message).at(formal.span);
                self.report(problem.suggest(&formal.name, self.data.names(kind)));
            } else if let Some(first) = seen.insert((kind, &formal.name), formal.span) {
                self.report(redeclared("renaming of", formal, first));
            }
            renamings.push(((kind, formal.name.clone()), entity));
        }
        renamings
    }

    fn actual_constant(&mut self, value: ast::ExprId, formal: &Ident) -> Option<ConstantId> {
        let linked = self.expression(value)?;
        let expr = &self.symbols.exprs[linked];
        if let Op::Constant(constant) = expr.op {
            return Some(constant);
        }
        self.add_constant(&Ident { name: formal.name.clone(), span: expr.span }, expr.ty, Some(linked))
    }

    pub(super) fn constant(&mut self, name: &Ident) -> Option<ConstantId> {
        let Entity::Constant(constant) = self.lookup(DataKind::Constant, name)? else { return None };
        Some(constant)
    }

    pub(super) fn resolve_type(&mut self, ty: &ast::Type) -> Type {
        let resolved = match (ty.width, Type::named(&ty.name.name)) {
            (Some(width), _) => self
                .bounded(width, "a width", 1..=64)
                .map(|width| Type::Sized { signed: ty.name.name == "signed", width }),
            (None, Some(builtin)) => Some(builtin),
            (None, None) => match self.lookup(DataKind::Type, &ty.name) {
                Some(Entity::Type(ty)) => Some(ty),
                _ => None,
            },
        };
        self.has_unknown_type |= resolved.is_none();
        resolved.unwrap_or(Type::Integer)
    }
}
