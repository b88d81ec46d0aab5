//! Kernel statements. Each node carries the completion codes it can produce, computed as it is added.

use smallvec::SmallVec;

use super::{Codes, Completion, CountId, ExprId, MemoryId, RoutineId, SignalId, Symbols, TestId, VariableId};
use crate::base::model::{CheckKind, OriginId};
use crate::base::support::{Name, PrimaryMap, deep, ids};

ids!(StmtId, PauseId, TrapId);

#[derive(Clone)]
pub enum Stmt {
    Nothing,
    Pause(PauseId),
    Goto(PauseId),
    Exit(TrapId),
    Emit(SignalId, Option<ExprId>),
    Assign(VariableId, ExprId),
    Call(Box<Call>),
    /// An index and a value. It takes effect at the end of the instant.
    Write(MemoryId, [ExprId; 2]),
    /// Loads a count. Only a surface copy has this: elsewhere the owner of the count does it.
    StartCount(CountId),
    /// It waits for nothing: the test is of the signals as the instant settles them.
    Check(CheckKind, TestId),
    Branch(Condition, [StmtId; 2]),
    Sequence(Box<[StmtId]>),
    Parallel(Box<[Thread]>),
    Loop(StmtId),
    /// Runs its body at least once.
    Repeat(CountId, StmtId),
    Trap(TrapId, StmtId),
    Signal(Box<[SignalId]>, StmtId),
    Var(Box<[VariableId]>, StmtId),
    Suspend(TestId, StmtId),
    /// Strong abortion. The first case whose delay elapses wins, and its handler runs in place of the body.
    Abort(StmtId, Box<[Case]>),
}

#[derive(Clone)]
pub struct Call {
    pub procedure: RoutineId,
    /// Copied in before the call and out after it.
    pub references: Box<[VariableId]>,
    pub values: Box<[ExprId]>,
}

#[derive(Clone, Copy)]
pub enum Condition {
    Signals(TestId),
    Data(ExprId),
}

#[derive(Clone, Copy)]
pub struct Thread {
    pub body: StmtId,
    /// Whether the parallel can be resumed with no pause of this thread selected.
    pub may_be_over: bool,
    /// Whether this is the thread that watches the delay of a `weak abort`.
    pub is_watcher: bool,
}

#[derive(Clone, Copy)]
pub struct Case {
    pub origin: OriginId,
    pub test: TestId,
    pub immediate: bool,
    pub count: Option<CountId>,
    pub handler: StmtId,
}

#[derive(Clone)]
pub struct Pause {
    pub origin: OriginId,
    pub label: Option<Name>,
}

#[derive(Clone)]
pub struct Node {
    pub stmt: Stmt,
    pub origin: OriginId,
    /// The codes with which the statement can complete in the instant in which it starts (Γ in the paper).
    pub first_codes: Codes,
    /// The codes with which it can complete when resumed at any of its pauses. With Γ they make Ω.
    pub later_codes: Codes,
    pub has_pause: bool,
    pub has_label: bool,
    pub has_goto: bool,
}

/// An arena in which children come before their parents.
#[derive(Clone, Default)]
pub struct Tree {
    pub nodes: PrimaryMap<StmtId, Node>,
    pub pauses: PrimaryMap<PauseId, Pause>,
    pub traps: PrimaryMap<TrapId, Name>,
}

impl std::ops::Index<StmtId> for Tree {
    type Output = Node;

    fn index(&self, id: StmtId) -> &Node {
        &self.nodes[id]
    }
}

impl Stmt {
    pub fn children(&self) -> SmallVec<[StmtId; 4]> {
        match self {
            Self::Branch(_, arms) => arms[..].into(),
            Self::Sequence(steps) => steps[..].into(),
            Self::Parallel(threads) => threads.iter().map(|thread| thread.body).collect(),
            Self::Abort(body, cases) => [*body].into_iter().chain(cases.iter().map(|case| case.handler)).collect(),
            Self::Loop(body)
            | Self::Repeat(_, body)
            | Self::Trap(_, body)
            | Self::Signal(_, body)
            | Self::Var(_, body)
            | Self::Suspend(_, body) => smallvec::smallvec![*body],
            _ => SmallVec::new(),
        }
    }

