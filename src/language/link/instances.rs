//! Module instances: the top's interface, `run` with its renamings, and labels.

use super::scope::Scope;
use super::traps::TrapBinding;
use super::{Linker, check_distinct, redeclared, undeclared};
use crate::base::model::{Direction, Instance, InstanceId, Interface, Port, PortId, Relation};
use crate::base::source::{Code, Problem, Span};
use crate::base::support::names::Namespace;
use crate::base::support::{HashMap, Name};
use crate::language::kernel::{Pause, PauseId, SignalId, SignalRole, Stmt, StmtId, VariableId};
use crate::language::syntax::ast::{self, Actual, Ident, Module};

/// The names in force inside one instance, or inside the body of a routine.
#[derive(Default)]
pub struct Frame {
    pub instance: InstanceId,
    /// `None` stands for a signal whose binding failed, which has been reported.
    pub signals: Scope<Name, Option<SignalId>>,
    pub variables: Scope<Name, VariableId>,
    pub traps: Scope<Name, TrapBinding>,
    /// The traps whose handlers enclose the current statement.
    pub handled: Scope<Name, Option<SignalId>>,
    /// How many tests enclose the current statement.
    pub tests_around: usize,
    pub in_routine: bool,
    labels: HashMap<Name, Label>,
    children: Namespace,
}

struct Label {
    pause: PauseId,
    first_mention: Ident,
    defined: Option<Span>,
}

/// `tick` is declared first.
pub const TICK: SignalId = SignalId(0);

impl<'a> Linker<'a> {
    pub(super) fn top(&mut self, module: &'a Module) -> (Interface, StmtId) {
        let name = module.name.name.clone();
        self.origins.instances.push(Instance { name: name.clone(), module: name.clone(), run: None });
        self.origin(module.name.span, "program");
        let tick = Ident { name: "tick".into(), span: module.name.span };
        self.declare_signal(&ast::Signal { name: tick, ty: None, initial: None, combine: None }, SignalRole::Tick);
        self.declare_data(module);
        self.check_interface(module);
        let mut interface = Interface { module: name, ..Interface::default() };
        let mut bindings = Vec::new();
        for (direction, declaration) in &module.signals {
            let signal = self.declare_signal(declaration, SignalRole::Port(interface.ports.next_key()));
            let name = declaration.name.name.clone();
            self.signal_uses[signal].is_given = direction.is_input();
            self.signal_uses[signal].is_sensor = *direction == Direction::Sensor;
            bindings.push((name.clone(), signal));
            interface.ports.push(Port { name, direction: *direction, ty: self.symbols.signal_type(signal) });
        }
        bindings.into_iter().for_each(|(name, signal)| self.frame.signals.bind(name, Some(signal)));
        interface.relations = module.relations.iter().filter_map(|it| self.relation(it, &interface)).collect();
        let root = self.body(module);
        self.check_overrides();
        (interface, root)
    }

    fn check_interface(&mut self, module: &Module) {
        check_distinct("signal", module.signals.iter().map(|(_, signal)| &signal.name), self.problems);
        for (direction, signal) in &module.signals {
            if *direction == Direction::Sensor && (signal.ty.is_none() || signal.initial.is_some()) {
                let problem =
                    Problem::error(Code::Type, "a sensor has a type and no initial value").at(signal.name.span);
                self.report(problem.help(format!("write `sensor {} : integer;`", signal.name.name)));
            }
        }
    }

    fn relation(&mut self, relation: &ast::Relation, interface: &Interface) -> Option<Relation> {
        let mut input = |name: &Ident| -> Option<PortId> {
            let signal = self.signal(name)?;
            match self.symbols.signals[signal].role {
                SignalRole::Port(port)
                    if matches!(interface.ports[port].direction, Direction::Input | Direction::InputOutput) =>
                {
                    Some(port)
                }
                _ => self.fail(
                    Problem::error(Code::Type, format!("`{}` is not an input", name.name))
                        .label(name.span, "a relation is between inputs"),
                ),
            }
        };
        match relation {
            ast::Relation::Implies(cause, effect) => Some(Relation::Implies(input(cause)?, input(effect)?)),
            ast::Relation::Exclusive(names) => {
                let ports = names.iter().map(input).collect::<Option<_>>().map(Relation::Exclusive);
                check_distinct("member of a relation", names, self.problems);
                ports
            }
        }
    }

    fn body(&mut self, module: &'a Module) -> StmtId {
        let body = self.statement(module.body);
        let labels = std::mem::take(&mut self.frame.labels);
        let mut missing: Vec<&Label> = labels.values().filter(|label| label.defined.is_none()).collect();
        missing.sort_by_key(|label| label.first_mention.span);
        for label in missing.into_iter().take(crate::base::support::limits::DIAGNOSTICS) {
            let defined = labels.iter().filter(|(_, label)| label.defined.is_some()).map(|(name, _)| name.as_str());
            self.report(undeclared("label", &label.first_mention, defined));
        }
        body
    }

