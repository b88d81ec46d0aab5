//! Derived statements, as their textbook expansions into the kernel.

use super::{Case, Pause, Stmt, StmtId, Thread, TrapId, Tree};
use crate::base::model::OriginId;

impl Tree {
    pub fn nothing(&mut self, origin: OriginId) -> StmtId {
        self.add(Stmt::Nothing, origin)
    }

    pub fn pause(&mut self, origin: OriginId) -> StmtId {
        let pause = self.pauses.push(Pause { origin, label: None });
        self.add(Stmt::Pause(pause), origin)
    }

    pub fn is_nothing(&self, stmt: StmtId) -> bool {
        matches!(self[stmt].stmt, Stmt::Nothing)
    }

    /// Whether the statement is `loop pause end`.
    pub fn is_halt(&self, stmt: StmtId) -> bool {
        matches!(self[stmt].stmt, Stmt::Loop(body) if matches!(self[body].stmt, Stmt::Pause(_)))
    }

    pub fn sequence(&mut self, steps: impl IntoIterator<Item = StmtId>, origin: OriginId) -> StmtId {
        let steps: Box<[StmtId]> = steps.into_iter().filter(|&step| !self.is_nothing(step)).collect();
        match *steps {
            [] => self.nothing(origin),
            [only] => only,
            _ => self.add(Stmt::Sequence(steps), origin),
        }
    }

    pub fn thread(&self, body: StmtId) -> Thread {
        let may_be_over = self[body].first_codes.terminates() || self[body].later_codes.terminates();
        Thread { body, may_be_over, is_watcher: false }
    }

    pub fn parallel(&mut self, mut threads: Vec<Thread>, origin: OriginId) -> StmtId {
        threads.retain(|thread| !self.is_nothing(thread.body));
        match *threads {
            [] => self.nothing(origin),
            [only] => only.body,
            _ => self.add(Stmt::Parallel(threads.into()), origin),
        }
    }

    pub fn in_parallel(&mut self, bodies: impl IntoIterator<Item = StmtId>, origin: OriginId) -> StmtId {
        let threads = bodies.into_iter().map(|body| self.thread(body)).collect();
        self.parallel(threads, origin)
    }

    pub fn halt(&mut self, origin: OriginId) -> StmtId {
        let pause = self.pause(origin);
        self.add(Stmt::Loop(pause), origin)
    }

    /// `loop action; pause end`.
    pub fn sustain(&mut self, action: StmtId, origin: OriginId) -> StmtId {
        let pause = self.pause(origin);
        let body = self.sequence([action, pause], origin);
        self.add(Stmt::Loop(body), origin)
    }

    /// `abort halt when cases`.
    pub fn await_cases(&mut self, cases: Vec<Case>, origin: OriginId) -> StmtId {
        let halt = self.halt(origin);
        self.add(Stmt::Abort(halt, cases.into()), origin)
    }

    /// `abort body; halt when case`.
    pub fn upto(&mut self, body: StmtId, case: Case, origin: OriginId) -> StmtId {
        let halt = self.halt(origin);
        let body = self.sequence([body, halt], origin);
        self.add(Stmt::Abort(body, [case].into()), origin)
    }

    pub fn loop_each(&mut self, body: StmtId, case: Case, origin: OriginId) -> StmtId {
        let pass = self.upto(body, case, origin);
        self.add(Stmt::Loop(pass), origin)
    }

    /// `body; exit trap`.
    fn then_exit(&mut self, body: StmtId, trap: TrapId, origin: OriginId) -> StmtId {
        let exit = self.add(Stmt::Exit(trap), origin);
        self.sequence([body, exit], origin)
    }

    /// Catches `trap` around `body`, and runs `handler` only if it was exited.
    pub fn handled_trap(&mut self, trap: TrapId, body: StmtId, handler: StmtId, origin: OriginId) -> StmtId {
        let may_end = self[body].first_codes.terminates() || self[body].later_codes.terminates();
        if self.is_nothing(handler) || !may_end && !self[body].has_label {
            let caught = self.add(Stmt::Trap(trap, body), origin);
            return self.sequence([caught, handler], origin);
        }
        let ended = self.traps.push("Ended".into());
        let body = self.then_exit(body, ended, origin);
        let caught = self.add(Stmt::Trap(trap, body), origin);
        let handled = self.sequence([caught, handler], origin);
        self.add(Stmt::Trap(ended, handled), origin)
    }

    /// The body runs beside a thread that awaits the delays, and each leaves by a trap. The traps of the delays are
    /// the outer ones, so a handler runs unless the body ended strictly before its delay.
    pub fn weak_abort(&mut self, body: StmtId, mut cases: Vec<Case>, origin: OriginId) -> StmtId {
        let mut handlers = Vec::new();
        for case in &cases {
            handlers.push((!self.is_nothing(case.handler)).then(|| (self.traps.push("Elapsed".into()), case.handler)));
        }
        let ended = self.traps.push("Ended".into());
        for (case, handler) in cases.iter_mut().zip(&handlers) {
            case.handler = self.add(Stmt::Exit(handler.map_or(ended, |(trap, _)| trap)), case.origin);
        }
        let (watcher, body) = (self.await_cases(cases, origin), self.then_exit(body, ended, origin));
        let threads = vec![Thread { is_watcher: true, ..self.thread(watcher) }, self.thread(body)];
        let both = self.parallel(threads, origin);
        let mut whole = self.add(Stmt::Trap(ended, both), origin);
        if handlers.iter().all(Option::is_none) {
            return whole;
        }
        let done = self.traps.push("Handled".into());
        for (trap, handler) in handlers.into_iter().flatten().rev() {
            let body = self.then_exit(whole, done, origin);
            let caught = self.add(Stmt::Trap(trap, body), origin);
            whole = self.sequence([caught, handler], origin);
        }
        self.add(Stmt::Trap(done, whole), origin)
    }
}
