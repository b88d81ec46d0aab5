//! Which variables a statement uses, and the rule that parallel threads share none that one of them writes.

use super::{Op, Program, Stmt, StmtId, VariableId};
use crate::base::source::{Code, Problem, Problems, Span};
use crate::base::support::{HashMap, deep};

/// Where a variable is used: a write if there is one, else a read.
#[derive(Clone, Copy)]
pub struct Use {
    pub writes: bool,
    span: Span,
}

pub type Usage = HashMap<VariableId, Use>;

/// The variables declared outside `id` that it uses. `each` sees every child's usage, and that of the children
/// before it, on the way.
pub fn variables_used(program: &Program, id: StmtId, each: &mut impl FnMut(StmtId, StmtId, &Usage, &Usage)) -> Usage {
    used_as(program, id, |variable| variable, each)
}

/// The same, with each variable counted under its `key`.
fn used_as(
    program: &Program,
    id: StmtId,
    key: impl Fn(VariableId) -> VariableId + Copy,
    each: &mut impl FnMut(StmtId, StmtId, &Usage, &Usage),
) -> Usage {
    let (node, symbols) = (&program.tree[id], &program.symbols);
    let mut usage = Usage::default();
    // The watcher of a weak abort comes last, so that the check can pass over it.
    for child in node.stmt.children().into_iter().rev() {
        let mut inner = deep(|| used_as(program, child, key, each));
        each(id, child, &inner, &usage);
        if inner.len() > usage.len() {
            std::mem::swap(&mut inner, &mut usage);
        }
        inner.into_iter().for_each(|(variable, place)| record(&mut usage, variable, place));
    }
    for expr in node.stmt.all_expressions(symbols).into_iter().flat_map(|expr| symbols.subexpressions(expr)) {
        let read = match expr.op {
            Op::Variable(variable) => [Some(variable), None],
            Op::Value(signal) | Op::PreValue(signal) => {
                [Some(signal), symbols.signals[signal].pending].map(|signal| symbols.signals[signal?].memory)
            }
            _ => continue,
        };
        for variable in read.into_iter().flatten() {
            record(&mut usage, key(variable), Use { writes: false, span: expr.span });
        }
    }
    let written = match &node.stmt {
        Stmt::Assign(variable, _) => std::slice::from_ref(variable),
        Stmt::Call(call) => &call.references,
        _ => &[],
    };
    let span = program.origins[node.origin].span;
    written.iter().for_each(|&variable| record(&mut usage, key(variable), Use { writes: true, span }));
    for variable in node.stmt.declared(symbols) {
        usage.remove(&variable);
    }
    usage
}

fn record(usage: &mut Usage, variable: VariableId, place: Use) {
    let known = usage.entry(variable).or_insert(place);
    if place.writes && !known.writes {
        *known = place;
    }
}

/// The watcher of a weak abort reads variables before the body runs, and so shares none with it.
pub fn check(program: &Program, problems: &mut Problems) {
    check_threads(program, false, problems);
}

/// Whether the program would be refused if its watchers were threads like any other.
pub fn watchers_share_variables(program: &Program) -> bool {
    let mut problems = Problems::default();
    check_threads(program, true, &mut problems);
    problems.has_errors()
}

fn check_threads(program: &Program, watchers_too: bool, problems: &mut Problems) {
    if program.symbols.variables.is_empty() {
        return;
    }
    // The elements of an array count as one.
    let whole = |variable: VariableId| program.symbols.variables[variable].array.unwrap_or(variable);
    used_as(program, program.root, whole, &mut |parent, child, mine, others| {
        let Stmt::Parallel(threads) = &program.tree[parent].stmt else { return };
        if !watchers_too && threads[0].is_watcher && threads[0].body == child {
            return;
        }
        let (few, many) = if mine.len() < others.len() { (mine, others) } else { (others, mine) };
        let pairs = few.iter().filter_map(|(&variable, &a)| Some((variable, a, *many.get(&variable)?)));
        let mut shared: Vec<_> = pairs.filter(|(_, a, b)| a.writes || b.writes).collect();
        shared.sort_by_key(|&(variable, ..)| variable);
        for (variable, a, b) in shared {
            let (write, other) = if a.writes { (a, b) } else { (b, a) };
            let name = program.symbols.variables[variable].name.trim_end_matches("[0]");
            let verb = if other.writes { "written" } else { "read" };
            let problem =
                Problem::error(Code::SharedVariable, format!("parallel branches share the variable `{name}`"))
                    .label(write.span, "written here")
                    .label(other.span, format!("and {verb} here, in parallel"))
                    .help("threads talk through valued signals: `emit S(...)` in one, `?S` in the other");
            problems.push(problem);
        }
    });
}