    /// The same statement over other children, given in the order of [`Self::children`].
    pub fn map_children(&self, mut replace: impl FnMut(StmtId) -> StmtId) -> Self {
        let mut copy = self.clone();
        let mut update = |child: &mut StmtId| *child = replace(*child);
        match &mut copy {
            Self::Branch(_, arms) => arms.iter_mut().for_each(update),
            Self::Sequence(steps) => steps.iter_mut().for_each(update),
            Self::Parallel(threads) => threads.iter_mut().for_each(|thread| update(&mut thread.body)),
            Self::Abort(body, cases) => {
                update(body);
                cases.iter_mut().for_each(|case| update(&mut case.handler));
            }
            Self::Loop(body)
            | Self::Repeat(_, body)
            | Self::Trap(_, body)
            | Self::Signal(_, body)
            | Self::Var(_, body)
            | Self::Suspend(_, body) => update(body),
            _ => {}
        }
        copy
    }

    pub fn emits(&self, signal: SignalId) -> bool {
        matches!(self, Self::Emit(emitted, _) if *emitted == signal)
    }

    /// The counts that the statement loads when it starts.
    pub fn counts(&self) -> SmallVec<[CountId; 2]> {
        match self {
            Self::StartCount(count) | Self::Repeat(count, _) => smallvec::smallvec![*count],
            Self::Abort(_, cases) => cases.iter().filter_map(|case| case.count).collect(),
            _ => SmallVec::new(),
        }
    }

    /// The variables that the statement declares, those that hold the values of signals included.
    pub fn declared(&self, symbols: &Symbols) -> SmallVec<[VariableId; 2]> {
        match self {
            Self::Var(variables, _) => variables[..].into(),
            Self::Signal(signals, _) => signals.iter().filter_map(|&signal| symbols.signals[signal].memory).collect(),
            _ => SmallVec::new(),
        }
    }

    /// The expressions that the statement computes when it starts, and those in its tests.
    pub fn all_expressions(&self, symbols: &Symbols) -> SmallVec<[ExprId; 2]> {
        let mut all = self.expressions(symbols);
        match self {
            Self::Branch(Condition::Signals(test), _) | Self::Suspend(test, _) | Self::Check(_, test) => {
                all.extend(symbols.data_tests(*test))
            }
            Self::Abort(_, cases) => all.extend(cases.iter().flat_map(|case| symbols.data_tests(case.test))),
            _ => {}
        }
        all
    }

    /// The expressions that the statement itself computes when it starts.
    pub fn expressions(&self, symbols: &Symbols) -> SmallVec<[ExprId; 2]> {
        match self {
            Self::Emit(_, Some(expr)) | Self::Assign(_, expr) | Self::Branch(Condition::Data(expr), _) => {
                smallvec::smallvec![*expr]
            }
            Self::Write(_, operands) => operands[..].into(),
            Self::Call(call) => call.values[..].into(),
            Self::Var(..) | Self::Signal(..) => {
                self.declared(symbols).iter().filter_map(|&variable| symbols.variables[variable].initial).collect()
            }
            _ => self.counts().iter().map(|&count| symbols.counts[count].times).collect(),
        }
    }
}

impl Tree {
    pub fn add(&mut self, stmt: Stmt, origin: OriginId) -> StmtId {
        let node = self.analyse(stmt, origin);
        self.nodes.push(node)
    }

    /// Copies a statement that has no pause and no trap from another tree.
    pub fn graft(&mut self, other: &Tree, root: StmtId) -> StmtId {
        let stmt = other[root].stmt.map_children(|child| deep(|| self.graft(other, child)));
        self.add(stmt, other[root].origin)
    }

    /// `root` and the statements inside it, in the order of the text.
    pub fn preorder(&self, root: StmtId) -> impl Iterator<Item = (StmtId, &Node)> {
        let mut pending = vec![root];
        std::iter::from_fn(move || {
            let id = pending.pop()?;
            pending.extend(self[id].stmt.children().into_iter().rev());
            Some((id, &self[id]))
        })
    }

    /// How many statements a node counts for: a `;` or `||` is one, and an empty branch is none.
    pub fn weight(&self, id: StmtId) -> u64 {
        match &self[id].stmt {
            Stmt::Nothing => 0,
            Stmt::Sequence(steps) => steps.len() as u64 - 1,
            Stmt::Parallel(threads) => threads.len() as u64 - 1,
            Stmt::Abort(_, cases) => cases.len() as u64,
            _ => 1,
        }
    }

