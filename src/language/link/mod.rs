//! Elaboration: from resolved modules to one kernel program. For each instance, constants and types are evaluated and
//! types checked; derived statements are expanded, and each `run` is replaced by the body of its module.

mod arrays;
mod assignments;
mod bits;
mod choices;
mod constants;
mod data;
mod emissions;
mod expressions;
mod hierarchy;
mod instances;
mod memories;
mod notes;
mod repetitions;
mod routines;
mod signals;
mod statements;
mod tests_and_delays;
mod traps;
mod widths;

use std::rc::Rc;
use std::sync::Arc;

use smol_str::format_smolstr;

use self::data::DataTables;
use self::instances::Surroundings;
use self::traps::TrapBinding;
use crate::base::model::{Origin, OriginId, Origins};
use crate::base::source::{Code, Problem, Problems, Sources, Span};
use crate::base::support::{HashMap, HashSet, Name, SecondaryMap, limits};
use crate::language::kernel::{MemoryId, Program, SignalId, Store, Symbols, Tree, VariableId};
use crate::language::resolve::{Resolution, Target, resolve};
use crate::language::syntax::ast::{self, Ast, Ident, NameId};

/// The choices that the command line makes for linking.
pub struct Request<'a> {
    pub top: Option<&'a str>,
    /// The constants set with `-D`.
    pub overrides: &'a [(Ident, ast::ExprId)],
    /// Finds a file that defines a missing module, to name it in the error.
    pub locate_module: &'a dyn Fn(&str) -> Option<String>,
}

pub fn link(ast: &Ast, sources: &Sources, request: &Request, problems: &mut Problems) -> Option<Program> {
    let hierarchy = hierarchy::resolve(ast, sources, request, problems)?;
    let values: Vec<ast::ExprId> = request.overrides.iter().map(|&(_, value)| value).collect();
    let resolution = resolve(ast, &hierarchy.used, &values, problems);
    let base_name = |name: &Name| Name::from(name.rsplit(['/', '\\']).next().unwrap_or(name));
    let files = sources.files.iter().map(|file| base_name(&file.name)).collect();
    let mut linker = Linker {
        ast,
        sources,
        resolution: &resolution,
        modules: hierarchy.by_name,
        overrides: request.overrides,
        problems,
        origins: Origins { files, ..Origins::default() },
        symbols: Symbols::default(),
        tree: Tree::default(),
        data: DataTables::default(),
        locals: SecondaryMap::new(),
        around: Surroundings::default(),
        scratch: Store::default(),
        unset_variables: HashMap::default(),
        signal_uses: SecondaryMap::new(),
        named_statements: HashSet::default(),
        indices_read: 0,
        size: 0,
        bindings: 0,
        memory_words: 0,
        is_too_large: false,
        has_unknown_type: false,
    };
    let (interface, root) = linker.top(hierarchy.top);
    linker.link_unused_definitions();
    linker.warn_of_values_never_given();
    linker.take_notes(root);
    let Linker { origins, symbols, tree, .. } = linker;
    problems.sort();
    let (interface, origins, symbols) = (Arc::new(interface), Arc::new(origins), Arc::new(symbols));
    (!problems.has_errors()).then_some(Program { interface, origins, symbols, tree, root })
}

/// What the declaration of a signal, a trap, a variable, a memory or an index has made.
#[derive(Clone)]
enum Local {
    Signal(SignalId),
    Signals(Rc<[SignalId]>),
    Trap(TrapBinding),
    Variable(VariableId),
    Variables(Rc<[VariableId]>),
    Memory(MemoryId),
    /// The index of a `for`.
    Number(u32),
    /// The index of a `repeat`. It reads as an `integer`, however narrow it is kept.
    Counter(VariableId),
}

