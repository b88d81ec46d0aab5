//! One walk of the program: the Must and Can functions, computed together.

use super::State;
use super::code_sets::{CodeSet, CodeSets};
use super::incarnation::{Emitter, Incarnations, Need, Pass};
use crate::base::model::{Check, OriginId, Word};
use crate::base::support::{EntityRef, SecondaryMap, deep};
use crate::language::kernel::{
    Case, Condition, CountId, Fault, MemoryId, PauseId, Program, Stmt, StmtId, TestId, Thread, VariableId,
};

/// `None` where control must arrive. Where it only can, the index of the first [`Wait`] on the way.
pub type Doubt = Option<u32>;

/// A place that control surely reaches, but cannot pass yet.
pub struct Wait {
    pub origin: OriginId,
    pub needs: Vec<Need>,
}

/// Something that surely happens.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    /// A statement is started or resumed.
    Runs(StmtId),
    /// A test or a delay is decided.
    Tests(OriginId, bool),
    /// A data test, or the last step of a count, is computed.
    Computes(OriginId, Pass, bool),
    /// A data test inside a test is computed.
    Decides(TestId, Pass, bool),
    /// An assertion or an assumption does not hold.
    Breaks(Check),
}

/// A word that a memory takes at the end of the instant.
#[derive(Clone, Copy)]
pub struct Write {
    pub memory: MemoryId,
    pub address: Word,
    pub value: Word,
    pub origin: OriginId,
}

#[derive(Default)]
pub struct Record {
    pub events: Vec<Event>,
    pub waits: Vec<Wait>,
    pub(super) pauses: Vec<PauseId>,
    pub writes: Vec<Write>,
    pub(super) counts: Vec<(CountId, u64)>,
    /// The earlier values of the variables written, since the next round starts afresh.
    pub(super) undo: Vec<(VariableId, Word)>,
    pub(super) fault: Option<Fault>,
    /// Control went on past something that another round may tell: a check, or a part to the left of what decided a
    /// test, on which it depends which data tests count, and so which faults.
    pub(super) is_provisional: bool,
    sets: CodeSets,
}

impl Record {
    fn clear(&mut self) {
        self.events.clear();
        self.waits.clear();
        self.pauses.clear();
        self.writes.clear();
        self.counts.clear();
        self.undo.clear();
        self.sets.clear();
        (self.fault, self.is_provisional) = (None, false);
    }
}

/// The codes that a statement can complete with. Without doubt there is one, and it must.
#[derive(Clone, Copy)]
struct Outcome {
    codes: CodeSet,
    doubt: Doubt,
}

impl Outcome {
    fn terminates(doubt: Doubt) -> Self {
        Self { codes: CodeSet::TERMINATE, doubt }
    }

    fn pauses(doubt: Doubt) -> Self {
        Self { codes: CodeSet::PAUSE, doubt }
    }
}

/// A decided condition, or the doubt that hangs over both ways.
pub type Verdict = Result<bool, Doubt>;

pub struct Round<'a> {
    pub(super) program: &'a Program,
    pub(super) state: &'a mut State,
    has_data: &'a SecondaryMap<StmtId, bool>,
    selected: &'a [bool],
    pub(super) signals: &'a mut Incarnations,
    pub(super) record: &'a mut Record,
    /// How many statements the walk is inside.
    depth: u32,
    pub(super) pass: Pass,
}

impl<'a> Round<'a> {
    /// Says whether the whole reaction is sure.
    pub fn run(
        program: &'a Program,
        has_data: &'a SecondaryMap<StmtId, bool>,
        state: &'a mut State,
        selected: &'a [bool],
        signals: &'a mut Incarnations,
        record: &'a mut Record,
    ) -> bool {
        record.clear();
        signals.begin_round();
        let mut round = Self { program, has_data, state, selected, signals, record, depth: 0, pass: None };
        let mut doubt = None;
        if !round.state.has_started {
            let memories = program.symbols.global_signals().filter_map(|(_, signal)| signal.memory);
            memories.for_each(|memory| round.evaluate(&[memory], |evaluator| evaluator.initialize(memory)));
            doubt = round.start(program.root, None).doubt;
        } else if round.is_selected(program.root) {
            doubt = round.resume(program.root, None).doubt;
        }
        doubt.is_none()
    }

    fn is_selected(&self, id: StmtId) -> bool {
        self.selected[id.index()]
    }

    pub(super) fn note(&mut self, doubt: Doubt, event: Event) {
        if doubt.is_none() {
            self.record.events.push(event);
        }
    }

    pub(super) fn wait(&mut self, origin: OriginId, needs: Vec<Need>) -> Doubt {
        self.record.waits.push(Wait { origin, needs });
        Some(self.record.waits.len() as u32 - 1)
    }

    fn either(&mut self, a: Outcome, b: Outcome) -> Outcome {
        Outcome { codes: self.record.sets.either(a.codes, b.codes), doubt: a.doubt.or(b.doubt) }
    }

