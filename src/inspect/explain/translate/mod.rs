//! The maze of one instant.
//!
//! As in the papers, an emission under some tests is a visible corridor to a room where the opponent may dispute any
//! of them, and a local signal is a room of its own that inherits the tests around it. The papers stop at statements
//! that terminate. Here each statement has a condition for each completion code, which covers pauses, traps and
//! preemption, and a loop that restarts is walked again, with new rooms for its signals.

mod conditions;

use std::collections::{BTreeMap, BTreeSet};

use smallvec::SmallVec;

use super::maze::{Corridor, Maze, Role, Room, RoomId};
use crate::base::model::OriginId;
use crate::base::source::{Code, Problem};
use crate::base::support::{EntityRef, HashMap, SecondaryMap, deep};
use crate::language::kernel::{Case, Completion, Condition, Program, SignalId, Stmt, StmtId, TestId, Thread};
use crate::language::semantics::{Event, Pass, Reaction, State};

const MOST_ROOMS: usize = 2_000_000;
/// A longer list of conditions is put in a room of its own, so that the maze stays linear in size.
const LONGEST_CHALLENGE: usize = 4;

/// The conditions for control to get somewhere, each as the corridor by which the opponent would dispute it: visible
/// to a room that must be won, secret to one that must be lost.
type Way = SmallVec<[Corridor; LONGEST_CHALLENGE]>;
/// The ways by which a statement completes with each code.
type Exits = BTreeMap<Completion, Vec<Way>>;

struct Translator<'a> {
    program: &'a Program,
    state: &'a State,
    reaction: &'a Reaction,
    computed: HashMap<(OriginId, Pass), bool>,
    decided: HashMap<(TestId, Pass), bool>,
    maze: Maze,
    /// For the incarnation in scope: its room, and whether it is new.
    current: SecondaryMap<SignalId, (RoomId, bool)>,
    /// For each valued incarnation, the room that says that its value is settled.
    values: SecondaryMap<RoomId, Option<RoomId>>,
    /// The conditions for that: each emitter has run or been ruled out.
    finished: SecondaryMap<RoomId, Way>,
    pass: Pass,
}

pub fn translate(program: &Program, state: &State, reaction: &Reaction) -> Result<Maze, Problem> {
    let (mut computed, mut decided) = (HashMap::default(), HashMap::default());
    for event in &reaction.record.events {
        match *event {
            Event::Computes(test, pass, holds) => computed.insert((test, pass), holds),
            Event::Decides(test, pass, holds) => decided.insert((test, pass), holds),
            _ => None,
        };
    }
    let (maze, current, values, finished) = Default::default();
    let mut translator =
        Translator { program, state, reaction, computed, decided, maze, current, values, finished, pass: None };
    translator.room(Role::Dungeon, Vec::new());
    for global in reaction.signals.all.values().take(program.symbols.global_signals().count()) {
        translator.declare(global.signal, global.input.is_some(), !state.has_started);
    }
    let exits = match state.has_started {
        false => translator.start(program.root, Way::new()),
        true if translator.is_selected(program.root) => translator.resume(program.root, Way::new()),
        true => only(Completion::TERMINATE, Way::new()),
    };
    let ways = exits.into_values().flatten().map(|way| translator.offer(way, None)).collect();
    translator.room(Role::Termination, ways);
    for (room, value) in translator.values.clone().iter().filter_map(|(room, value)| Some((room, (*value)?))) {
        let way = std::mem::take(&mut translator.finished[room]);
        translator.maze.rooms[value].corridors = vec![translator.offer(way, None)];
    }
    if translator.maze.rooms.len() > MOST_ROOMS {
        let problem = Problem::error(Code::Limit, format!("the maze of this instant has more than {MOST_ROOMS} rooms"));
        return Err(problem.at(program.origins[OriginId::default()].span));
    }
    Ok(translator.maze)
}

fn only(code: Completion, way: Way) -> Exits {
    Exits::from([(code, vec![way])])
}

fn either(mut exits: Exits, mut more: Exits) -> Exits {
    for (code, ways) in &mut more {
        exits.entry(*code).or_default().append(ways);
    }
    exits
}

fn won(room: RoomId, statement: Option<OriginId>) -> Corridor {
    Corridor { to: room, is_secret: false, statement }
}

fn negated(condition: Corridor) -> Corridor {
    Corridor { is_secret: !condition.is_secret, ..condition }
}

