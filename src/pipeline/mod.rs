//! The stages in their order. The command line and the library both go through here.

pub mod claims;
mod contents;
mod questions;

pub use contents::{MemoryFile, load_contents};
pub use questions::{Refutation, SHORT_SEARCH_STEPS, faults_undecided, find_faults};

use crate::base::model::{Check, CheckKind, Interface, OriginId, Strings, Trace};
use crate::base::source::{Code, Problem, Problems, Sources, Span};
use crate::base::support::HashSet;
use crate::base::support::names::listed;
use crate::hardware::causality::{self, Reason, Refusal};
use crate::hardware::memories;
use crate::hardware::netlist::{self, Laws, Meaning, Netlist};
use crate::hardware::optimize::{self, Optimization, Tally};
use crate::hardware::prove::Budget;
use crate::language::kernel::{self, Needs, Probes, Program};
use crate::language::rewrite::{Rewritten, Strategy, rewrite};
use crate::language::semantics::Interpreter;
use crate::language::{link, syntax};
use crate::lower;
use crate::sim::Assumptions;
use crate::sim::views::scenario_text;

/// The default budget of a proof, in millions of steps.
pub const DEFAULT_PROOF_BUDGET: u64 = 200;

/// What the sources turned out to be.
pub enum Loaded {
    Program(Program),
    Netlist(Netlist),
}

/// Parses, links and checks. `defines` are the constants set from outside, each with the text of its value.
pub fn load(
    sources: &mut Sources,
    top: Option<&str>,
    defines: &[(String, String)],
    locate_module: &dyn Fn(&str) -> Option<String>,
    problems: &mut Problems,
) -> Option<Loaded> {
    if let Some(file) = sources.files.iter().find(|file| netlist::text::is_netlist(&file.text)) {
        let alone =
            Problem::error(Code::Usage, format!("`{}` is a netlist: give it alone, and set no constant", file.name));
        let read = if sources.files.len() > 1 || !defines.is_empty() { Err(alone) } else { netlist::text::read(file) };
        return read.map(Loaded::Netlist).map_err(|problem| problems.push(problem)).ok();
    }
    let mut ast = syntax::parse(&sources.files, problems);
    let mut overrides = Vec::new();
    for (name, value) in defines {
        sources.add(&format!("-D {name}"), value.as_bytes()).map_err(|problem| problems.push(problem)).ok()?;
        let file = sources.files.last()?;
        let name = ast.ident(name, Span::new(file.base, file.base));
        overrides.extend(syntax::parse_expression(file, &mut ast, problems).map(|value| (name, value)));
    }
    if problems.has_errors() {
        return None;
    }
    let mut program =
        link::link(&ast, sources, &link::Request { top, overrides: &overrides, locate_module }, problems)?;
    drop(ast);
    kernel::check(&mut program, problems);
    (!problems.has_errors()).then_some(Loaded::Program(program))
}

/// Refuses tasks, which can be neither built, run nor verified.
pub fn refuse_tasks(program: &Program) -> Result<(), Problem> {
    program.symbols.exec.map_or(Ok(()), |span| {
        let problem = Problem::error(
            Code::UnsupportedInHardware,
            "`exec` is checked, but cannot be built, simulated or verified",
        )
        .at(span);
        Err(problem.help("start the task with an output, and `await` its return signal"))
    })
}

pub fn require_hardware(program: &Program, needs: &Needs) -> Result<(), Problem> {
    refuse_tasks(program)?;
    needs.software_type.map_or(Ok(()), |(span, ty)| {
        let problem = Problem::error(Code::UnsupportedInHardware, format!("a `{ty}` has no form in hardware")).at(span);
        Err(problem.help("use an integer type; as it is, the program runs under `sim --engine interp`"))
    })
}

pub fn require_runnable(program: &Program, needs: &Needs) -> Result<(), Problem> {
    refuse_tasks(program)?;
    let undefined = needs.undefined(&program.symbols);
    undefined.first().map_or(Ok(()), |&(_, span)| {
        let message = format!("a simulation needs a definition of {}", listed(undefined.iter().map(|it| it.0)));
        let template = kernel::host_template(program, needs);
        Err(Problem::error(Code::HostData, message)
            .at(span)
            .help(format!("fill this in, in a file of its own:\n{template}")))
    })
}

/// The warning for host data that the Verilog leaves open.
pub fn host_warning(program: &Program, needs: &Needs) -> Option<Problem> {
    let symbols = &program.symbols;
    let kinds = [
        ("32 bits wide", needs.types.iter().map(|&index| &symbols.host_types[index as usize]).collect::<Vec<_>>()),
        ("parameters", needs.undefined_constants(symbols).map(|id| &symbols.constants[id].name).collect()),
        ("modules to supply", needs.undefined_routines(symbols).map(|id| &symbols.routines[id].name).collect()),
    ];
    let mut problem = Problem::warning(Code::HostData, "some host data is left undefined");
    for (meaning, names) in kinds {
        problem.notes.extend(names.chunks(8).map(|names| format!("{meaning}: {}", listed(names))));
    }
    let span = needs.undefined(symbols).first().map_or(program.origins[OriginId::default()].span, |first| first.1);
    (!problem.notes.is_empty()).then(|| problem.at(span).help("a data unit can define any of these"))
}

pub struct Lowered {
    pub rewritten: Rewritten,
    /// It may be cyclic.
    pub circuit: Netlist,
}

