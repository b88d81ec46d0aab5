//! Module instances: the top's interface, `run` with its renamings, and labels.

use super::repetitions::Replica;
use super::{Linker, Local, too_many_bindings};
use crate::base::model::{Direction, Element, Instance, InstanceId, Interface, Port, PortId, Relation, Type, Word};
use crate::base::source::{Code, Problem, Span};
use crate::base::support::names::Namespace;
use crate::base::support::{HashMap, Name, limits};
use crate::language::kernel::{Pause, PauseId, Signal, SignalId, SignalRole, Stmt, StmtId};
use crate::language::resolve::{Connection, Target, check_distinct};
use crate::language::syntax::ast::{self, Ident, Module, NameId};

/// What surrounds the text that is being linked.
#[derive(Default)]
pub struct Surroundings {
    pub instance: InstanceId,
    /// Whether this is a declaration as other modules see it, in no instance.
    pub is_global: bool,
    pub is_top: bool,
    pub in_routine: bool,
    /// Whether this lies in a branch of a parallel of its own instance.
    pub in_thread: bool,
    /// Whether this is an arm that a constant condition rules out. It is type-checked, and then dropped.
    pub is_dead: bool,
    /// How many tests enclose the current statement.
    pub tests: usize,
    /// Outermost first.
    pub copies: Vec<Replica>,
    pub labels: HashMap<NameId, PauseId>,
    children: Namespace,
    /// The name that this module last used for each sized type, for messages.
    pub aliases: HashMap<Type, Name>,
}

impl Surroundings {
    pub fn global() -> Self {
        Self { is_global: true, ..Self::default() }
    }
}

impl<'a> Linker<'a> {
    pub(super) fn top(&mut self, module: &'a Module) -> (Interface, StmtId) {
        let name = module.name.name.clone();
        self.origins.instances.push(Instance { name: name.clone(), module: name.clone(), run: None });
        self.origin(module.name.span, "program");
        let origin = self.origin(module.name.span, "tick");
        self.symbols.signals.push(Signal::new("tick".into(), origin, SignalRole::Tick));
        self.around.is_top = true;
        self.enter_data(module, Vec::new());
        let mut interface = Interface { module: name, ..Interface::default() };
        module
            .signals
            .iter()
            .for_each(|(direction, declaration)| self.declare_ports(*direction, declaration, &mut interface));
        interface.relations = module.relations.iter().filter_map(|it| self.relation(it, &interface)).collect();
        self.declare_memories(module);
        let root = self.statement(module.body);
        self.check_overrides(module);
        (interface, root)
    }

    fn declare_ports(&mut self, direction: Direction, declaration: &ast::Signal, interface: &mut Interface) {
        let is_value = declaration.is_value;
        let direction = if is_value && direction == Direction::Input { Direction::Sensor } else { direction };
        let mut ports = (interface.ports.next_key().0..).map(|port| SignalRole::Port(PortId(port)));
        let signals = self.declare_signals(declaration, || ports.next().expect("the numbers do not run out"));
        for (index, signal) in (0..).zip(signals) {
            self.signal_uses[signal].is_given = direction.is_input();
            self.signal_uses[signal].is_sensor = direction == Direction::Sensor;
            let element = declaration.length.map(|_| Element { array: declaration.name.name.clone(), index });
            let (name, ty) = (self.symbols.signals[signal].name.clone(), self.symbols.signal_type(signal));
            let initial = (is_value && direction.is_output()).then(|| self.initial_word(signal)).flatten();
            interface.ports.push(Port { name, element, direction, ty, is_value, initial });
        }
    }

    fn initial_word(&mut self, signal: SignalId) -> Option<Word> {
        let memory = self.symbols.signals[signal].memory?;
        self.symbols.variables[memory].initial.map_or(Some(0), |expr| self.static_value(expr))
    }