    pub(super) fn run(&mut self, run: &'a ast::Run, span: Span) -> Option<StmtId> {
        let module = self.modules[&run.module.name];
        let name = self.frame.children.fresh(&run.instance.as_ref().unwrap_or(&run.module).name);
        let origin = self.origin(span, name.clone());
        let instance = Instance { name, module: module.name.name.clone(), run: Some(origin) };
        let mut inner = Frame { instance: self.origins.instances.push(instance), ..Frame::default() };
        self.check_interface(module);
        let actuals = self.actual_signals(run, module);
        let renamings = self.actual_data(run, module);
        let mark = self.data.rename(renamings);
        std::mem::swap(&mut self.frame, &mut inner);
        self.declare_data(module);
        for ((direction, formal), actual) in module.signals.iter().zip(actuals) {
            let actual = actual.filter(|&(signal, span)| self.matches_formal(signal, span, *direction, formal));
            self.frame.signals.bind(formal.name.name.clone(), actual.map(|(signal, _)| signal));
        }
        // A submodule's relations are dropped, but their names must exist.
        for relation in &module.relations {
            let names = match relation {
                ast::Relation::Implies(cause, effect) => vec![cause, effect],
                ast::Relation::Exclusive(names) => names.iter().collect(),
            };
            for name in names {
                self.signal(name);
            }
        }
        let body = self.body(module);
        self.frame = inner;
        self.data.unwind(mark);
        Some(body)
    }

    /// The caller's signal for each one in the module's interface, and where the caller names it.
    fn actual_signals(&mut self, run: &ast::Run, module: &Module) -> Vec<Option<(SignalId, Span)>> {
        let mut renamed: HashMap<&Name, (&Ident, &Ident)> = HashMap::default();
        for (actual, formal) in &run.renamings {
            if let Actual::Signal(actual) = actual
                && let Some((_, first)) = renamed.insert(&formal.name, (actual, formal))
            {
                self.report(redeclared("renaming of", formal, first.span));
            }
        }
        let mut actuals = Vec::with_capacity(module.signals.len());
        for formal in module.signals.iter().map(|(_, signal)| &signal.name) {
            actuals.push(match (renamed.remove(&formal.name), self.frame.signals.get(&formal.name)) {
                (Some((actual, _)), _) => self.signal(actual).map(|signal| (signal, actual.span)),
                (None, Some(signal)) => signal.map(|signal| (signal, run.module.span)),
                (None, None) => {
                    let needed = Ident { name: formal.name.clone(), span: run.module.span };
                    let problem = undeclared("signal", &needed, self.frame.signals.keys().map(Name::as_str))
                        .label(formal.span, format!("`{}` needs it", module.name.name))
                        .help(format!(
                            "declare it, or bind it: `run {} [signal Yours / {}]`",
                            module.name.name, formal.name
                        ));
                    self.fail(problem)
                }
            });
        }
        let mut unknown: Vec<&Ident> = renamed.into_values().map(|(_, formal)| formal).collect();
        unknown.sort_by_key(|formal| formal.span);
        for formal in unknown {
            let message = format!("`{}` has no signal named `{}`", module.name.name, formal.name);
            let formals = module.signals.iter().map(|(_, signal)| signal.name.name.as_str());
            let problem = Problem::error(Code::Undeclared, message).at(formal.span).suggest(&formal.name, formals);
            self.report(problem.note("a renaming reads `Yours / Theirs`"));
        }
        actuals
    }

    fn matches_formal(&mut self, actual: SignalId, span: Span, direction: Direction, formal: &ast::Signal) -> bool {
        let (wanted, found) = (formal.ty.as_ref().map(|ty| self.resolve_type(ty)), self.symbols.signal_type(actual));
        let fits = match (wanted, found) {
            (Some(wanted), Some(found)) => wanted.accepts(found),
            _ => wanted == found,
        };
        if !fits {
            let describe = |ty| match ty {
                Some(ty) => format!("of type `{}`", self.symbols.type_name(ty)),
                None => "pure".to_owned(),
            };
            let name = &self.symbols.signals[actual].name;
            let message = format!("`{name}` is {}, but stands for one that is {}", describe(found), describe(wanted));
            let problem = Problem::error(Code::Type, message).at(span);
            self.problems.push(problem.label(formal.name.span, format!("the {} declared here", direction.keyword())));
        }
        if fits && direction.is_output() && formal.combine.is_some() && self.symbols.signals[actual].combine.is_none() {
            let signal = &self.symbols.signals[actual];
            let problem = Problem::warning(
                Code::MultipleEmission,
                format!("the `combine` of `{}` has no effect", formal.name.name),
            )
            .label(formal.name.span, "a submodule's signal is the one that it is bound to")
            .label(self.origins[signal.origin].span, "which has no `combine`");
            self.problems.push(problem.help(format!("declare `{}` with the same `combine`", signal.name)));
        }
        fits
    }

    fn label(&mut self, name: &Ident) -> &mut Label {
        self.frame.labels.entry(name.name.clone()).or_insert_with(|| Label {
            pause: self.tree.pauses.push(Pause { origin: Default::default(), label: Some(name.name.clone()) }),
            first_mention: name.clone(),
            defined: None,
        })
    }

    pub(super) fn labelled_pause(&mut self, name: &Ident, span: Span) -> Option<StmtId> {
        if let Some(first) = self.label(name).defined.replace(name.span) {
            return self.fail(redeclared("label", name, first));
        }
        let origin = self.origin_about(span, "at", &name.name);
        let pause = self.label(name).pause;
        self.tree.pauses[pause].origin = origin;
        Some(self.tree.add(Stmt::Pause(pause), origin))
    }

    pub(super) fn gotopause(&mut self, name: &Ident, span: Span) -> StmtId {
        let (pause, origin) = (self.label(name).pause, self.origin_about(span, "goto", &name.name));
        self.tree.add(Stmt::Goto(pause), origin)
    }
}