    pub fn statement_count(&self, root: StmtId) -> u64 {
        self.preorder(root).map(|(id, _)| self.weight(id)).sum::<u64>().max(1)
    }

    /// Records that jumps cross the given parallels, so that any of their threads may be missing.
    pub(super) fn open_to_jumps(&mut self, parallels: &[StmtId]) {
        for &parallel in parallels {
            if let Stmt::Parallel(threads) = &mut self.nodes[parallel].stmt {
                threads.iter_mut().for_each(|thread| thread.may_be_over = true);
            }
        }
        let first_changed = parallels.iter().min().map_or(self.nodes.len() as u32, |id| id.0);
        for id in (first_changed..self.nodes.len() as u32).map(StmtId) {
            let mut stmt = std::mem::replace(&mut self.nodes[id].stmt, Stmt::Nothing);
            if let Stmt::Parallel(threads) = &mut stmt {
                threads.iter_mut().for_each(|thread| thread.may_be_over |= self[thread.body].later_codes.terminates());
            }
            self.nodes[id] = self.analyse(stmt, self[id].origin);
        }
    }

    fn analyse(&self, stmt: Stmt, origin: OriginId) -> Node {
        let (first_codes, later_codes) = self.codes(&stmt);
        let mut has_pause = matches!(stmt, Stmt::Pause(_));
        let mut has_label = matches!(stmt, Stmt::Pause(pause) if self.pauses[pause].label.is_some());
        let mut has_goto = matches!(stmt, Stmt::Goto(_));
        for child in stmt.children() {
            has_pause |= self[child].has_pause;
            has_label |= self[child].has_label;
            has_goto |= self[child].has_goto;
        }
        Node { stmt, origin, first_codes, later_codes, has_pause, has_label, has_goto }
    }

    fn codes(&self, stmt: &Stmt) -> (Codes, Codes) {
        let (terminate, pause) = (Codes::of(Completion::TERMINATE), Codes::of(Completion::PAUSE));
        let of = |id: &StmtId| (self[*id].first_codes.clone(), self[*id].later_codes.clone());
        let (mut first, mut later) = match stmt {
            Stmt::Pause(_) => return (pause, terminate),
            Stmt::Goto(_) => return (pause, Codes::default()),
            Stmt::Exit(trap) => return (Codes::of(Completion::exit(*trap)), Codes::default()),
            Stmt::Sequence(_) | Stmt::Parallel(_) => (terminate.clone(), Codes::default()),
            _ => stmt.children().first().map_or((terminate.clone(), Codes::default()), of),
        };
        match stmt {
            Stmt::Branch(_, [_, otherwise]) => {
                first.add_all(&self[*otherwise].first_codes);
                later.add_all(&self[*otherwise].later_codes);
            }
            Stmt::Sequence(steps) => {
                for step in steps.iter().map(|&step| &self[step]) {
                    first.follow_with(&step.first_codes);
                    later.follow_with(&step.first_codes);
                    later.add_all(&step.later_codes);
                }
            }
            Stmt::Parallel(threads) => {
                let mut resumed = terminate;
                for thread in threads {
                    let (started, mut own) = of(&thread.body);
                    first = first.beside(&started);
                    own.set(Completion::TERMINATE, own.terminates() || thread.may_be_over);
                    resumed = resumed.beside(&own);
                }
                if threads.iter().any(|thread| self[thread.body].has_pause) {
                    later = resumed;
                }
            }
            Stmt::Loop(_) | Stmt::Repeat(..) => {
                let may_end = later.terminates() && matches!(stmt, Stmt::Repeat(..));
                first.set(Completion::TERMINATE, false);
                later.follow_with(&first);
                later.set(Completion::TERMINATE, may_end);
            }
            Stmt::Trap(trap, _) => (first, later) = (first.caught_by(*trap), later.caught_by(*trap)),
            Stmt::Suspend(_, body) if self[*body].has_pause => later.add_all(&pause),
            Stmt::Abort(body, cases) => {
                for case in cases {
                    let handler = &self[case.handler];
                    if case.immediate {
                        first.add_all(&handler.first_codes);
                    }
                    if self[*body].has_pause {
                        later.add_all(&handler.first_codes);
                    }
                    later.add_all(&handler.later_codes);
                }
            }
            _ => {}
        }
        (first, later)
    }
}
