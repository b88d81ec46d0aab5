//! Modules, their signals and their data.

use super::messages::{PRIVATE, check_distinct, redeclared, undeclared};
use super::{Resolver, Target};
use crate::base::model::{Direction, Type};
use crate::base::source::{Code, Problem};
use crate::language::syntax::ast::{self, Callable, Data, DataItem, DataKind, Ident, Module, Relation, Signal};

const PREDEFINED_TYPES: [&str; 5] = ["integer", "boolean", "float", "double", "string"];

impl<'a> Resolver<'a, '_> {
    pub(super) fn module(&mut self, module: &'a Module) {
        self.declare_data(module);
        module.data.iter().for_each(|data| self.data(data));
        self.declare_signals(module.signals.iter().map(|(_, signal)| signal));
        for (direction, signal) in &module.signals {
            if *direction == Direction::Sensor && (signal.ty.is_none() || signal.initial.is_some()) {
                let problem =
                    Problem::error(Code::Type, "a sensor has a type and no initial value").at(signal.name.span);
                self.problems.push(problem.help(format!("write `sensor {} : integer;`", signal.name.name)));
            }
            if *direction == Direction::InputOutput && signal.is_value {
                self.problems
                    .push(Problem::error(Code::Type, "an `inputoutput` cannot be `value`").at(signal.name.span));
            }
        }
        module.relations.iter().flat_map(Relation::members).for_each(|member| self.element(member));
        self.declare_memories(module);
        self.statement(module.body);
        self.resolve_jumps();
    }

    pub(super) fn declare_data(&mut self, module: &Module) {
        for data in &module.data {
            let id = self.resolution.globals.id(data);
            if let Some(first) = self.own_data.insert((data.kind(), data.name.name.clone()), id) {
                let first = self.resolution.globals.data(first).name.span;
                self.problems.push(redeclared(data.kind().noun(), &data.name, first));
            }
        }
    }

    /// Only the body of the module sees them. They share a name space with its constants.
    fn declare_memories(&mut self, module: &Module) {
        for ast::Variable { name, ty, initial } in &module.memories {
            self.ty(ty);
            self.expressions(initial.as_slice());
            if let Some(&constant) = self.own_data.get(&(DataKind::Constant, name.name.clone())) {
                self.problems.push(redeclared("name", name, self.resolution.globals.data(constant).name.span));
            }
        }
        check_distinct("memory", module.memories.iter().map(|memory| &memory.name), self.problems);
        module.memories.iter().for_each(|memory| self.variables.bind(memory.name.name.clone(), memory.name.id));
    }

    pub(super) fn data(&mut self, data: &'a Data) {
        match &data.item {
            DataItem::Type(definition) => definition.iter().for_each(|ty| self.ty(ty)),
            DataItem::Constant(ty, value) => {
                self.ty(ty);
                value.iter().for_each(|&value| self.expression(value));
            }
            routine => self.routine(routine),
        }
    }

    fn routine(&mut self, routine: &'a DataItem) {
        let (references, values, result) = routine.signature();
        let parameters = || references.iter().chain(values);
        parameters().map(|parameter| &parameter.ty).chain(result).for_each(|ty| self.ty(ty));
        let names = || parameters().filter_map(|parameter| parameter.name.as_ref());
        check_distinct("parameter", names(), self.problems);
        let mark = self.variables.mark();
        names().for_each(|name| self.variables.bind(name.name.clone(), name.id));
        self.in_routine = true;
        match *routine {
            DataItem::Function { body: Some(body), .. } => self.expression(body),
            DataItem::Procedure { body: Some(body), .. } => self.statement(body),
            _ => {}
        }
        self.in_routine = false;
        self.variables.unwind(mark);
    }

    /// Brings signals into scope. None of them is in scope in the declaration of another.
    pub(super) fn declare_signals(&mut self, signals: impl Iterator<Item = &'a Signal> + Clone) {
        check_distinct("signal", signals.clone().map(|signal| &signal.name), self.problems);
        signals.clone().for_each(|signal| self.signal_declaration(signal));
        for Signal { name, length, .. } in signals {
            self.signal_arrays.extend(length.map(|_| name.id));
            if name.name == "tick" {
                let message = "`tick` is predefined: it is present in every instant";
                self.problems.push(Problem::error(Code::Redeclared, message).at(name.span));
            }
            self.signals.bind(name.name.clone(), name.id);
        }
    }

    /// The names inside the declaration of a signal or a trap.
    pub(super) fn signal_declaration(&mut self, signal: &'a Signal) {
        self.expressions(signal.length.as_slice());
        signal.ty.iter().for_each(|ty| self.ty(ty));
        signal.initial.iter().for_each(|&initial| self.expression(initial));
        signal.combine.iter().for_each(|with| self.callable(with));
    }

    pub(super) fn callable(&mut self, callable: &Callable) {
        if let Callable::Named(name) = callable {
            self.data_name(DataKind::Function, name);
        }
    }

    pub(super) fn ty(&mut self, ty: &ast::Type) {
        self.expressions(ty.length.as_slice());
        match (ty.width, Type::named(&ty.name.name)) {
            (Some(width), _) => self.expression(width),
            (None, Some(predefined)) => self.bind(&ty.name, Target::Type(predefined)),
            (None, None) => self.data_name(DataKind::Type, &ty.name),
        }
    }

    pub(super) fn find_data(&self, kind: DataKind, name: &Ident) -> Option<Target> {
        let own = self.own_data.get(&(kind, name.name.clone())).copied().map(Target::Own);
        own.or_else(|| self.resolution.globals.find(kind, &name.name).map(Target::Global))
    }

    pub(super) fn data_names(&self, kind: DataKind) -> impl Iterator<Item = &str> {
        let own = self.own_data.keys().filter(move |key| key.0 == kind).map(|key| key.1.as_str());
        own.chain(self.resolution.globals.names(kind))
    }

    pub(super) fn data_name(&mut self, kind: DataKind, name: &Ident) {
        self.bind_or(name, self.find_data(kind, name), |resolver| {
            let predefined = if kind == DataKind::Type { &PREDEFINED_TYPES[..] } else { &[] };
            let mut problem =
                undeclared(kind.noun(), name, resolver.data_names(kind).chain(predefined.iter().copied()));
            if let Some(private) = resolver.resolution.globals.private_namesake(kind, &name.name) {
                problem = problem.label(private.name.span, PRIVATE);
            }
            let in_full = predefined.iter().find(|ty| problem.help.is_empty() && ty.starts_with(name.name.as_str()));
            match in_full {
                Some(&ty) => problem.help(format!("write it in full: `{ty}`")).fix(ty),
                None => problem,
            }
        });
    }
}