impl Translator<'_> {
    fn room(&mut self, role: Role, corridors: Vec<Corridor>) -> RoomId {
        self.maze.rooms.push(Room { role, corridors })
    }

    fn fact(&mut self, role: Role, holds: bool) -> RoomId {
        self.room(role, holds.then_some(won(RoomId::DUNGEON, None)).into_iter().collect())
    }

    fn declare(&mut self, signal: SignalId, is_given: bool, is_new: bool) {
        let is_pending = !is_new && self.state.pending(self.program, signal).is_some();
        let room = self.fact(Role::Signal { signal, pass: self.pass, is_given, is_pending }, is_given || is_pending);
        self.maze.signals.insert((signal, self.pass), room);
        self.current[signal] = (room, is_new);
        self.values[room] =
            self.program.symbols.signals[signal].memory.map(|_| self.room(Role::Value(room), Vec::new()));
    }

    /// The move that wins if all the conditions of `way` hold.
    fn offer(&mut self, way: Way, statement: Option<OriginId>) -> Corridor {
        won(if way.is_empty() { RoomId::DUNGEON } else { self.room(Role::Challenge, way.into_vec()) }, statement)
    }

    fn and(&mut self, mut way: Way, condition: Corridor) -> Way {
        if way.len() >= LONGEST_CHALLENGE {
            way = smallvec::smallvec![negated(self.offer(way, None))];
        }
        if !way.contains(&condition) {
            way.push(condition);
        }
        way
    }

    fn any(&mut self, mut ways: Vec<Way>) -> Way {
        if ways.len() == 1 {
            return ways.remove(0);
        }
        // What all the ways have in common stays outside the choice.
        let shared =
            (0..).take_while(|&at| ways.iter().all(|way| way.get(at).is_some_and(|it| *it == ways[0][at]))).count();
        let offers = ways.iter().map(|way| self.offer(way[shared..].into(), None)).collect();
        let choice = self.room(Role::Choice, offers);
        self.and(ways[0][..shared].into(), won(choice, None))
    }

    fn then(&mut self, mut exits: Exits, next: impl FnOnce(&mut Self, Way) -> Exits) -> Exits {
        let Some(ways) = exits.remove(&Completion::TERMINATE) else { return exits };
        let way = self.any(ways);
        either(exits, next(self, way))
    }

    fn is_selected(&self, id: StmtId) -> bool {
        self.reaction.selected[id.index()]
    }

    fn split(&mut self, way: Way, condition: Corridor) -> [Way; 2] {
        [self.and(way.clone(), condition), self.and(way, negated(condition))]
    }

    fn start(&mut self, id: StmtId, way: Way) -> Exits {
        if self.maze.rooms.len() > MOST_ROOMS { Exits::new() } else { deep(|| self.start_statement(id, way)) }
    }

    fn start_statement(&mut self, id: StmtId, arrival: Way) -> Exits {
        let (node, symbols) = (&self.program.tree[id], &self.program.symbols);
        let mut way = arrival.clone();
        for settled in self.awaited(node.stmt.expressions(symbols), node.origin) {
            way = self.and(way, settled);
        }
        match &node.stmt {
            Stmt::Pause(_) | Stmt::Goto(_) => only(Completion::PAUSE, way),
            Stmt::Exit(trap) => only(Completion::exit(*trap), way),
            Stmt::Emit(signal, _) => {
                self.emit(self.current[*signal].0, node.origin, arrival, &way);
                only(Completion::TERMINATE, way)
            }
            Stmt::Branch(condition, arms) => {
                let holds = match condition {
                    Condition::Signals(test) => self.test(*test, node.origin),
                    Condition::Data(_) => self.data(node.origin, None),
                };
                let [yes, no] = self.split(way, holds);
                either(self.start(arms[0], yes), self.start(arms[1], no))
            }
            Stmt::Sequence(steps) => self.start_in_turn(only(Completion::TERMINATE, way), steps),
            Stmt::Parallel(threads) => self.parallel(threads, |it, body| Some(it.start(body, way.clone()))),
            Stmt::Abort(body, cases) => self.watch(*body, cases, true, way),
            other => self
                .inside(other, true, |it, body| it.start(body, way.clone()))
                .unwrap_or_else(|| only(Completion::TERMINATE, way)),
        }
    }

    fn emit(&mut self, signal: RoomId, statement: OriginId, arrival: Way, done: &Way) {
        let emission = self.offer(arrival, Some(statement));
        self.maze.rooms[signal].corridors.push(emission);
        if self.values[signal].is_some() && !done.is_empty() {
            let ways = vec![self.offer(done.clone(), Some(statement)), negated(emission)];
            let (has_finished, earlier) =
                (won(self.room(Role::Choice, ways), None), std::mem::take(&mut self.finished[signal]));
            self.finished[signal] = self.and(earlier, has_finished);
        }
    }

    /// Goes into a statement that only wraps another; `None` if it holds none.
    fn inside(&mut self, stmt: &Stmt, is_new: bool, run: impl FnOnce(&mut Self, StmtId) -> Exits) -> Option<Exits> {
        if let Stmt::Signal(signals, _) = stmt {
            signals.iter().for_each(|&signal| self.declare(signal, false, is_new));
        }
        let body = stmt.children().into_iter().find(|&child| is_new || self.is_selected(child))?;
        let mut exits = run(self, body);
        if let Stmt::Trap(trap, _) = stmt
            && let Some(caught) = exits.remove(&Completion::exit(*trap))
        {
            exits.entry(Completion::TERMINATE).or_default().extend(caught);
        }
        Some(exits)
    }

    fn start_in_turn(&mut self, exits: Exits, steps: &[StmtId]) -> Exits {
        steps.iter().fold(exits, |exits, &step| self.then(exits, |it, way| it.start(step, way)))
    }

    fn resume(&mut self, id: StmtId, way: Way) -> Exits {
        let node = &self.program.tree[id];
        deep(|| match &node.stmt {
            Stmt::Sequence(steps) => {
                let at = steps.iter().take_while(|&&step| !self.is_selected(step)).count();
                let resumed = self.resume(steps[at], way);
                self.start_in_turn(resumed, &steps[at + 1..])
            }
            Stmt::Parallel(threads) => {
                self.parallel(threads, |it, body| it.is_selected(body).then(|| it.resume(body, way.clone())))
            }
            Stmt::Loop(body) | Stmt::Repeat(_, body) => {
                let resumed = self.resume(*body, way);
                self.then(resumed, |it, mut way| {
                    let mut ended = Exits::new();
                    if let Stmt::Repeat(count, _) = node.stmt {
                        let is_last = it.data(node.origin, Some(count));
                        let [last, again] = it.split(way, is_last);
                        (ended, way) = (only(Completion::TERMINATE, last), again);
                    }
                    let outer = it.pass.replace(id);
                    let restarted = it.start(*body, way);
                    it.pass = outer;
                    either(ended, restarted)
                })
            }
            Stmt::Suspend(test, body) => {
                let holds = self.test(*test, node.origin);
                let [held, free] = self.split(way, holds);
                either(only(Completion::PAUSE, held), self.resume(*body, free))
            }
            Stmt::Abort(body, cases) if self.is_selected(*body) => self.watch(*body, cases, false, way),
            other => self
                .inside(other, false, |it, body| it.resume(body, way.clone()))
                .unwrap_or_else(|| only(Completion::TERMINATE, way)),
        })
    }

    fn watch(&mut self, body: StmtId, cases: &[Case], is_starting: bool, mut way: Way) -> Exits {
        let mut exits = Exits::new();
        for case in cases.iter().filter(|case| case.immediate || !is_starting) {
            let mut elapses = self.test(case.test, case.origin);
            if let Some(count) = case.count {
                let both = vec![elapses, self.data(case.origin, Some(count))];
                elapses = self.all(both);
            }
            let [fired, waiting] = self.split(way, elapses);
            (exits, way) = (either(exits, self.start(case.handler, fired)), waiting);
        }
        either(exits, if is_starting { self.start(body, way) } else { self.resume(body, way) })
    }

    /// The parallel completes with a code when some thread does, and each does with that or a lower one.
    fn parallel(&mut self, threads: &[Thread], run: impl Fn(&mut Self, StmtId) -> Option<Exits>) -> Exits {
        let threads: Vec<Exits> = threads.iter().filter_map(|thread| run(self, thread.body)).collect();
        let least =
            threads.iter().filter_map(|exits| exits.keys().next()).max().copied().unwrap_or(Completion::TERMINATE);
        let codes: BTreeSet<Completion> =
            threads.iter().flat_map(|exits| exits.range(least..).map(|exit| *exit.0)).collect();
        let mut exits = Exits::new();
        for code in codes.into_iter().filter(|_| threads.iter().all(|exits| !exits.is_empty())) {
            let mut needs: Vec<Vec<Way>> =
                threads.iter().map(|exits| exits.range(..=code).flat_map(|exit| exit.1).cloned().collect()).collect();
            needs.extend(
                (code > least)
                    .then(|| threads.iter().filter_map(|exits| exits.get(&code)).flatten().cloned().collect()),
            );
            let conditions: Vec<Corridor> = needs.into_iter().flat_map(|ways| self.any(ways)).collect();
            exits
                .insert(code, vec![conditions.into_iter().fold(Way::new(), |way, condition| self.and(way, condition))]);
        }
        exits
    }
}
