//! Ties each use of a name to its declaration, whatever their order.
//!
//! It works on one module at a time and knows no instance, so it computes no type and no value. Of the other modules
//! it sees only their interfaces, and the data that they make global.

mod declarations;
mod expressions;
mod globals;
mod labels;
mod messages;
mod private;
mod runs;
mod scope;
mod statements;

use self::expressions::Setting;
pub use self::globals::{DataId, GlobalId, Globals};
use self::labels::Labels;
pub use self::messages::{check_distinct, undeclared};
use self::scope::Scope;
use crate::base::model::Type;
use crate::base::source::{Problem, Problems, Span};
use crate::base::support::{HashMap, HashSet, Name, SecondaryMap};
use crate::language::syntax::ast::{Ast, DataKind, Delay, ExprId, Ident, Module, NameId, StmtId};

/// What a name stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Target {
    /// Nothing, which has been reported.
    #[default]
    Unknown,
    /// A signal, a trap, a variable, an index, a parameter or a label, by the name in its declaration.
    Local(NameId),
    Tick,
    /// Data that this module declares; in a renaming, private data of the module that is run.
    Own(DataId),
    /// Data that it does not. A caller may give it; if none does, it is the global declaration.
    Global(GlobalId),
    Type(Type),
    Builtin(Builtin),
}

/// The functions that need no declaration.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Builtin {
    Bit,
    Bits,
    Concat,
}

/// The caller's signal for one in the interface of a module that it runs.
#[derive(Clone, Copy)]
pub struct Connection {
    pub actual: Target,
    /// Which element, if the caller names one.
    pub index: Option<ExprId>,
    /// Where the caller names it.
    pub span: Span,
}

#[derive(Default)]
pub struct Resolution<'a> {
    pub globals: Globals<'a>,
    targets: SecondaryMap<NameId, Target>,
    /// For the module's name in each `run`, a connection for each signal of its interface.
    connections: HashMap<NameId, Vec<Connection>>,
    /// The traps that a handler has to test.
    tested_traps: HashSet<NameId>,
    /// The tests of the delays that are read as a count and a test after all.
    counted: HashSet<ExprId>,
    /// The arms that hold a labelled `pause`, and so stay whatever their condition.
    labelled_arms: HashSet<StmtId>,
    /// The index of each `for` and `repeat`, and whether it is read.
    indices: HashMap<NameId, bool>,
}

impl Resolution<'_> {
    pub fn target(&self, name: &Ident) -> Target {
        self.target_of(name.id)
    }

    pub fn target_of(&self, name: NameId) -> Target {
        self.targets[name]
    }

    pub fn connections(&self, module: &Ident) -> &[Connection] {
        &self.connections[&module.id]
    }

    /// A `run` in a faulty place has none.
    pub fn connections_if_any(&self, module: &Ident) -> &[Connection] {
        self.connections.get(&module.id).map_or(&[], Vec::as_slice)
    }

    /// The count of a delay, if it has one, and its test.
    pub fn reading(&self, delay: &Delay) -> (Option<ExprId>, ExprId) {
        match delay.as_counted {
            Some((count, test)) if self.counted.contains(&delay.test) => (Some(count), test),
            _ => (delay.count, delay.test),
        }
    }

    pub fn holds_label(&self, arm: StmtId) -> bool {
        self.labelled_arms.contains(&arm)
    }

    pub fn is_read(&self, index: &Ident) -> bool {
        self.indices[&index.id]
    }

    pub fn is_tested(&self, trap: &Ident) -> bool {
        self.tested_traps.contains(&trap.id)
    }
}

/// Resolves `modules`, the data units, and `values`, which stand outside them all.
pub fn resolve<'a>(ast: &'a Ast, modules: &[&'a Module], values: &[ExprId], problems: &mut Problems) -> Resolution<'a> {
    let private = private::private_data(ast, modules);
    let mut resolution =
        Resolution { globals: Globals::new(ast, modules, &private, problems), ..Resolution::default() };
    let interfaces = modules.iter().map(|&module| (&module.name.name, module)).collect();
    let mut outside = Resolver::new(ast, &interfaces, &mut resolution, problems);
    ast.data.iter().for_each(|data| outside.data(data));
    values.iter().for_each(|&value| outside.expression(value));
    for module in modules {
        Resolver::new(ast, &interfaces, &mut resolution, problems).module(module);
    }
    resolution
}

/// The names in force at one point of one module.
struct Resolver<'a, 'r> {
    ast: &'a Ast,
    interfaces: &'r HashMap<&'a Name, &'a Module>,
    resolution: &'r mut Resolution<'a>,
    problems: &'r mut Problems,
    own_data: HashMap<(DataKind, Name), DataId>,
    /// Those of them that have been named so far.
    own_data_used: Vec<DataId>,
    signals: Scope<Name, NameId>,
    variables: Scope<Name, NameId>,
    traps: Scope<Name, NameId>,
    /// The traps whose handlers enclose this point.
    handled: Scope<Name, NameId>,
    labels: Labels<'a>,
    /// The variables whose type is written `boolean`.
    booleans: HashSet<NameId>,
    signal_arrays: HashSet<NameId>,
    setting: Setting,
    in_routine: bool,
}

impl<'a, 'r> Resolver<'a, 'r> {
    fn new(
        ast: &'a Ast,
        interfaces: &'r HashMap<&'a Name, &'a Module>,
        resolution: &'r mut Resolution<'a>,
        problems: &'r mut Problems,
    ) -> Self {
        let (own_data, signals, variables, traps, handled, labels, booleans, signal_arrays, setting) =
            Default::default();
        Self {
            ast,
            interfaces,
            resolution,
            problems,
            own_data,
            own_data_used: Vec::new(),
            signals,
            variables,
            traps,
            handled,
            labels,
            booleans,
            signal_arrays,
            setting,
            in_routine: false,
        }
    }

    fn bind(&mut self, name: &Ident, target: Target) {
        self.resolution.targets[name.id] = target;
        if let Target::Own(id) = target {
            self.own_data_used.push(id);
        }
        if let Target::Local(declaration) = target
            && let Some(is_read) = self.resolution.indices.get_mut(&declaration)
        {
            *is_read = true;
        }
    }

    /// Binds `name` to `target`, or else reports what `problem` makes.
    fn bind_or(&mut self, name: &Ident, target: Option<Target>, problem: impl FnOnce(&Self) -> Problem) {
        match target {
            Some(target) => self.bind(name, target),
            // Looking for what was meant takes time.
            None if self.problems.is_full() => {}
            None => {
                let problem = problem(self);
                self.problems.push(problem);
            }
        }
    }
}
