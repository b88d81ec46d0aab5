//! What is known of each signal in an instant. A loop can enter a scope several times in one instant, and each entry
//! makes signals of its own: incarnations.

use smallvec::SmallVec;

use crate::base::model::{OriginId, Word};
use crate::base::source::{Code, Problem};
use crate::base::support::{HashMap, PrimaryMap, SecondaryMap, ids};
use crate::language::kernel::{
    Awaited, Evaluator, MemoryId, NoSignals, Program, SignalId, Signals, Status, StmtId, Store,
};

ids!(IncarnationId);

/// The loop whose restart in this instant led to a statement; `None` before any restart.
pub type Pass = Option<StmtId>;

/// Something that a thread waits to know.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Need {
    Status(IncarnationId),
    Value(IncarnationId),
}

impl Need {
    pub fn incarnation(self) -> IncarnationId {
        let (Self::Status(id) | Self::Value(id)) = self;
        id
    }
}

#[derive(Clone, Default)]
pub struct Incarnation {
    pub signal: SignalId,
    pub pass: Pass,
    /// Whether its scope is entered in this instant.
    pub is_new: bool,
    /// What the environment gives.
    pub input: Option<Word>,
    /// What an `emit next` of the last instant gives.
    pub pending: Option<Word>,
    pub status: Option<bool>,
    /// The round that found the status.
    pub found_in: u32,
    /// Whether every emitter has run or been ruled out.
    pub is_settled: bool,
    /// The value emitted, once it is settled.
    pub value: Option<Word>,
    /// The emissions that the current round can reach.
    pub emitters: SmallVec<[Emitter; 1]>,
}

#[derive(Clone, Copy)]
pub struct Emitter {
    pub origin: OriginId,
    /// Whether it must run.
    pub is_sure: bool,
    /// Its value, or the index of the wait that holds it up.
    pub value: Result<Word, u32>,
}

#[derive(Default)]
pub struct Incarnations {
    pub all: PrimaryMap<IncarnationId, Incarnation>,
    /// The first incarnation that each entry of a scope makes.
    by_entry: HashMap<(StmtId, Pass), IncarnationId>,
    current: SecondaryMap<SignalId, IncarnationId>,
    globals: usize,
    /// Whether a signal is known to be present as soon as it must be emitted, and not only when the round ends.
    pub(super) is_eager: bool,
    /// Whether that has happened in this round.
    has_learned: bool,
    /// Those whose scope the current round has been through, in order.
    pub live: Vec<IncarnationId>,
}

impl Incarnations {
    pub(super) fn with_capacity(signals: usize) -> Self {
        let (all, live) = (PrimaryMap::with_capacity(signals), Vec::with_capacity(signals));
        let mut current = SecondaryMap::new();
        current.resize(signals);
        Self { all, live, current, ..Self::default() }
    }
    pub(super) fn add_global(&mut self, signal: SignalId, input: Option<Word>, pending: Option<Word>, is_new: bool) {
        let status = input.or(pending).map(|_| true);
        self.current[signal] =
            self.all.push(Incarnation { signal, input, pending, is_new, status, ..Default::default() });
        self.live.push(self.current[signal]);
        self.globals += 1;
    }

    /// What has no emitter in the whole text needs no round to settle it.
    pub(super) fn settle_at_once(&mut self, signal: SignalId) {
        let it = &mut self.all[self.current[signal]];
        (it.status, it.value, it.is_settled) = (Some(it.input.is_some()), it.input, true);
    }

    pub(super) fn begin_round(&mut self) {
        self.live.iter().for_each(|&id| self.all[id].emitters.clear());
        self.live.truncate(self.globals);
    }

    pub(super) fn enter(
        &mut self,
        scope: StmtId,
        pass: Pass,
        signals: &[SignalId],
        is_new: bool,
        pending: impl Fn(SignalId) -> Option<Word>,
    ) {
        let first = *self.by_entry.entry((scope, pass)).or_insert_with(|| {
            let first = self.all.next_key();
            for &signal in signals {
                let pending = pending(signal);
                let status = pending.map(|_| true);
                self.all.push(Incarnation { signal, pass, is_new, pending, status, ..Default::default() });
            }
            first
        });
        for (&signal, id) in signals.iter().zip((first.0..).map(IncarnationId)) {
            self.current[signal] = id;
            self.live.push(id);
        }
    }

    pub(super) fn emit(&mut self, signal: SignalId, emitter: Emitter) {
        let it = &mut self.all[self.current[signal]];
        if self.is_eager && emitter.is_sure && it.status.is_none() {
            (it.status, self.has_learned) = (Some(true), true);
        }
        it.emitters.push(emitter);
    }