    /// Goes on with `next` if the `first` statement can terminate.
    fn then(&mut self, first: Outcome, next: impl FnOnce(&mut Self, Doubt) -> Outcome) -> Outcome {
        if !self.record.sets.terminates(first.codes) {
            return first;
        }
        let next = next(self, first.doubt);
        Outcome { codes: self.record.sets.in_turn(first.codes, next.codes), ..next }
    }

    /// Looking at the stack costs as much as a statement, so it is done only every few levels.
    #[inline(always)]
    fn descend(&mut self, walk: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        self.depth += 1;
        let outcome = if self.depth.is_multiple_of(16) { deep(|| walk(self)) } else { walk(self) };
        self.depth -= 1;
        outcome
    }

    #[inline(always)]
    fn start(&mut self, id: StmtId, doubt: Doubt) -> Outcome {
        self.descend(|it| it.start_statement(id, doubt))
    }

    fn start_statement(&mut self, id: StmtId, arrival: Doubt) -> Outcome {
        let node = &self.program.tree[id];
        self.note(arrival, Event::Runs(id));
        let has_data = self.has_data[id];
        let doubt = if has_data { arrival.or_else(|| self.await_signals(id)) } else { arrival };
        let value = if has_data && doubt.is_none() { self.compute(node) } else { 0 };
        match &node.stmt {
            Stmt::Nothing | Stmt::Assign(..) | Stmt::Call(_) | Stmt::Write(..) | Stmt::StartCount(_) => {
                Outcome::terminates(doubt)
            }
            &Stmt::Check(kind, test) => {
                self.check(Check { kind, origin: node.origin }, test, doubt);
                Outcome::terminates(doubt)
            }
            Stmt::Pause(pause) | Stmt::Goto(pause) => {
                self.record.pauses.push(*pause);
                Outcome::pauses(doubt)
            }
            Stmt::Exit(trap) => Outcome { codes: self.record.sets.exit(*trap), doubt },
            Stmt::Emit(signal, _) => {
                let emitter =
                    Emitter { origin: node.origin, is_sure: arrival.is_none(), value: doubt.map_or(Ok(value), Err) };
                self.signals.emit(*signal, emitter);
                Outcome::terminates(doubt)
            }
            Stmt::Branch(condition, [then, otherwise]) => {
                let verdict = match condition {
                    Condition::Signals(test) => self.decide(*test, node.origin, doubt),
                    Condition::Data(_) => self.computed(node.origin, doubt, value != 0),
                };
                self.fork(
                    verdict,
                    node.origin,
                    doubt,
                    |it, doubt| it.start(*then, doubt),
                    |it, doubt| it.start(*otherwise, doubt),
                )
            }
            Stmt::Sequence(steps) => self.start_in_turn(Outcome::terminates(doubt), steps),
            Stmt::Parallel(threads) => self.parallel(threads, |it, body| Some(it.start(body, doubt))),
            Stmt::Trap(trap, body) => {
                let Outcome { codes, doubt } = self.start(*body, doubt);
                Outcome { codes: self.record.sets.caught_by(codes, *trap), doubt }
            }
            Stmt::Signal(signals, body) => {
                self.signals.enter(id, self.pass, signals, true, |_| None);
                self.start(*body, doubt)
            }
            Stmt::Abort(body, cases) => self.watch(*body, cases, true, doubt),
            Stmt::Loop(body) | Stmt::Repeat(_, body) | Stmt::Var(_, body) | Stmt::Suspend(_, body) => {
                self.start(*body, doubt)
            }
        }
    }

    fn start_in_turn(&mut self, mut outcome: Outcome, steps: &[StmtId]) -> Outcome {
        for &step in steps {
            if !self.record.sets.terminates(outcome.codes) {
                break;
            }
            outcome = self.then(outcome, |it, doubt| it.start(step, doubt));
        }
        outcome
    }

    #[inline(always)]
    fn resume(&mut self, id: StmtId, doubt: Doubt) -> Outcome {
        self.descend(|it| it.resume_statement(id, doubt))
    }

