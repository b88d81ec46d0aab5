//! Which module runs which: finds the top, and refuses recursion and explosions before anything is expanded.

use petgraph::algo::{kosaraju_scc, toposort};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Walker};

use super::{Request, too_large, too_many_bindings};
use crate::base::source::{Code, Problem, Problems, Sources, Span};
use crate::base::support::names::listed;
use crate::base::support::{HashMap, HashSet, Name, limits};
use crate::language::resolve::{check_distinct, undeclared};
use crate::language::syntax::ast::{Ast, Module};

pub struct Hierarchy<'a> {
    pub top: &'a Module,
    /// The top and every module under it.
    pub used: Vec<&'a Module>,
    pub by_name: HashMap<Name, &'a Module>,
}

type Runs<'a> = DiGraph<&'a Module, Span>;

pub fn resolve<'a>(
    ast: &'a Ast,
    sources: &Sources,
    request: &Request,
    problems: &mut Problems,
) -> Option<Hierarchy<'a>> {
    if ast.modules.is_empty() {
        let mut problem = Problem::error(Code::Syntax, "there is no module to compile");
        if let Some(file) = sources.files.first() {
            let state = if file.text.trim().is_empty() { "this file is empty" } else { "this file holds no module" };
            problem = problem.label(Span::new(0, 0), state);
        }
        problems.push(problem.help("a program looks like `module Blink: output Lamp; sustain Lamp end module`"));
        return None;
    }
    check_distinct("module", ast.modules.iter().map(|module| &module.name), problems);
    let mut runs = Runs::new();
    let nodes: HashMap<&Name, NodeIndex> = ast.modules.iter().map(|it| (&it.name.name, runs.add_node(it))).collect();
    for caller in runs.node_indices() {
        for run in &runs[caller].runs {
            if let Some(&callee) = nodes.get(&run.name) {
                runs.add_edge(caller, callee, run.span);
            } else if !problems.is_full() {
                let help = match (request.locate_module)(&run.name) {
                    Some(file) => format!("it is defined in `{file}`: name that file too"),
                    None => "if it is in another file, name that file too".into(),
                };
                problems.push(undeclared("module", run, nodes.keys().map(|name| name.as_str())).help(help));
            }
        }
    }
    let Ok(order) = toposort(&runs, None) else {
        report_recursion(&runs, problems);
        return None;
    };
    if problems.has_errors() {
        return None;
    }
    let top = choose_top(&runs, request.top).map_err(|problem| problems.push(*problem)).ok()?;
    let expanded = |own: fn(&Module) -> u64| {
        let mut totals = vec![0u64; runs.node_count()];
        for &node in order.iter().rev() {
            let add = |total: u64, callee: NodeIndex| total.saturating_add(totals[callee.index()]);
            totals[node.index()] = runs.neighbors(node).fold(own(runs[node]), add);
        }
        totals[top.index()]
    };
    if expanded(|module| module.size) > limits::EXPANDED_SIZE {
        problems.push(too_large(runs[top].name.span));
        return None;
    }
    if expanded(Module::bindings) > limits::BINDINGS {
        problems.push(too_many_bindings(runs[top].name.span));
        return None;
    }
    let mut used: Vec<&Module> = Dfs::new(&runs, top).iter(&runs).map(|node| runs[node]).collect();
    used[1..].sort_by_key(|module| &module.name.name);
    let by_name = used.iter().map(|&module| (module.name.name.clone(), module)).collect();
    Some(Hierarchy { top: runs[top], used, by_name })
}

fn choose_top(runs: &Runs, wanted: Option<&str>) -> Result<NodeIndex, Box<Problem>> {
    let name = |node: NodeIndex| runs[node].name.name.as_str();
    if let Some(wanted) = wanted {
        return runs.node_indices().find(|&node| name(node) == wanted).ok_or_else(|| {
            let problem = Problem::error(Code::Usage, format!("there is no module named `{wanted}`"));
            let note = format!("the modules are {}", listed(runs.node_indices().map(name)));
            problem.suggest(wanted, runs.node_indices().map(name)).note(note).into()
        });
    }
    let tops: Vec<NodeIndex> = runs.externals(petgraph::Incoming).collect();
    if let [only] = tops[..] {
        return Ok(only);
    }
    let message = format!("there are several top modules: {}", listed(tops.iter().map(|&node| name(node))));
    let problem = Problem::error(Code::TopModule, message).help(format!("choose one with `--top {}`", name(tops[0])));
    Err(tops
        .iter()
        .take(4)
        .fold(problem, |problem, &node| problem.label(runs[node].name.span, "no module runs this"))
        .into())
}

fn report_recursion(runs: &Runs, problems: &mut Problems) {
    for component in kosaraju_scc(runs) {
        let members: HashSet<NodeIndex> = component.iter().copied().collect();
        let mut walk: Vec<(NodeIndex, Span, NodeIndex)> = Vec::new();
        let (mut node, mut seen) = (component.into_iter().min().unwrap_or_default(), HashSet::default());
        while seen.insert(node) {
            let Some(next) = runs.neighbors(node).find(|next| members.contains(next)) else { break };
            walk.extend(runs.find_edge(node, next).map(|edge| (node, runs[edge], next)));
            node = next;
        }
        let Some(start) = walk.iter().position(|step| step.0 == node) else { continue };
        let name = |node: NodeIndex| &runs[node].name.name;
        let mut problem = Problem::error(Code::RecursiveModule, format!("the module `{}` runs itself", name(node)));
        for &(caller, span, callee) in walk[start..].iter().take(6) {
            problem = problem.label(span, format!("`{}` runs `{}`", name(caller), name(callee)));
        }
        problems.push(problem.help("`run` copies a module's text, so it cannot recur; use a `loop`"));
    }
}
