//! The reference: Berry's constructive semantics, run directly on the program.
//!
//! An instant is a series of rounds. Each walks the program with what is known so far, and finds what *must* run and
//! what still *can*. A signal that must be emitted becomes present, one that cannot becomes absent, and the instant is
//! stuck when a round learns nothing. This shares no logic with `rewrite` or `circuit`, so that their agreement with
//! it means something.

mod code_sets;
mod data;
mod incarnation;
mod round;
mod stuck;

pub use self::incarnation::{Incarnation, IncarnationId, Incarnations, Need, Pass};
pub use self::round::Event;
use self::round::{Record, Round, Write};
use crate::base::model::{Check, PortId, Trace, Word};
use crate::base::source::{Code, Problem};
use crate::base::support::{EntityRef, HashMap, SecondaryMap};
use crate::language::kernel::{
    CountId, MemoryId, Node, PauseId, Program, SignalId, SignalRole, Stmt, StmtId, Store, VariableId,
};

/// What is kept from one instant to the next.
#[derive(Clone, Default)]
pub struct State {
    pub has_started: bool,
    pub pauses: Vec<PauseId>,
    pub was_present: SecondaryMap<SignalId, bool>,
    /// How many occurrences each count still waits for.
    pub counts: SecondaryMap<CountId, u64>,
    pub store: Store,
    /// The words of memories that have been written since power-up.
    written: HashMap<(MemoryId, Word), Word>,
}

impl State {
    /// Makes the next instant the first. The memories keep their contents.
    pub fn reset(&mut self) {
        *self = Self { written: std::mem::take(&mut self.written), ..Self::default() };
    }

    pub fn word(&self, program: &Program, memory: MemoryId, address: Word) -> Word {
        let initial = || program.symbols.memories[memory].contents.at(address as usize);
        self.written.get(&(memory, address)).copied().unwrap_or_else(initial)
    }

    /// What `emit next` has left for a signal whose scope goes on: a value, which is 0 for a pure one.
    pub fn pending(&self, program: &Program, signal: SignalId) -> Option<Word> {
        let pending = program.symbols.signals[signal].pending.filter(|&pending| self.was_present[pending])?;
        Some(program.symbols.signals[pending].memory.map_or(0, |memory| self.store[memory]))
    }

    /// Equal for two states only if they go on alike.
    #[cfg(test)]
    pub fn fingerprint(&self, program: &Program) -> (Vec<PauseId>, Vec<u64>) {
        let signals = program.symbols.signals.iter().filter(|(_, signal)| signal.has_pre);
        let counts = program.symbols.counts.keys().map(|count| self.counts[count]);
        let variables = program.symbols.variables.keys().map(|variable| self.store[variable]);
        let words = program
            .symbols
            .memories
            .iter()
            .flat_map(|(id, memory)| (0..memory.length).map(move |address| self.word(program, id, address.into())));
        let flags = signals.map(|(signal, _)| self.was_present[signal]).chain([self.has_started]).map(u64::from);
        (self.pauses.clone(), flags.chain(counts).chain(variables).chain(words).collect())
    }
}

pub struct Interpreter {
    pub program: Program,
    pub state: State,
    outline: Outline,
    /// That of the last round, kept for its buffers.
    spare: Record,
}

/// What the text says, worked out once.
#[derive(Default)]
struct Outline {
    parent: SecondaryMap<StmtId, Option<StmtId>>,
    pause_statement: SecondaryMap<PauseId, StmtId>,
    /// Whether a statement computes, declares or counts anything when it starts.
    has_data: SecondaryMap<StmtId, bool>,
    /// Whether an `emit` or an `emit next` names the signal.
    has_emitter: SecondaryMap<SignalId, bool>,
    globals: Vec<SignalId>,
    /// Each `value` output, with the variable that holds it.
    value_outputs: Vec<(PortId, VariableId)>,
}

