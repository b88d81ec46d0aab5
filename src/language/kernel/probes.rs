//! The points of a program that waveforms and coverage observe. Every engine reports the same list.

use smol_str::format_smolstr;

use super::{CountId, MemoryId, Node, PauseId, Program, SignalId, SignalRole, Stmt, StmtId, VariableId};
use crate::base::model::{InstanceId, OriginId, Probe, ProbeId, ProbeKind, Type, Word};
use crate::base::support::names::{Namespace, identifier};
use crate::base::support::{HashMap, Name, PrimaryMap, SecondaryMap};

/// What identifies a probe in every copy that rewriting makes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum ProbeKey {
    Signal(SignalId),
    Value(SignalId),
    Pause(PauseId),
    Variable(VariableId),
    Count(CountId),
    /// A statement that writes a memory, and what it gives.
    Write(OriginId),
    Address(OriginId),
    Data(OriginId),
    Word(MemoryId, Word),
    Emission(OriginId),
    /// A test that holds, or a delay that elapses.
    Holds(OriginId),
    Fails(OriginId),
}

#[derive(Default)]
pub struct Probes {
    pub list: PrimaryMap<ProbeId, Probe>,
    ids: HashMap<ProbeKey, ProbeId>,
    /// For each pause, the probe of its thread and what that shows there.
    threads: HashMap<PauseId, (ProbeId, u64)>,
}

/// Lists the probes of the kinds that are wanted.
struct Lister<'a> {
    program: &'a Program,
    is_wanted: &'a dyn Fn(ProbeKind) -> bool,
    probes: Probes,
}

impl Probes {
    /// The words of memories are not among them.
    pub fn of(program: &Program, is_wanted: impl Fn(ProbeKind) -> bool) -> Self {
        let mut lister = Lister { program, is_wanted: &is_wanted, probes: Self::default() };
        program.tree.preorder(program.root).for_each(|(_, node)| lister.statement(node));
        if is_wanted(ProbeKind::Thread) {
            lister.threads();
        }
        lister.probes
    }

    pub fn add_word(&mut self, program: &Program, id: MemoryId, address: Word) {
        let memory = &program.symbols.memories[id];
        let name = format_smolstr!("{}[{address}]", program.origins[memory.origin].stem);
        self.add(ProbeKey::Word(id, address), Probe::new(ProbeKind::Word(memory.ty), name, memory.origin));
    }

    fn add(&mut self, key: ProbeKey, probe: Probe) {
        self.ids.entry(key).or_insert_with(|| self.list.push(probe));
    }

    pub fn find(&self, key: ProbeKey) -> Option<ProbeId> {
        if self.ids.is_empty() { None } else { self.ids.get(&key).copied() }
    }

    /// In the order of the list.
    pub fn keys(&self) -> Vec<(ProbeId, ProbeKey)> {
        let mut keys: Vec<_> = self.ids.iter().map(|(&key, &id)| (id, key)).collect();
        keys.sort_unstable_by_key(|it| it.0);
        keys
    }

    pub fn thread_at(&self, pause: PauseId) -> Option<(ProbeId, u64)> {
        self.threads.get(&pause).copied()
    }
}