struct Linker<'a> {
    ast: &'a Ast,
    sources: &'a Sources,
    resolution: &'a Resolution<'a>,
    modules: HashMap<Name, &'a ast::Module>,
    overrides: &'a [(Ident, ast::ExprId)],
    problems: &'a mut Problems,
    origins: Origins,
    symbols: Symbols,
    tree: Tree,
    data: DataTables<'a>,
    /// By the name in the declaration; `None` if that is faulty. No module runs itself, so one table serves all.
    locals: SecondaryMap<NameId, Option<Local>>,
    around: Surroundings,
    /// Holds parameters while constants are computed.
    scratch: Store,
    /// Variables with no initial value and no assignment so far, with the number of tests around their declaration.
    unset_variables: HashMap<VariableId, usize>,
    signal_uses: SecondaryMap<SignalId, signals::Uses>,
    /// The statements whose stem is a name that the program gives them.
    named_statements: HashSet<OriginId>,
    /// How often the index of a `for` or a `repeat` has been read.
    indices_read: u64,
    /// Nodes so far, counting each call as the body that it stands for.
    size: u64,
    /// Instances so far, and their declarations.
    bindings: u64,
    memory_words: i128,
    /// Stays set, unlike `size`, which starts again in each routine.
    is_too_large: bool,
    /// After a type that is not declared, mismatches would only repeat that error.
    has_unknown_type: bool,
}

/// `tick` is declared first.
const TICK: SignalId = SignalId(0);

impl Linker<'_> {
    /// `None` for data, and for what is faulty and has been reported.
    fn local_of(&self, target: Target) -> Option<Local> {
        match target {
            Target::Local(declaration) => self.locals[declaration].clone(),
            Target::Tick => Some(Local::Signal(TICK)),
            _ => None,
        }
    }

    fn local(&self, name: &Ident) -> Option<Local> {
        self.local_of(self.resolution.target(name))
    }

    fn origin(&mut self, span: Span, stem: impl Into<Name>) -> OriginId {
        let (place, stem) = (self.sources.place(span), self.in_this_copy(stem.into()));
        self.origins.origins.push(Origin { span, place, instance: self.around.instance, stem })
    }

    /// The origin of a statement such as `await Ready`, whose stem is `await_Ready`.
    fn origin_about(&mut self, span: Span, verb: &str, subject: &str) -> OriginId {
        self.origin(span, if subject.is_empty() { verb.into() } else { format_smolstr!("{verb}_{subject}") })
    }

    /// The origin of the counter of the statement `owner`, which counts `subject`.
    fn count_origin(&mut self, owner: OriginId, span: Span, subject: &str) -> OriginId {
        let origin = self.origin_about(span, "count", subject);
        if self.named_statements.contains(&owner) {
            self.origins.origins[origin].stem = format_smolstr!("{}_count", self.origins[owner].stem);
        }
        origin
    }

    /// The origin of a test that the statement `owner` makes, and the source does not show.
    fn implied_test(&mut self, owner: OriginId) -> OriginId {
        let origin = self.origins.origins.push(self.origins[owner].clone());
        self.symbols.implied_tests.insert(origin);
        origin
    }

    /// Reports a problem, and gives the `None` that stands for the faulty part.
    fn fail<T>(&mut self, mut problem: Problem) -> Option<T> {
        problem.notes.extend(self.which_copy());
        if !(self.has_unknown_type && problem.code == Code::Type) {
            self.problems.push(problem.within(self.around.instance, &self.origins));
        }
        None
    }

    /// The same for what is wrong only with certain values of the constants, and so not in an arm that they rule out.
    fn fail_unless_dead<T>(&mut self, problem: Problem) -> Option<T> {
        if self.around.is_dead { None } else { self.fail(problem) }
    }

    fn report(&mut self, problem: Problem) {
        self.fail::<()>(problem);
    }

    /// Counts `nodes` more toward the limit on the expanded program; `None` once it is passed.
    fn grow(&mut self, nodes: u64, span: Span) -> Option<()> {
        self.size = self.size.saturating_add(nodes);
        if self.size > limits::EXPANDED_SIZE && !std::mem::replace(&mut self.is_too_large, true) {
            self.report(too_large(span));
        }
        (!self.is_too_large).then_some(())
    }
}

fn too_large(span: Span) -> Problem {
    let message = format!("the program expands to more than {} statements and expressions", limits::EXPANDED_SIZE);
    Problem::error(Code::Limit, message).at(span).note("every `run`, call and `for` is replaced by copies of its body")
}

fn too_many_bindings(span: Span) -> Problem {
    let message = format!("the program expands to more than {} instances and declarations", limits::BINDINGS);
    let note = "every `run` makes an instance, which has all the declarations of its module";
    Problem::error(Code::Limit, message).at(span).note(note)
}