    /// The incarnation in scope.
    pub(super) fn of(&self, signal: SignalId) -> IncarnationId {
        self.current[signal]
    }

    /// What a thread that wants `awaited` still has to wait for.
    pub(super) fn need(&self, awaited: Awaited) -> Option<Need> {
        match awaited {
            Awaited::Status(signal) => {
                self.all[self.of(signal)].status.is_none().then(|| Need::Status(self.of(signal)))
            }
            Awaited::Value(signal) => (!self.all[self.of(signal)].is_settled).then(|| Need::Value(self.of(signal))),
        }
    }

    /// The last incarnation of each signal, which is the one that lives on.
    pub fn latest(&self) -> impl Iterator<Item = &Incarnation> {
        self.live.iter().filter(|&&id| self.current[self.all[id].signal] == id).map(|&id| &self.all[id])
    }

    /// Draws the conclusions of a round. Says whether any is new, and gives the first fault.
    pub(super) fn conclude(&mut self, program: &Program, store: &mut Store, round: u32) -> (bool, Option<Problem>) {
        let (mut learned, mut fault) = (std::mem::take(&mut self.has_learned), None);
        for &id in &self.live {
            let it = &mut self.all[id];
            if it.status.is_none() && (it.emitters.is_empty() || it.emitters.iter().any(|emitter| emitter.is_sure)) {
                (it.status, it.found_in, learned) = (Some(!it.emitters.is_empty()), round, true);
            }
            if program.symbols.signals[it.signal].memory.is_some()
                && it.emitters.iter().all(|emitter| emitter.value.is_ok())
            {
                learned |= !std::mem::replace(&mut it.is_settled, true);
                let problem = it.combine(program, store);
                fault = fault.or(problem);
            }
        }
        (learned, fault)
    }
}

/// The incarnations in scope, with what is remembered of the last instant.
pub struct InScope<'a> {
    pub signals: &'a Incarnations,
    pub was_present: &'a SecondaryMap<SignalId, bool>,
    pub written: &'a HashMap<(MemoryId, Word), Word>,
}

impl InScope<'_> {
    /// `None` while it is not known.
    pub fn status(&self, status: Status) -> Option<bool> {
        let incarnation = |signal| &self.signals.all[self.signals.of(signal)];
        match status {
            Status::Present(signal) => incarnation(signal).status,
            Status::WasPresent(signal) => Some(!incarnation(signal).is_new && self.was_present[signal]),
            Status::WasAbsent(signal) => Some(!incarnation(signal).is_new && !self.was_present[signal]),
        }
    }
}

impl Signals for InScope<'_> {
    fn emitted(&self, signal: SignalId) -> Option<Word> {
        self.signals.all[self.signals.of(signal)].value
    }

    fn holds(&self, status: Status) -> bool {
        self.status(status).expect("an expression waits for the statuses that it names")
    }

    fn written(&self, memory: MemoryId, address: Word) -> Option<Word> {
        self.written.get(&(memory, address)).copied()
    }
}

impl Incarnation {
    fn combine(&mut self, program: &Program, store: &mut Store) -> Option<Problem> {
        let signal = &program.symbols.signals[self.signal];
        let values = self
            .input
            .into_iter()
            .chain(self.pending)
            .chain(self.emitters.iter().filter_map(|emitter| emitter.value.ok()));
        let Some(function) = signal.combine else {
            self.value = values.clone().next_back();
            return (values.count() > 1).then(|| self.multiple_emission(program));
        };
        let (ty, mut evaluator) =
            (program.symbols.signal_type(self.signal)?, Evaluator::new(&program.symbols, store, &NoSignals));
        self.value = values.reduce(|sum, next| ty.wrap(evaluator.apply(function, &[sum, next])));
        evaluator.fault.map(Problem::from)
    }

    fn multiple_emission(&self, program: &Program) -> Problem {
        let name = &program.symbols.signals[self.signal].name;
        let mut problem =
            Problem::error(Code::MultipleEmission, format!("`{name}` is given two values in one instant"));
        for (emitter, text) in self.emitters.iter().zip(["emitted here", "and again here"]) {
            problem = problem.label(program.origins[emitter.origin].span, text);
        }
        if self.input.is_some() {
            problem = problem.note("it is also an input in that instant");
        }
        if self.pending.is_some() {
            problem = problem.note("an `emit next` of the instant before also gives it one");
        }
        problem.help("declare it with `combine`, or make the emissions exclude each other")
    }
}
