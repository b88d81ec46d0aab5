//! Berry's translation of a schizophrenia-free program into a circuit: one register for each pause, one wire for each
//! signal. The result may be cyclic, and is ⊥ somewhere exactly when the program is stuck.
//!
//! It departs from Berry in one way. A statement has two sets of completion wires: how it completes *if it is
//! started*, which does not depend on whether it is, and how it completes by being *resumed*. That keeps
//! synchronisers off false cycles, and lets an abort restart a parallel with no copy of it.

mod arrays;
mod checks;
mod conditions;
mod counts;
mod expressions;
mod flow;
mod memories;
mod parallel;
mod probes;
mod signals;
mod statements;
mod structure;
mod variables;

use std::collections::BTreeMap;
use std::sync::Arc;

use self::flow::Values;
use crate::base::model::{Check, OriginId};
use crate::base::source::{Code, Problem};
use crate::base::support::{HashMap, HashSet, SecondaryMap, deep, limits};
use crate::hardware::netlist::{Builder, HostId, Laws, Meaning, MemoryId, Net, Netlist, RegisterId, Role, TableId};
use crate::language::kernel::{
    self, ConstantId, CountId, PauseId, Probes, Program, RoutineId, SignalId, Stmt, StmtId, Symbols, Table, Tree,
    VariableId,
};

#[derive(Clone, Copy)]
pub struct Options<'a> {
    pub probes: &'a Probes,
    /// Whether to add a tap for each run-time fault.
    pub faults: bool,
    /// Whether to add the tap that says that the program has ended.
    pub done: bool,
}

/// Each of `checks` gets its taps, even if rewriting has found it dead and dropped it.
pub fn translate(program: &Program, checks: &[Check], options: Options) -> Result<Netlist, Problem> {
    let mut net = Builder::new(Netlist::new(program.interface.clone(), program.origins.clone()), Laws::Ternary);
    net.reserve(2 * program.tree.nodes.len());
    let (started, has_started) = net.register(1, 0, Role::Started);
    net.netlist.registers[started].next = Net::TRUE;
    let mut circuit = Circuit {
        symbols: &program.symbols,
        tree: &program.tree,
        options,
        first_instant: net.not(has_started),
        running: Net::TRUE,
        net,
        variables: variables::Variables::new(program),
        has_labels: program.tree.pauses.values().any(|pause| pause.label.is_some()),
        selected: SecondaryMap::new(),
        pauses: SecondaryMap::new(),
        signals: SecondaryMap::new(),
        was_present: SecondaryMap::new(),
        emission_ranks: signals::emission_ranks(program),
        only_pending: signals::only_pending(program),
        counts: SecondaryMap::new(),
        constants: HashMap::default(),
        hosts: HashMap::default(),
        tables: HashMap::default(),
        memories: HashMap::default(),
        probed: probes::Probed::default(),
        checks: checks.iter().map(|&check| (check, Default::default())).collect(),
    };
    circuit.open_ports();
    let context = Context { resume: Net::TRUE, hold: Net::FALSE, kill: Net::FALSE };
    let outcome = circuit.statement(program.root, circuit.first_instant, Values::default(), context);
    if options.done {
        let paused = circuit.pausing(circuit.first_instant, &outcome);
        let goes_on = circuit.net.any(paused.iter().map(|flow| flow.active));
        let done = circuit.net.not(goes_on);
        circuit.net.tap(Meaning::Done, OriginId::default(), done, true);
    }
    if circuit.is_too_large() {
        let problem = Problem::error(Code::Limit, format!("the circuit has more than {} cells", limits::CELLS));
        return Err(problem.at(program.origins[OriginId::default()].span));
    }
    for &parameter in &program.symbols.idle_parameters {
        circuit.constant(parameter);
    }
    circuit.close_ports();
    circuit.close_latches();
    circuit.close_variables();
    circuit.net.netlist.structure = Arc::new(circuit.structure(program.root, started));
    circuit.close_counts();
    circuit.close_probes();
    circuit.close_checks();
    Ok(circuit.net.finish())
}