/// Rewrites and translates. An abort whose test turns out to lie on a cycle may be undecided while the scopes that it
/// restarts are explored, so those are then given copies too.
pub fn lower(program: &Program, options: lower::Options) -> Result<Lowered, Problem> {
    let (mut doubted, checks) = (HashSet::default(), program.checks());
    loop {
        let rewritten = rewrite(program, Strategy::Selective, &doubted)?;
        let circuit = lower::translate(&rewritten.program, &checks, options)?;
        let doubts_before = doubted.len();
        if !rewritten.trusted_aborts.is_empty() {
            let cyclic = causality::on_cycles(&circuit);
            let tests =
                circuit.taps.iter().filter(|tap| tap.meaning == Meaning::AbortTest && cyclic.contains(&tap.net));
            doubted.extend(tests.map(|tap| tap.origin).filter(|abort| rewritten.trusted_aborts.contains(abort)));
        }
        if doubted.len() == doubts_before {
            return Ok(Lowered { rewritten, circuit });
        }
    }
}

/// Adds the inputs that lead to a problem to its notes.
fn reached_by(problem: Problem, interface: &Interface, strings: &Strings, trace: &Trace) -> Problem {
    const LINES: usize = 12;
    let lines = scenario_text(trace, interface, strings);
    let run = |alike: &[String]| {
        if alike.len() > 1 { format!("{}  % {} times", alike[0], alike.len()) } else { alike[0].clone() }
    };
    let mut runs: Vec<String> = lines.chunk_by(|a, b| a == b).map(run).collect();
    if runs.len() > LINES {
        runs.splice(LINES / 2..runs.len() - LINES / 2, ["...".to_owned()]);
    }
    match &runs[..] {
        [only] if only == ";" => problem.note("this happens in the first instant, with no input"),
        [only] => problem.note(format!("these inputs lead there: {only}")),
        _ => problem.note(format!("these inputs lead there:\n{}", runs.join("\n"))),
    }
}

fn undecided(subject: &str, span: Span, reason: Reason) -> Problem {
    let problem = Problem::error(Code::Undecided, format!("cannot decide whether {subject}")).at(span);
    match reason {
        Reason::OutOfBudget => problem.note("the proof ran out of budget").help("raise it with `--proof-budget`"),
        Reason::HostData => problem
            .note("the answer depends on undefined host data, on floats, or on what a large memory holds")
            .help("define the host data in a data unit, make the memory smaller with `-D`, or make the answer independent of them"),
    }
}

/// Proves the program constructive, and gives its acyclic netlist, before any optimisation.
pub fn close_cycles(program: &Program, circuit: Netlist, budget: &mut Budget) -> Result<Netlist, Box<Refutation>> {
    let mut replay = |trace: &Trace| {
        let mut interpreter = Interpreter::new(program.clone());
        let (length, reaction) = interpreter.replay(trace, |reaction| reaction.is_stuck)?;
        Some(Refutation::new(reaction.not_constructive(program, length as u64), program, &trace[..length]))
    };
    match causality::resolve(circuit, &mut replay, budget) {
        Ok(netlist) => Ok(netlist::narrow(netlist::read_present_values(netlist), Laws::Boolean)),
        Err(Refusal::Stuck(refutation)) => Err(refutation),
        Err(Refusal::Undecided { cycle, reason }) => {
            Err(undecided("the cycle through this is constructive", program.origins[cycle].span, reason).into())
        }
    }
}

/// What random inputs need in order to keep the assumptions; `None` if there are none.
pub fn assumptions(loaded: &Loaded) -> Option<Assumptions> {
    // Its own budget, so that `--proof-budget` cannot change the inputs.
    const STEPS: u64 = 20_000_000;
    let is_assumption = |check: Check| check.kind == CheckKind::Assumption;
    match loaded {
        Loaded::Netlist(netlist) => {
            netlist.checks().into_iter().any(|it| is_assumption(it.0)).then(|| Assumptions::new(None, Some(netlist)))
        }
        Loaded::Program(program) => program.checks().into_iter().any(is_assumption).then(|| {
            let lowered = lower(program, lower::Options { probes: &Probes::default(), faults: false, done: false });
            let closed = lowered.ok().and_then(|it| close_cycles(program, it.circuit, &mut Budget::silent(STEPS)).ok());
            Assumptions::new(Some(program), closed.as_ref())
        }),
    }
}

/// The netlist that is emitted and simulated.
pub fn finish(netlist: Netlist, optimization: Optimization) -> Netlist {
    let has_checks = netlist.has_checks();
    netlist.apart_from_checks(|circuit| {
        // They may have kept bits alive.
        let circuit = if has_checks { netlist::narrow(circuit, Laws::Boolean) } else { circuit };
        memories::polish(simplify(memories::arrange(circuit), optimization))
    })
}

/// The same for netlist text, whose memories have their ports already.
pub fn refinish(netlist: Netlist, optimization: Optimization) -> Netlist {
    // The optimiser could let the `x` of a clocked read spread, where the text has been proved to stop it.
    let is_clocked = netlist.memories.values().any(|memory| !memory.fetches.is_empty());
    let optimization = if is_clocked { Optimization::None } else { optimization };
    netlist.apart_from_checks(|circuit| simplify(circuit, optimization).without_idle_ports())
}

pub fn simplify(mut netlist: Netlist, optimization: Optimization) -> Netlist {
    if optimization != Optimization::None {
        return optimize::optimize(netlist, optimization, &mut Tally::default());
    }
    netlist.taps.retain(|tap| !tap.meaning.is_about_a_count());
    netlist.without_dead_cells()
}