impl Outline {
    fn of(program: &Program) -> Self {
        let (symbols, mut outline) = (&program.symbols, Self::default());
        for (id, Node { stmt, .. }) in program.tree.preorder(program.root) {
            stmt.children().into_iter().for_each(|child| outline.parent[child] = Some(id));
            outline.has_data[id] = matches!(stmt, Stmt::Call(_))
                || !stmt.expressions(symbols).is_empty()
                || !stmt.declared(symbols).is_empty();
            match *stmt {
                Stmt::Pause(pause) => outline.pause_statement[pause] = id,
                Stmt::Emit(signal, _) => outline.has_emitter[signal] = true,
                _ => {}
            }
        }
        for (id, signal) in symbols.global_signals() {
            outline.globals.push(id);
            outline.has_emitter[id] |= signal.pending.is_some();
        }
        let holder = |port| Some((port, symbols.signals[symbols.port_signal(port)].memory?));
        let value_outputs = program.interface.outputs().filter(|(_, port)| port.is_value);
        Self { value_outputs: value_outputs.filter_map(|(id, _)| holder(id)).collect(), ..outline }
    }
}

/// One instant, whole or as far as it got.
pub struct Reaction {
    pub signals: Incarnations,
    /// The statements that hold a selected pause.
    pub selected: Vec<bool>,
    /// What the last round saw.
    pub record: Record,
    /// What each `value` output shows, sorted.
    shown: Vec<(PortId, Word)>,
    pub rounds: u32,
    pub is_stuck: bool,
    /// A run-time fault. The instant went on as hardware would. Of several, one comes first after which it may not.
    pub fault: Option<Problem>,
}

impl Reaction {
    /// The assertions and assumptions that do not hold.
    pub fn broken(&self) -> impl Iterator<Item = Check> {
        self.record.events.iter().filter_map(|event| if let Event::Breaks(check) = *event { Some(check) } else { None })
    }
    /// `None` if the port is absent; else its value, which is 0 for a pure signal.
    pub fn port(&self, port: PortId) -> Option<Word> {
        let signal = &self.signals.all[IncarnationId(port.0 + 1)];
        let shown = || self.shown.binary_search_by_key(&port, |shown| shown.0).ok().map(|at| self.shown[at].1);
        (signal.status == Some(true)).then(|| signal.value.unwrap_or(0)).or_else(shown)
    }
}

impl Interpreter {
    pub fn new(program: Program) -> Self {
        Self { outline: Outline::of(&program), program, state: State::default(), spare: Record::default() }
    }

    /// Runs an instant in which `given` says which inputs are present, and with what values. The state moves on
    /// unless the instant is stuck.
    pub fn react(&mut self, given: &dyn Fn(PortId) -> Option<Word>) -> Reaction {
        let mut signals = self.global_signals(given);
        let unemitted = self.outline.globals.iter().filter(|&&signal| !self.outline.has_emitter[signal]);
        unemitted.for_each(|&signal| signals.settle_at_once(signal));
        signals.is_eager = true;
        self.go_round(signals)
    }

    /// The same in the rounds of the papers, which are more: nothing is known at first, and nothing is learned within one.
    pub fn react_from_nothing(&mut self, given: &dyn Fn(PortId) -> Option<Word>) -> Reaction {
        self.go_round(self.global_signals(given))
    }

    /// Takes back a reaction that is no longer needed, so that the next need not allocate.
    pub fn recycle(&mut self, reaction: Reaction) {
        self.spare = reaction.record;
    }

    fn global_signals(&self, given: &dyn Fn(PortId) -> Option<Word>) -> Incarnations {
        let mut signals = Incarnations::with_capacity(self.program.symbols.signals.len());
        for &id in &self.outline.globals {
            let input = match self.program.symbols.signals[id].role {
                SignalRole::Port(port) => given(port),
                role => (role == SignalRole::Tick).then_some(0),
            };
            signals.add_global(id, input, self.state.pending(&self.program, id), !self.state.has_started);
        }
        signals
    }

