//! From the syntax trees of all files to one kernel program: names are resolved, types are checked, derived
//! statements are expanded, and each `run` is replaced by the body of its module.

mod data;
mod expressions;
mod hierarchy;
mod instances;
mod routines;
mod scope;
mod signals;
mod statements;
mod traps;

use std::sync::Arc;

use smol_str::format_smolstr;

use self::data::DataScope;
use self::instances::Frame;
use crate::base::model::{Origin, OriginId, Origins};
use crate::base::source::{Code, Problem, Problems, Sources, Span};
use crate::base::support::{HashMap, Name, SecondaryMap, limits};
use crate::language::kernel::{Program, SignalId, Store, Symbols, Tree, VariableId};
use crate::language::syntax::ast::{self, Ast, Ident};
use crate::language::syntax::lower_case_help;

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
    let base_name = |name: &Name| Name::from(name.rsplit(['/', '\\']).next().unwrap_or(name));
    let files = sources.files.iter().map(|file| base_name(&file.name)).collect();
    let mut linker = Linker {
        ast,
        sources,
        data: DataScope::new(ast, &hierarchy.used, request.overrides, problems),
        modules: hierarchy.by_name,
        problems,
        origins: Origins { files, ..Origins::default() },
        symbols: Symbols::default(),
        tree: Tree::default(),
        frame: Frame::default(),
        scratch: Store::default(),
        unset_variables: HashMap::default(),
        signal_uses: SecondaryMap::new(),
        size: 0,
        is_too_large: false,
        has_unknown_type: false,
    };
    let (interface, root) = linker.top(hierarchy.top);
    linker.link_unused_definitions();
    linker.warn_of_values_never_given();
    let Linker { origins, symbols, tree, .. } = linker;
    let (interface, origins, symbols) = (Arc::new(interface), Arc::new(origins), Arc::new(symbols));
    (!problems.has_errors()).then_some(Program { interface, origins, symbols, tree, root })
}

struct Linker<'a> {
    ast: &'a Ast,
    sources: &'a Sources,
    modules: HashMap<Name, &'a ast::Module>,
    problems: &'a mut Problems,
    origins: Origins,
    symbols: Symbols,
    tree: Tree,
    data: DataScope<'a>,
    frame: Frame,
    /// Holds parameters while constants are computed.
    scratch: Store,
    /// Variables with no initial value and no assignment so far, with the number of tests around their declaration.
    unset_variables: HashMap<VariableId, usize>,
    signal_uses: SecondaryMap<SignalId, signals::Uses>,
    /// Nodes so far, counting each call as the body that it stands for.
    size: u64,
    /// Stays set, unlike `size`, which starts again in each routine.
    is_too_large: bool,
    /// After a type that is not declared, mismatches would only repeat that error.
    has_unknown_type: bool,
}

impl Linker<'_> {
    fn origin(&mut self, span: Span, stem: impl Into<Name>) -> OriginId {
        let origin = Origin { span, place: self.sources.place(span), instance: self.frame.instance, stem: stem.into() };
        self.origins.origins.push(origin)
    }

    /// The origin of a statement such as `await Ready`, whose stem is `await_Ready`.
    fn origin_about(&mut self, span: Span, verb: &str, subject: &str) -> OriginId {
        self.origin(span, if subject.is_empty() { verb.into() } else { format_smolstr!("{verb}_{subject}") })
    }

    /// Reports a problem, and gives the `None` that stands for the faulty part.
    fn fail<T>(&mut self, problem: Problem) -> Option<T> {
        if !(self.has_unknown_type && problem.code == Code::Type) {
            self.problems.push(problem.within(self.frame.instance, &self.origins));
        }
        None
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
    Problem::error(Code::Limit, message).at(span).note("every `run` and every call is replaced by a copy of its body")
}

fn undeclared<'a>(noun: &str, name: &Ident, candidates: impl IntoIterator<Item = &'a str>) -> Problem {
    let problem = Problem::error(Code::Undeclared, format!("there is no {noun} named `{}` here", name.name));
    let mut problem = problem.at(name.span).suggest(&name.name, candidates);
    if problem.help.is_empty() {
        problem.help.extend(lower_case_help(&name.name));
    }
    problem
}

fn redeclared(noun: &str, name: &Ident, first: Span) -> Problem {
    let problem = Problem::error(Code::Redeclared, format!("the {noun} `{}` is declared twice", name.name));
    problem.at(name.span).label(first, "first declared here")
}

/// Reports each name that comes twice in one list of declarations.
fn check_distinct<'a>(noun: &str, names: impl IntoIterator<Item = &'a Ident>, problems: &mut Problems) {
    let mut seen = HashMap::default();
    for name in names {
        if let Some(first) = seen.insert(&name.name, name.span) {
            problems.push(redeclared(noun, name, first));
        }
    }
}
