//! One walk of the program: the Must and Can functions, computed together.

use bitvec::slice::BitSlice;

use super::State;
use super::incarnation::{Emitter, Incarnations, Need, Pass};
use crate::base::model::{Check, OriginId, Word};
use crate::base::support::{EntityRef, deep};
use crate::language::kernel::{
    Case, Codes, Completion, Condition, CountId, Fault, MemoryId, PauseId, Program, Stmt, StmtId, TestId, Thread,
    VariableId,
};

/// `None` where control must arrive. Where it only can, the index of the first [`Wait`] on the way.
pub type Doubt = Option<usize>;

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
    pub(super) writes: Vec<Write>,
    pub(super) counts: Vec<(CountId, u64)>,
    /// The earlier values of the variables written, since the next round starts afresh.
    pub(super) undo: Vec<(VariableId, Word)>,
    pub(super) fault: Option<Fault>,
    /// Control went on past something that another round may tell: a check, or a part to the left of what decided a
    /// test, on which it depends which data tests count, and so which faults.
    pub(super) is_provisional: bool,
}

/// The codes that a statement can complete with. Without doubt there is one, and it must.
struct Outcome {
    codes: Codes,
    doubt: Doubt,
}

impl Outcome {
    fn of(code: Completion, doubt: Doubt) -> Self {
        Self { codes: Codes::of(code), doubt }
    }

    fn or(mut self, other: Self) -> Self {
        self.codes.add_all(&other.codes);
        Self { codes: self.codes, doubt: self.doubt.or(other.doubt) }
    }

    /// Goes on with `next` if the statement can terminate.
    fn then(mut self, next: impl FnOnce(Doubt) -> Self) -> Self {
        if self.codes.terminates() {
            let next = next(self.doubt);
            self.codes.follow_with(&next.codes);
            self.doubt = next.doubt;
        }
        self
    }
}

/// A decided condition, or the doubt that hangs over both ways.
pub type Verdict = Result<bool, Doubt>;

pub struct Round<'a> {
    pub(super) program: &'a Program,
    pub(super) state: &'a mut State,
    selected: &'a BitSlice,
    pub(super) signals: &'a mut Incarnations,
    pub(super) record: Record,
    pub(super) pass: Pass,
}

impl<'a> Round<'a> {
    /// Says whether the whole reaction is sure.
    pub fn run(
        program: &'a Program,
        state: &'a mut State,
        selected: &'a BitSlice,
        signals: &'a mut Incarnations,
    ) -> (bool, Record) {
        signals.begin_round();
        let mut round = Self { program, state, selected, signals, record: Record::default(), pass: None };
        let mut doubt = None;
        if !round.state.has_started {
            let memories = program.symbols.global_signals().filter_map(|(_, signal)| signal.memory);
            memories.for_each(|memory| round.evaluate(&[memory], |evaluator| evaluator.initialize(memory)));
            doubt = round.start(program.root, None).doubt;
        } else if round.is_selected(program.root) {
            doubt = round.resume(program.root, None).doubt;
        }
        (doubt.is_none(), round.record)
    }

    fn is_selected(&self, id: StmtId) -> bool {
        self.selected[id.index()]
    }

    pub(super) fn note(&mut self, doubt: Doubt, event: Event) {
        self.record.events.extend(doubt.is_none().then_some(event));
    }

    pub(super) fn wait(&mut self, origin: OriginId, needs: Vec<Need>) -> Doubt {
        self.record.waits.push(Wait { origin, needs });
        Some(self.record.waits.len() - 1)
    }

    fn start(&mut self, id: StmtId, doubt: Doubt) -> Outcome {
        deep(|| self.start_statement(id, doubt))
    }

    fn start_statement(&mut self, id: StmtId, arrival: Doubt) -> Outcome {
        let node = &self.program.tree[id];
        self.note(arrival, Event::Runs(id));
        let doubt = arrival.or_else(|| self.await_signals(id));
        let value = if doubt.is_none() { self.compute(node) } else { 0 };
        match &node.stmt {
            Stmt::Nothing | Stmt::Assign(..) | Stmt::Call(_) | Stmt::Write(..) | Stmt::StartCount(_) => {
                Outcome::of(Completion::TERMINATE, doubt)
            }
            &Stmt::Check(kind, test) => {
                self.check(Check { kind, origin: node.origin }, test, doubt);
                Outcome::of(Completion::TERMINATE, doubt)
            }
            Stmt::Pause(pause) | Stmt::Goto(pause) => {
                self.record.pauses.push(*pause);
                Outcome::of(Completion::PAUSE, doubt)
            }
            Stmt::Exit(trap) => Outcome::of(Completion::exit(*trap), doubt),
            Stmt::Emit(signal, _) => {
                let emitter =
                    Emitter { origin: node.origin, is_sure: arrival.is_none(), value: doubt.map_or(Ok(value), Err) };
                let incarnation = self.signals.of(*signal);
                self.signals.all[incarnation].emitters.push(emitter);
                Outcome::of(Completion::TERMINATE, doubt)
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
            Stmt::Sequence(steps) => self.start_in_turn(Outcome::of(Completion::TERMINATE, doubt), steps),
            Stmt::Parallel(threads) => self.parallel(threads, |it, body| Some(it.start(body, doubt))),
            Stmt::Trap(trap, body) => {
                let Outcome { codes, doubt } = self.start(*body, doubt);
                Outcome { codes: codes.caught_by(*trap), doubt }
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
            if !outcome.codes.terminates() {
                break;
            }
            outcome = outcome.then(|doubt| self.start(step, doubt));
        }
        outcome
    }

    fn resume(&mut self, id: StmtId, doubt: Doubt) -> Outcome {
        deep(|| self.resume_statement(id, doubt))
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
            Stmt::Loop(body) => self.resume(*body, doubt).then(|doubt| self.restart(id, *body, doubt)),
            Stmt::Repeat(count, body) => {
                self.resume(*body, doubt).then(|doubt| match self.count_down(*count, node.origin, doubt) {
                    Ok(true) => Outcome::of(Completion::TERMINATE, doubt),
                    Ok(false) => self.restart(id, *body, doubt),
                    Err(doubt) => self.restart(id, *body, doubt).or(Outcome::of(Completion::TERMINATE, doubt)),
                })
            }
            Stmt::Trap(trap, body) => {
                let Outcome { codes, doubt } = self.resume(*body, doubt);
                Outcome { codes: codes.caught_by(*trap), doubt }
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
            other => match other.children().into_iter().find(|&child| self.is_selected(child)) {
                Some(child) => self.resume(child, doubt),
                None => Outcome::of(Completion::TERMINATE, doubt),
            },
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
        Outcome::of(Completion::PAUSE, doubt)
    }

    fn parallel(&mut self, threads: &[Thread], run: impl Fn(&mut Self, StmtId) -> Option<Outcome>) -> Outcome {
        let pauses_before = self.record.pauses.len();
        let outcomes = threads.iter().filter_map(|thread| run(self, thread.body));
        let whole = outcomes.fold(Outcome::of(Completion::TERMINATE, None), |whole, next| Outcome {
            codes: whole.codes.beside(&next.codes),
            doubt: whole.doubt.or(next.doubt),
        });
        if whole.codes.iter().all(Completion::is_exit) {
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
            Err(doubt) => yes(self, doubt).or(no(self, doubt)),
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
        let otherwise = |it: &mut Self, doubt| deep(|| it.watch(body, later, is_starting, doubt));
        self.fork(verdict, case.origin, doubt, |it, doubt| it.start(case.handler, doubt), otherwise)
    }
}
