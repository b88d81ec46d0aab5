//! The circuit of each statement.

use super::flow::{Exits, Flow, Outcome, Values};
use super::{Circuit, Context, Moment};
use crate::base::model::OriginId;
use crate::base::support::deep;
use crate::hardware::netlist::{Meaning, Net};
use crate::language::kernel::{Case, Completion, Condition, CountId, PauseId, ProbeKey, Stmt, StmtId, TestId};

impl Circuit<'_> {
    /// Builds a statement that starts when `go` is 1, with the variables at `values`.
    pub(super) fn statement(&mut self, id: StmtId, go: Net, values: Values, context: Context) -> Outcome {
        let node = &self.tree[id];
        if go == Net::FALSE && !node.has_pause || self.is_too_large() {
            return Outcome::default();
        }
        self.at(node.origin, |circuit| {
            let ready =
                if go == Net::FALSE { Net::FALSE } else { circuit.awaited(node.stmt.expressions(circuit.symbols)) };
            let proceeds = circuit.net.and(go, ready);
            circuit.running = go;
            node.stmt.counts().into_iter().for_each(|count| circuit.load_count(count, proceeds, &values));
            if let Stmt::Emit(signal, value) = node.stmt {
                circuit.emit(id, signal, value, [go, proceeds], &values);
            }
            let Outcome { started, resumed } = deep(|| circuit.proceed(id, proceeds, values, context));
            let mut outcome = Outcome { resumed, ..Outcome::default() };
            circuit.add_exits(&mut outcome.started, ready, &started);
            outcome
        })
    }

    /// The rest of a statement, once the signal values that it reads are settled.
    fn proceed(&mut self, id: StmtId, go: Net, mut values: Values, context: Context) -> Outcome {
        let node = &self.tree[id];
        match &node.stmt {
            Stmt::Nothing | Stmt::Emit(..) | Stmt::StartCount(_) => {
                Outcome::at_once(Completion::TERMINATE, Net::TRUE, values)
            }
            Stmt::Assign(..) | Stmt::Call(_) => {
                self.compute(&node.stmt, go, &mut values);
                Outcome::at_once(Completion::TERMINATE, Net::TRUE, values)
            }
            Stmt::Write(memory, operands) => {
                self.write_memory(*memory, *operands, go, &values);
                Outcome::at_once(Completion::TERMINATE, Net::TRUE, values)
            }
            Stmt::Check(kind, test) => {
                self.check(*kind, *test, go, &values);
                Outcome::at_once(Completion::TERMINATE, Net::TRUE, values)
            }
            Stmt::Exit(trap) => Outcome::at_once(Completion::exit(*trap), Net::TRUE, values),
            Stmt::Goto(pause) => {
                self.select(*pause, go, context);
                Outcome::at_once(Completion::PAUSE, Net::TRUE, values)
            }
            Stmt::Pause(pause) => self.rest(*pause, go, values, context, Completion::TERMINATE),
            Stmt::Branch(condition, arms) => self.branch(*condition, *arms, go, values, context),
            Stmt::Sequence(steps) => self.sequence(steps, Flow { active: go, values }, context),
            Stmt::Parallel(threads) => self.parallel(threads, go, values, context),
            Stmt::Loop(body) => match self.tree[*body].stmt {
                Stmt::Pause(pause) => self.rest(pause, go, values, context, Completion::PAUSE),
                _ => self.looping(*body, None, Flow { active: go, values }, context),
            },
            Stmt::Repeat(count, body) => self.looping(*body, Some(*count), Flow { active: go, values }, context),
            Stmt::Trap(trap, body) => {
                let mut outcome = self.statement(*body, go, values, context);
                let exits = outcome.started.0.iter_mut().chain(&mut outcome.resumed.0);
                exits.for_each(|exit| exit.0 = exit.0.caught_by(*trap));
                self.merged(outcome)
            }
            Stmt::Signal(_, body) | Stmt::Var(_, body) => self.scope(&node.stmt, *body, go, values, context),
            Stmt::Suspend(test, body) => self.suspend(*test, *body, go, values, context),
            Stmt::Abort(body, cases) => self.abort(*body, cases, go, values, context),
        }
    }

    /// A jump is killed where it stands, not where it lands.
    fn select(&mut self, pause: PauseId, cause: Net, context: Context) {
        let cause = self.net.and_not(cause, context.kill);
        self.pause(pause).causes.push(cause);
    }

    /// A `pause`, which terminates when resumed, or a `halt`, which pauses again.
    fn rest(&mut self, pause: PauseId, go: Net, values: Values, context: Context, then: Completion) -> Outcome {
        let is_here = self.pause(pause).output;
        self.probe_pause(pause, is_here);
        let stays = if then == Completion::PAUSE { self.net.or(context.resume, context.hold) } else { context.hold };
        let held = self.net.and(is_here, stays);
        let cause = self.net.or(go, held);
        self.select(pause, cause, context);
        let mut outcome = Outcome::at_once(Completion::PAUSE, Net::TRUE, values);
        outcome.resumed.add(then, self.net.and(is_here, context.resume), Values::default());
        outcome
    }

    /// Splits `go` by a condition, into where it holds and where it fails.
    fn split(&mut self, go: Net, condition: Net, origin: OriginId) -> [Net; 2] {
        let ways = [self.net.and(go, condition), self.net.and_not(go, condition)];
        self.probe(ProbeKey::Holds(origin), ways[0], Net::TRUE);
        self.probe(ProbeKey::Fails(origin), ways[1], Net::TRUE);
        ways
    }

    fn branch(
        &mut self,
        condition: Condition,
        arms: [StmtId; 2],
        go: Net,
        values: Values,
        context: Context,
    ) -> Outcome {
        let holds = match condition {
            Condition::Signals(test) => self.test(test, go, &values),
            Condition::Data(expr) => {
                let value = self.expression(expr, go, &values);
                self.once_reached(go, value)
            }
        };
        let (ways, fails) = (self.split(go, holds, self.net.origin), self.net.not(holds));
        let mut outcome = Outcome::default();
        for ((arm, go), taken) in arms.into_iter().zip(ways).zip([holds, fails]) {
            let Outcome { started, resumed } = self.statement(arm, go, values.clone(), context);
            self.add_exits(&mut outcome.started, taken, &started);
            outcome.resumed.0.extend(resumed.0);
        }
        self.merged(outcome)
    }

    fn sequence(&mut self, steps: &[StmtId], mut entry: Flow, context: Context) -> Outcome {
        let mut outcome = Outcome::default();
        // Control gets past the steps so far if the sequence is started, and by a resumption among them.
        let (mut if_started, mut by_resuming) = (Flow::from_registers(Net::TRUE), Flow::NEVER);
        for &step in steps {
            let Outcome { mut started, mut resumed } = self.statement(step, entry.active, entry.values, context);
            self.net.origin = self.tree[step].origin;
            let (passes, ends) = (started.take_termination(), resumed.take_termination());
            self.add_exits(&mut outcome.started, if_started.active, &started);
            self.add_exits(&mut outcome.resumed, by_resuming.active, &started);
            outcome.resumed.0.extend(resumed.0);
            let (passed, passed_on_resuming) =
                (self.gated(entry.active, &passes), self.gated(by_resuming.active, &passes));
            if_started = self.gated(if_started.active, &passes);
            by_resuming = self.merge([&passed_on_resuming, &ends]);
            entry = if if_started.active == Net::FALSE { by_resuming.clone() } else { self.merge([&passed, &ends]) };
        }
        outcome.started.add(Completion::TERMINATE, if_started.active, if_started.values);
        outcome.resumed.add(Completion::TERMINATE, by_resuming.active, by_resuming.values);
        self.merged(outcome)
    }

    /// Whether `body` can jump, or complete other than by pausing or with `usual`.
    fn can_leave(&self, body: StmtId, usual: Completion) -> bool {
        let node = &self.tree[body];
        node.has_goto
            || node.first_codes.iter().chain(node.later_codes.iter()).any(|it| it != Completion::PAUSE && it != usual)
    }

    fn looping(&mut self, body: StmtId, count: Option<CountId>, entry: Flow, context: Context) -> Outcome {
        let go = self.net.wire(1);
        let carried = self.carried_around(body, &entry.values);
        let Outcome { started, mut resumed } = self.statement(body, go, carried.clone(), context);
        let mut again = resumed.take_termination();
        if let Some(count) = count {
            let can_end_early = self.can_leave(body, Completion::TERMINATE);
            let is_last = self.step_count(count, again.active, body, can_end_early, context);
            resumed.add(Completion::TERMINATE, self.net.and(again.active, is_last), again.values.clone());
            again.active = self.net.and_not(again.active, is_last);
        }
        self.add_exits(&mut resumed, again.active, &started);
        let head = self.merge([&entry, &again]);
        self.net.redirect(go, head.active);
        for &(variable, wire) in carried.entries() {
            let value = self.read(variable, &head.values);
            self.net.redirect(wire, value);
        }
        self.merged(Outcome { started, resumed })
    }

    fn suspend(&mut self, test: TestId, body: StmtId, go: Net, values: Values, context: Context) -> Outcome {
        let selected = self.selected(body, Moment::Now);
        let watching = self.net.and(selected, context.resume);
        let holds = self.test(test, watching, &Values::default());
        let suspends = self.net.and(context.resume, holds);
        let (resume, hold) = (self.net.and_not(context.resume, holds), self.net.or(context.hold, suspends));
        let mut outcome = self.statement(body, go, values, Context { resume, hold, ..context });
        let is_suspended = self.net.and(selected, suspends);
        self.probe(ProbeKey::Holds(self.net.origin), is_suspended, Net::TRUE);
        outcome.resumed.add(Completion::PAUSE, is_suspended, Values::default());
        self.merged(outcome)
    }

    fn abort(&mut self, body: StmtId, cases: &[Case], mut go: Net, values: Values, context: Context) -> Outcome {
        let (abort, selected) = (self.net.origin, self.selected(body, Moment::Now));
        let mut outcome = Outcome::default();
        // No earlier case wins: on starting, and on resuming.
        let (mut if_started, mut resume) = (Net::TRUE, context.resume);
        for case in cases {
            self.net.origin = case.origin;
            let at_start = if case.immediate { self.test(case.test, go, &values) } else { Net::FALSE };
            let watching = self.net.and(selected, resume);
            let mut elapses = self.test(case.test, watching, &Values::default());
            if let Some(count) = case.count {
                let occurs = self.net.and(watching, elapses);
                let can_end_early = cases.len() > 1 || self.can_leave(body, Completion::PAUSE);
                let is_last = self.step_count(count, occurs, body, can_end_early, context);
                elapses = self.net.and(elapses, is_last);
            }
            self.net.tap(Meaning::AbortTest, abort, elapses, false);
            let ([on_start, later], [on_resuming, _]) =
                (self.split(go, at_start, case.origin), self.split(watching, elapses, case.origin));
            let entry =
                self.merge([&Flow { active: on_start, values: values.clone() }, &Flow::from_registers(on_resuming)]);
            let handler = self.statement(case.handler, entry.active, entry.values, context);
            let wins_at_start = self.net.and(if_started, at_start);
            self.add_exits(&mut outcome.started, wins_at_start, &handler.started);
            self.add_exits(&mut outcome.resumed, on_resuming, &handler.started);
            outcome.resumed.0.extend(handler.resumed.0);
            (go, if_started, resume) =
                (later, self.net.and_not(if_started, at_start), self.net.and_not(resume, elapses));
        }
        self.net.origin = abort;
        let Outcome { started, resumed: Exits(resumed) } =
            self.statement(body, go, values, Context { resume, ..context });
        self.add_exits(&mut outcome.started, if_started, &started);
        outcome.resumed.0.extend(resumed);
        self.merged(outcome)
    }
}