    fn relation(&mut self, relation: &ast::Relation, interface: &Interface) -> Option<Relation> {
        let mut input = |ast::Element { name, index }: &ast::Element| -> Option<PortId> {
            let signal = self.constant_element(name, *index)?;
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
        let members = match relation {
            ast::Relation::Implies(cause, effect) => return Some(Relation::Implies(input(cause)?, input(effect)?)),
            ast::Relation::Exclusive(members) => members,
        };
        let ports: Vec<PortId> = members.iter().map(input).collect::<Option<_>>()?;
        let named =
            |(member, &port): (&ast::Element, _)| Ident { name: interface.ports[port].name.clone(), ..member.name };
        check_distinct(
            "member of a relation",
            &members.iter().zip(&ports).map(named).collect::<Vec<_>>(),
            self.problems,
        );
        Some(Relation::Exclusive(ports))
    }

    pub(super) fn run(&mut self, run: &'a ast::Run, span: Span) -> Option<StmtId> {
        let module = self.modules[&run.module.name];
        self.grow_by_bindings(module, span)?;
        let (is_dead, instance) = (self.around.is_dead, self.new_instance(run, span));
        let renamings = self.renamings(run);
        let actuals: Vec<_> =
            self.resolution.connections(&run.module).iter().map(|it| (self.actual_signal(it), it.span)).collect();
        let outer = std::mem::replace(&mut self.around, Surroundings { instance, is_dead, ..Surroundings::default() });
        let hidden = self.enter_data(module, renamings);
        for ((direction, formal), (actual, span)) in module.signals.iter().zip(actuals) {
            self.locals[formal.name.id] = actual.filter(|actual| self.connects(actual, span, *direction, formal));
        }
        self.declare_memories(module);
        let body = self.statement(module.body);
        self.leave_data(hidden);
        self.around = outer;
        Some(body)
    }

    /// The hierarchy has been checked against this limit, but without the copies that a `for` makes.
    fn grow_by_bindings(&mut self, module: &Module, span: Span) -> Option<()> {
        self.bindings += module.bindings();
        if self.bindings > limits::BINDINGS && !std::mem::replace(&mut self.is_too_large, true) {
            self.report(too_many_bindings(span));
        }
        (!self.is_too_large).then_some(())
    }

    /// A `run` in an arm that is ruled out makes none, and stays in its caller's.
    fn new_instance(&mut self, run: &ast::Run, span: Span) -> InstanceId {
        if self.around.is_dead {
            return self.around.instance;
        }
        let origin = self.origin(span, run.instance.as_ref().unwrap_or(&run.module).name.clone());
        let name = self.around.children.fresh(&self.origins[origin].stem);
        self.origins.origins[origin].stem = name.clone();
        self.origins.instances.push(Instance { name, module: run.module.name.clone(), run: Some(origin) })
    }

    fn actual_signal(&mut self, connection: &Connection) -> Option<Local> {
        let actual = self.local_of(connection.actual)?;
        let Some(index) = connection.index else { return Some(actual) };
        let signals = self.signal_array(actual, connection.span)?;
        self.constant_index(index, signals.len()).map(|position| Local::Signal(signals[position]))
    }

    /// Whether a signal, or an array of them, can stand for what the module declares.
    fn connects(&mut self, actual: &Local, span: Span, direction: Direction, formal: &ast::Signal) -> bool {
        let (first, found) = match actual {
            Local::Signal(signal) => (*signal, None),
            Local::Signals(signals) => (signals[0], Some(signals.len() as u32)),
            _ => unreachable!("a signal is connected to a signal"),
        };
        let Some(wanted) = self.signal_array_length(formal.length) else { return false };
        if wanted != found {
            let describe =
                |length: Option<u32>| length.map_or("one signal".into(), |length| format!("an array of {length}"));
            let problem =
                Problem::error(Code::Type, format!("this is {}, but stands for {}", describe(found), describe(wanted)));
            if !self.around.is_dead {
                self.problems.push(problem.at(span).label(formal.name.span, "declared here"));
            }
            return false;
        }
        self.matches_formal(first, span, direction, formal)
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
        if let (true, Some(wanted), Some(found)) = (fits, wanted, found) {
            self.warn_of_other_width(actual, found, span, wanted, &formal.name);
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

    /// The pause that a label stands for in this instance.
    fn label(&mut self, name: &Ident) -> Option<PauseId> {
        let Target::Local(label) = self.resolution.target(name) else { return None };
        let new = || self.tree.pauses.push(Pause { origin: Default::default(), label: Some(name.name.clone()) });
        Some(*self.around.labels.entry(label).or_insert_with(new))
    }

    pub(super) fn labelled_pause(&mut self, name: &Ident, span: Span) -> Option<StmtId> {
        let (pause, origin) = (self.label(name)?, self.origin_about(span, "at", &name.name));
        self.tree.pauses[pause].origin = origin;
        Some(self.tree.add(Stmt::Pause(pause), origin))
    }

    pub(super) fn gotopause(&mut self, name: &Ident, span: Span) -> Option<StmtId> {
        let (pause, origin) = (self.label(name)?, self.origin_about(span, "goto", &name.name));
        Some(self.tree.add(Stmt::Goto(pause), origin))
    }
}
