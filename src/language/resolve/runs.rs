//! `run`: what the caller gives for each name of the module.

use super::messages::{PRIVATE, redeclared, undeclared};
use super::{Connection, Resolver, Target};
use crate::base::source::{Code, Problem};
use crate::base::support::{HashMap, Name};
use crate::language::syntax::ast::{Actual, DataKind, Element, Ident, Module, Run};

impl<'a> Resolver<'a, '_> {
    pub(super) fn run(&mut self, run: &'a Run) {
        let (module, mut seen) = (self.interfaces.get(&run.module.name).copied(), HashMap::default());
        for (actual, formal) in &run.renamings {
            match actual {
                Actual::Signal(element) => self.element(element),
                Actual::Type(ty) => self.ty(ty),
                Actual::Constant(value) => self.expression(*value),
                Actual::Function(callable) => self.callable(callable),
                Actual::Procedure(name) => self.data_name(DataKind::Procedure, name),
                Actual::Task(name) => self.data_name(DataKind::Task, name),
            }
            if let Some(first) = seen.insert((actual.kind(), &formal.name), formal.span) {
                self.problems.push(redeclared("renaming of", formal, first));
            }
            actual.kind().zip(module).into_iter().for_each(|(kind, module)| self.renamed_data(kind, formal, module));
        }
        // Only an editor goes on without a module that it cannot find.
        let Some(module) = module else { return };
        let connections = self.connect(run, module);
        self.resolution.connections.insert(run.module.id, connections);
    }

    /// A renaming also reaches the modules further down, so `module` need not declare the name itself.
    fn renamed_data(&mut self, kind: DataKind, formal: &Ident, module: &Module) {
        let globals = &self.resolution.globals;
        let private = globals.private(module, kind, &formal.name).map(Target::Own);
        self.bind_or(formal, private.or(globals.find(kind, &formal.name).map(Target::Global)), |resolver| {
            let message = format!("`{}` has no {} named `{}`", module.name.name, kind.noun(), formal.name);
            let (problem, globals) =
                (Problem::error(Code::Undeclared, message).at(formal.span), &resolver.resolution.globals);
            match globals.private_namesake(kind, &formal.name) {
                Some(private) => problem.label(private.name.span, PRIVATE),
                None => problem.suggest(&formal.name, globals.names(kind)),
            }
        });
    }

    /// A signal that is not renamed is the caller's of the same name.
    fn connect(&mut self, run: &Run, module: &Module) -> Vec<Connection> {
        let mut renamed: HashMap<&Name, (Connection, &Ident)> = HashMap::default();
        for (actual, formal) in &run.renamings {
            if let Actual::Signal(Element { name, index }) = actual {
                let connection = Connection { actual: self.resolution.target(name), index: *index, span: name.span };
                renamed.insert(&formal.name, (connection, formal));
            }
        }
        let mut connections = Vec::with_capacity(module.signals.len());
        for formal in module.signals.iter().map(|(_, signal)| &signal.name) {
            connections.push(match renamed.remove(&formal.name) {
                Some((connection, renaming)) => {
                    self.bind(renaming, Target::Local(formal.id));
                    connection
                }
                None => Connection { actual: self.namesake(formal, run), index: None, span: run.module.span },
            });
        }
        for (_, formal) in renamed.into_values() {
            let message = format!("`{}` has no signal named `{}`", module.name.name, formal.name);
            let formals = module.signals.iter().map(|(_, signal)| signal.name.name.as_str());
            let problem = Problem::error(Code::Undeclared, message).at(formal.span).suggest(&formal.name, formals);
            self.problems.push(problem.note("a renaming reads `Yours / Theirs`"));
        }
        connections
    }

    fn namesake(&mut self, formal: &Ident, run: &Run) -> Target {
        let found = self.find_signal(&formal.name);
        if found.is_none() && !self.problems.is_full() {
            let (needed, module) = (Ident { span: run.module.span, ..formal.clone() }, &run.module.name);
            let problem = undeclared("signal", &needed, self.signals.keys().map(Name::as_str))
                .label(formal.span, format!("`{module}` needs it"))
                .help(format!("declare it, or bind it: `run {module} [signal Yours / {}]`", formal.name));
            // Its place is the name of the module, which is not what is misspelt.
            self.problems.push(Problem { fix: None, ..problem });
        }
        found.unwrap_or(Target::Unknown)
    }
}