impl Lister<'_> {
    fn add(&mut self, key: ProbeKey, kind: ProbeKind, name: &str, origin: OriginId) {
        if (self.is_wanted)(kind) {
            self.probes.add(key, Probe::new(kind, name.into(), origin));
        }
    }

    /// The name that the Verilog has, but an element keeps its brackets. What tells it from a namesake comes before them.
    fn name(&self, declared: &str, origin: OriginId) -> Name {
        let unique = self.program.origins.name(origin);
        let Some((array, subscript)) = declared.split_once('[') else { return unique.clone() };
        let distinction = unique.strip_prefix(identifier(declared).as_str()).expect("an element is named after itself");
        format_smolstr!("{array}{distinction}[{subscript}")
    }

    fn statement(&mut self, &Node { ref stmt, origin, .. }: &Node) {
        let (symbols, origins) = (&self.program.symbols, &self.program.origins);
        for id in stmt.counts().into_iter().filter(|&id| symbols.counts[id].fixed != Some(1)) {
            let count = &symbols.counts[id];
            let ty = Type::holding(count.fixed.unwrap_or_else(|| symbols.greatest_count(count.times)));
            self.add(ProbeKey::Count(id), ProbeKind::Count(ty), origins.name(count.origin), count.origin);
        }
        match stmt {
            Stmt::Signal(signals, _) => signals
                .iter()
                .filter(|&&id| symbols.signals[id].role == SignalRole::Local)
                .for_each(|&id| self.signal(id)),
            Stmt::Var(variables, _) => {
                for (id, it) in variables.iter().map(|&id| (id, &symbols.variables[id])).filter(|it| !it.1.is_temporary)
                {
                    let name = &self.name(&it.name, it.origin);
                    // The index of a named `repeat` has the register of its count.
                    let name = if it.array.is_some() || name.starts_with(it.name.as_str()) { name } else { &it.name };
                    self.add(ProbeKey::Variable(id), ProbeKind::Variable(it.ty), name, it.origin);
                }
            }
            Stmt::Write(memory, _) => {
                let (name, memory) = (origins.name(origin), &symbols.memories[*memory]);
                let address = ProbeKind::Value(Type::holding(u64::from(memory.length) - 1));
                self.add(ProbeKey::Write(origin), ProbeKind::Write, name, origin);
                self.add(ProbeKey::Address(origin), address, &format!("{name}_address"), origin);
                self.add(ProbeKey::Data(origin), ProbeKind::Value(memory.ty), &format!("{name}_data"), origin);
            }
            Stmt::Pause(pause) => self.add(ProbeKey::Pause(*pause), ProbeKind::Pause, origins.name(origin), origin),
            Stmt::Emit(signal, _) if symbols.signals[*signal].role != SignalRole::Trap => {
                self.add(ProbeKey::Emission(origin), ProbeKind::Emission, &symbols.signals[*signal].name, origin);
            }
            Stmt::Branch(..) if !symbols.implied_tests.contains(&origin) => {
                self.add(ProbeKey::Holds(origin), ProbeKind::Branch, "test holds", origin);
                self.add(ProbeKey::Fails(origin), ProbeKind::Branch, "test fails", origin);
            }
            Stmt::Suspend(..) => self.add(ProbeKey::Holds(origin), ProbeKind::Branch, "test holds", origin),
            Stmt::Abort(_, cases) => cases
                .iter()
                .for_each(|it| self.add(ProbeKey::Holds(it.origin), ProbeKind::Branch, "delay elapses", it.origin)),
            _ => {}
        }
    }

    fn signal(&mut self, id: SignalId) {
        let origin = self.program.symbols.signals[id].origin;
        let name = &self.name(&self.program.symbols.signals[id].name, origin);
        self.add(ProbeKey::Signal(id), ProbeKind::Signal, name, origin);
        if let Some(ty) = self.program.symbols.signal_type(id) {
            self.add(ProbeKey::Value(id), ProbeKind::Value(ty), &format!("{name}_value"), origin);
        }
    }

    /// The body of the program is a thread, and so is each branch of a parallel. One with no pause of its own is left out.
    fn threads(&mut self) {
        let (origins, mut pending) = (&self.program.origins, vec![self.program.root]);
        let mut taken = SecondaryMap::<InstanceId, Namespace>::new();
        while let Some(thread) = pending.pop() {
            let (pauses, branches) = self.own_pauses(thread);
            pending.extend(branches.into_iter().rev());
            if pauses.is_empty() {
                continue;
            }
            let place =
                |&(_, it): &(PauseId, OriginId)| format_smolstr!("{}:{}", origins.name(it), origins[it].place.line);
            let places = [Name::new_static("-")].into_iter().chain(pauses.iter().map(place)).collect();
            let origin = self.program.tree[thread].origin;
            let name = taken[origins[origin].instance].fresh(&format!("thread_{}", origins[origin].place.line));
            let id = self.probes.list.push(Probe { places, ..Probe::new(ProbeKind::Thread, name, origin) });
            self.probes.threads.extend(pauses.into_iter().zip(1..).map(|((pause, _), value)| (pause, (id, value))));
        }
    }

    /// The pauses of a thread, and the branches that it forks. A `weak abort` is no fork to the reader.
    fn own_pauses(&self, thread: StmtId) -> (Vec<(PauseId, OriginId)>, Vec<StmtId>) {
        let (mut pauses, mut branches, mut pending) = (Vec::new(), Vec::new(), vec![thread]);
        while let Some(id) = pending.pop() {
            let node = &self.program.tree[id];
            match &node.stmt {
                Stmt::Pause(pause) => pauses.push((*pause, node.origin)),
                Stmt::Parallel(threads) if threads[0].is_watcher => {
                    pending.extend(threads[1..].iter().map(|it| it.body))
                }
                Stmt::Parallel(threads) => branches.extend(threads.iter().map(|it| it.body)),
                other => pending.extend(other.children().into_iter().rev()),
            }
        }
        (pauses, branches)
    }
}