/// What the statements around one do to it when the instant finds it paused.
#[derive(Clone, Copy)]
struct Context {
    /// It goes on: no abort or suspension around it acts.
    resume: Net,
    /// It is suspended, and keeps its state.
    hold: Net,
    /// A parallel around it is exited, so that no pause reached in it counts.
    kill: Net,
}

#[derive(Clone, Copy, PartialEq)]
enum Moment {
    Now,
    /// Known only once the latches are closed.
    Next,
}

/// A one-bit register that is 1 next if any of its causes is.
#[derive(Clone)]
struct Latch {
    register: RegisterId,
    output: Net,
    causes: Vec<Net>,
}

struct Circuit<'a> {
    symbols: &'a Symbols,
    tree: &'a Tree,
    options: Options<'a>,
    net: Builder,
    first_instant: Net,
    /// The go wire of the statement whose expressions are being built.
    running: Net,
    /// Whether the program can have jumps of its own, beside those that rewriting added.
    has_labels: bool,
    selected: SecondaryMap<StmtId, [Option<Net>; 2]>,
    pauses: SecondaryMap<PauseId, Option<Latch>>,
    /// The incarnation of each signal that is in scope.
    signals: SecondaryMap<SignalId, Option<signals::Wires>>,
    was_present: SecondaryMap<SignalId, Option<Latch>>,
    /// The place in the text of each emission of a value.
    emission_ranks: HashMap<StmtId, usize>,
    only_pending: HashSet<SignalId>,
    variables: variables::Variables,
    counts: SecondaryMap<CountId, Option<counts::Counter>>,
    constants: HashMap<ConstantId, Net>,
    hosts: HashMap<RoutineId, HostId>,
    /// The instances of a module each have its tables, and share them here.
    tables: HashMap<&'a Table, TableId>,
    memories: HashMap<kernel::MemoryId, MemoryId>,
    probed: probes::Probed,
    checks: BTreeMap<Check, checks::Copies>,
}

impl Circuit<'_> {
    fn is_too_large(&self) -> bool {
        self.net.nodes.len() > limits::CELLS
    }

    /// Builds something that belongs to another place than the current statement.
    fn at<T>(&mut self, origin: OriginId, build: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.net.origin, origin);
        let built = build(self);
        self.net.origin = outer;
        built
    }

    fn latch(&mut self, origin: OriginId, role: Role) -> Latch {
        let (register, output) = self.at(origin, |circuit| circuit.net.register(1, 0, role));
        Latch { register, output, causes: Vec::new() }
    }

    fn pause(&mut self, pause: PauseId) -> &mut Latch {
        let latch =
            self.pauses[pause].take().unwrap_or_else(|| self.latch(self.tree.pauses[pause].origin, Role::Pause));
        self.pauses[pause].insert(latch)
    }

    /// Whether a pause of the statement is selected.
    fn selected(&mut self, id: StmtId, moment: Moment) -> Net {
        let node = &self.tree[id];
        let net = match (self.selected[id][moment as usize], &node.stmt) {
            (Some(net), _) => return net,
            _ if !node.has_pause => return Net::FALSE,
            (_, Stmt::Pause(pause)) => {
                let Latch { register, output, .. } = *self.pause(*pause);
                if moment == Moment::Now { output } else { self.net.registers[register].next }
            }
            (_, stmt) => {
                let parts: Vec<Net> =
                    stmt.children().into_iter().map(|child| deep(|| self.selected(child, moment))).collect();
                self.at(node.origin, |circuit| circuit.net.any(parts))
            }
        };
        *self.selected[id][moment as usize].insert(net)
    }

    fn close_latches(&mut self) {
        for latch in self.pauses.values_mut().chain(self.was_present.values_mut()).flatten() {
            self.net.origin = self.net.registers[latch.register].origin;
            self.net.netlist.registers[latch.register].next = self.net.any(std::mem::take(&mut latch.causes));
        }
    }

    fn width_of(&self, variable: VariableId) -> u32 {
        self.symbols.variables[variable].ty.width()
    }
}