    fn go_round(&mut self, mut signals: Incarnations) -> Reaction {
        let (selected, mut record) = (self.selected(), std::mem::take(&mut self.spare));
        for rounds in 1.. {
            let (program, has_data) = (&self.program, &self.outline.has_data);
            let is_complete = Round::run(program, has_data, &mut self.state, &selected, &mut signals, &mut record);
            let (learned, fault) = signals.conclude(&self.program, &mut self.state.store, rounds);
            let is_complete = is_complete && !(record.is_provisional && learned);
            let mut collision = None;
            if is_complete {
                self.commit(&record, &signals);
                collision = self.write_memories(&record.writes);
            } else {
                record.undo.drain(..).rev().for_each(|(variable, word)| self.state.store[variable] = word);
            }
            if is_complete || !learned {
                let fault = fault.or(collision).or(record.fault.map(Problem::from));
                return Reaction {
                    signals,
                    selected,
                    record,
                    shown: self.held_by_value_outputs(),
                    rounds,
                    is_stuck: !is_complete,
                    fault,
                };
            }
        }
        unreachable!("each round but the last settles one of finitely many signals")
    }

    /// Runs `trace` until an instant `is_wanted`, and gives that with the number of instants run.
    pub fn replay(&mut self, trace: &Trace, is_wanted: impl Fn(&Reaction) -> bool) -> Option<(usize, Reaction)> {
        (1..).zip(trace).find_map(|(length, instant)| {
            if instant.follows_reset {
                self.state.reset();
            }
            let given: HashMap<PortId, Word> = instant.inputs.iter().copied().collect();
            let reaction = self.react(&|port| given.get(&port).copied());
            if is_wanted(&reaction) {
                return Some((length, reaction));
            }
            self.recycle(reaction);
            None
        })
    }

    fn held_by_value_outputs(&self) -> Vec<(PortId, Word)> {
        self.outline.value_outputs.iter().map(|&(port, holder)| (port, self.state.store[holder])).collect()
    }

    /// For each statement, whether control rests in it.
    pub fn selected(&self) -> Vec<bool> {
        let mut selected = vec![false; self.program.tree.nodes.len()];
        for &pause in &self.state.pauses {
            let mut next = Some(self.outline.pause_statement[pause]);
            while let Some(id) = next.filter(|id| !std::mem::replace(&mut selected[id.index()], true)) {
                next = self.outline.parent[id];
            }
        }
        selected
    }

    /// Gives the fault of the first two writes to one word.
    fn write_memories(&mut self, writes: &[Write]) -> Option<Problem> {
        let (mut writers, mut collision, origins) = (HashMap::default(), None, &self.program.origins);
        for &Write { memory, address, value, origin } in writes {
            self.state.written.insert((memory, address), value);
            if let (Some(first), None) = (writers.insert((memory, address), origin), &collision) {
                let name = &origins[self.program.symbols.memories[memory].origin].stem;
                let problem = Problem::error(
                    Code::WriteCollision,
                    format!("`{name}[{address}]` is written twice in one instant"),
                );
                collision = Some(
                    problem.label(origins[first].span, "written here").label(origins[origin].span, "and again here"),
                );
            }
        }
        collision
    }

    fn commit(&mut self, record: &Record, signals: &Incarnations) {
        self.state.has_started = true;
        self.state.pauses.clone_from(&record.pauses);
        record.counts.iter().for_each(|&(count, left)| self.state.counts[count] = left);
        for incarnation in signals.latest() {
            self.state.was_present[incarnation.signal] = incarnation.status == Some(true);
            if let (Some(memory), Some(value)) =
                (self.program.symbols.signals[incarnation.signal].memory, incarnation.value)
            {
                self.state.store[memory] = value;
            }
        }
    }
}