    fn resume_statement(&mut self, id: StmtId, doubt: Doubt) -> Outcome {
        let node = &self.program.tree[id];
        self.note(doubt, Event::Runs(id));
        match &node.stmt {
            Stmt::Sequence(steps) => {
                let at = steps.iter().take_while(|&&step| !self.is_selected(step)).count();
                let resumed = self.resume(steps[at], doubt);
                self.start_in_turn(resumed, &steps[at + 1..])
            }
            Stmt::Parallel(threads) => {
                self.parallel(threads, |it, body| it.is_selected(body).then(|| it.resume(body, doubt)))
            }
            // A `halt`, as every `await` has: most threads rest at one.
            Stmt::Loop(body) if let Stmt::Pause(pause) = self.program.tree[*body].stmt => {
                self.note(doubt, Event::Runs(*body));
                self.record.pauses.push(pause);
                Outcome::pauses(doubt)
            }
            Stmt::Loop(body) => {
                let pass = self.resume(*body, doubt);
                self.then(pass, |it, doubt| it.restart(id, *body, doubt))
            }
            Stmt::Repeat(count, body) => {
                let pass = self.resume(*body, doubt);
                self.then(pass, |it, doubt| match it.count_down(*count, node.origin, doubt) {
                    Ok(true) => Outcome::terminates(doubt),
                    Ok(false) => it.restart(id, *body, doubt),
                    Err(doubt) => {
                        let again = it.restart(id, *body, doubt);
                        it.either(again, Outcome::terminates(doubt))
                    }
                })
            }
            Stmt::Trap(trap, body) => {
                let Outcome { codes, doubt } = self.resume(*body, doubt);
                Outcome { codes: self.record.sets.caught_by(codes, *trap), doubt }
            }
            Stmt::Signal(signals, body) => {
                self.signals.enter(id, None, signals, false, |signal| self.state.pending(self.program, signal));
                self.resume(*body, doubt)
            }
            Stmt::Suspend(test, body) => {
                let verdict = self.decide(*test, node.origin, doubt);
                self.fork(
                    verdict,
                    node.origin,
                    doubt,
                    |it, doubt| it.hold(*body, doubt),
                    |it, doubt| it.resume(*body, doubt),
                )
            }
            Stmt::Abort(body, cases) if self.is_selected(*body) => self.watch(*body, cases, false, doubt),
            Stmt::Abort(_, cases) => {
                let handlers = cases.iter().map(|case| case.handler);
                self.resume(handlers.into_iter().find(|&it| self.is_selected(it)).expect("a part is selected"), doubt)
            }
            &Stmt::Branch(_, [then, otherwise]) => {
                self.resume(if self.is_selected(then) { then } else { otherwise }, doubt)
            }
            Stmt::Var(_, body) => self.resume(*body, doubt),
            Stmt::Pause(_) => Outcome::terminates(doubt),
            _ => unreachable!("no other statement holds a pause"),
        }
    }

    fn restart(&mut self, looping: StmtId, body: StmtId, doubt: Doubt) -> Outcome {
        let outer = self.pass.replace(looping);
        let outcome = self.start(body, doubt);
        self.pass = outer;
        outcome
    }

    /// Keeps the selected pauses of a suspended statement.
    fn hold(&mut self, root: StmtId, doubt: Doubt) -> Outcome {
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            match &self.program.tree[id].stmt {
                Stmt::Pause(pause) => self.record.pauses.push(*pause),
                other => pending.extend(other.children().into_iter().filter(|&child| self.is_selected(child))),
            }
        }
        Outcome::pauses(doubt)
    }

    fn parallel(&mut self, threads: &[Thread], run: impl Fn(&mut Self, StmtId) -> Option<Outcome>) -> Outcome {
        let pauses_before = self.record.pauses.len();
        let mut whole = Outcome::terminates(None);
        for thread in threads {
            if let Some(next) = run(self, thread.body) {
                whole = Outcome {
                    codes: self.record.sets.beside(whole.codes, next.codes),
                    doubt: whole.doubt.or(next.doubt),
                };
            }
        }
        if self.record.sets.has_only_exits(whole.codes) {
            self.record.pauses.truncate(pauses_before);
        }
        whole
    }

    fn fork(
        &mut self,
        verdict: Verdict,
        origin: OriginId,
        doubt: Doubt,
        yes: impl FnOnce(&mut Self, Doubt) -> Outcome,
        no: impl FnOnce(&mut Self, Doubt) -> Outcome,
    ) -> Outcome {
        match verdict {
            Ok(holds) => {
                self.note(doubt, Event::Tests(origin, holds));
                if holds { yes(self, doubt) } else { no(self, doubt) }
            }
            Err(doubt) => {
                let ways = (yes(self, doubt), no(self, doubt));
                self.either(ways.0, ways.1)
            }
        }
    }

    /// Tries the cases of an abort in turn, and then its body.
    fn watch(&mut self, body: StmtId, cases: &[Case], is_starting: bool, doubt: Doubt) -> Outcome {
        let Some(at) = cases.iter().position(|case| case.immediate || !is_starting) else {
            return if is_starting { self.start(body, doubt) } else { self.resume(body, doubt) };
        };
        let (case, later) = (&cases[at], &cases[at + 1..]);
        let verdict = match (self.decide(case.test, case.origin, doubt), case.count) {
            (Ok(true), Some(count)) => self.count_down(count, case.origin, doubt),
            (verdict, _) => verdict,
        };
        let otherwise = |it: &mut Self, doubt| it.descend(|it| it.watch(body, later, is_starting, doubt));
        self.fork(verdict, case.origin, doubt, |it, doubt| it.start(case.handler, doubt), otherwise)
    }
}
