//! The strategies of the maze, in words: the shortest chain of reasons for a signal's status.

use std::collections::VecDeque;
use std::fmt::Write;

use super::Explanation;
use super::maze::{Corridor, Outcome, Role, RoomId};
use crate::base::model::OriginId;
use crate::base::support::HashSet;
use crate::base::support::names::printable;
use crate::language::kernel::SignalId;

const MOST_SIGNALS: usize = 40;
const MOST_CLAUSES: usize = 6;

impl Explanation<'_> {
    /// A paragraph for each of `rooms`, and for each signal that their reasons lead to.
    pub fn reasons(&self, rooms: &[RoomId]) -> String {
        let (mut pending, mut seen) =
            (VecDeque::from_iter(rooms.iter().copied()), HashSet::from_iter(rooms.iter().copied()));
        let mut text = String::new();
        for _ in 0..MOST_SIGNALS {
            let Some(room) = pending.pop_front() else { return text };
            pending.extend(self.paragraph(room, &mut text).into_iter().filter(|&cause| seen.insert(cause)));
        }
        text + &pending
            .front()
            .map_or_else(String::new, |&next| format!("(the chain goes on with {})\n", self.name(next)))
    }

    fn place(&self, origin: OriginId) -> String {
        let origins = &self.program.origins;
        if origins.files.len() == 1 {
            format!("line {}", origins[origin].place.line)
        } else {
            printable(&origins.line(origin))
        }
    }

    fn quote(&self, origin: OriginId) -> String {
        let (at, stem) = (self.place(origin), &self.program.origins[origin].stem);
        let text = self
            .sources
            .text(self.program.origins[origin].span)
            .split_whitespace()
            .take(12)
            .collect::<Vec<_>>()
            .join(" ");
        format!("{}`{}` ({at})", if stem.starts_with("when_") { "the delay " } else { "" }, printable(&text))
    }

    /// Writes about one signal or value, and gives the others that it names.
    fn paragraph(&self, room: RoomId, text: &mut String) -> Vec<RoomId> {
        let (name, outcome) = (self.name(room), self.solution.outcome(room));
        let emits: Vec<Corridor> = self.solution.decisive(&self.maze, room).collect();
        let Role::Signal { signal, pass, is_given, is_pending } = self.maze.rooms[room].role else {
            let (clauses, causes) = self.causes(emits[0]);
            let _ = writeln!(text, "{name} is not settled, because {clauses}.");
            return causes;
        };
        let subject = pass.map_or(name.clone(), |looping| {
            format!("{name}, a new incarnation made by the loop at {},", self.place(self.program.tree[looping].origin))
        });
        let summary = match (outcome, emits.len()) {
            _ if is_given => "it is an input of this instant".into(),
            _ if is_pending => "an `emit next` has left it for this instant".into(),
            (_, 0) => self.why_unreachable(signal, pass.is_some()),
            (Outcome::Winning, _) => "an emit of it must run".into(),
            (Outcome::Losing, 1) => "its only emit within reach cannot run".into(),
            (Outcome::Losing, count) => format!("none of its {count} emits within reach can run"),
            (Outcome::Drawn, _) => "no emit of it must run, and one still can".into(),
        };
        let _ = writeln!(text, "{subject} is {}: {summary}.", outcome.status());
        let (mut all_causes, mut lines) = (Vec::new(), Vec::new());
        for (emit, statement) in emits.iter().filter_map(|emit| Some((*emit, emit.statement?))).take(MOST_CLAUSES) {
            let (clauses, causes) = self.causes(emit);
            lines.push(match outcome {
                _ if clauses.is_empty() => format!("  {} is reached with no test on the way.\n", self.quote(statement)),
                Outcome::Winning => format!("  {} is reached, because {clauses}.\n", self.quote(statement)),
                _ => format!("  {} is behind a test: {clauses}.\n", self.quote(statement)),
            });
            all_causes.extend(causes);
        }
        lines.dedup();
        text.extend(lines);
        let value = self.maze.rooms.iter().find(|(_, it)| it.role == Role::Value(room)).map(|(id, _)| id);
        all_causes.extend(
            value.filter(|&value| outcome == Outcome::Winning && self.solution.outcome(value) == Outcome::Drawn),
        );
        all_causes
    }

    fn why_unreachable(&self, signal: SignalId, is_new: bool) -> String {
        let emits = self.program.tree.preorder(self.program.root).filter(|(_, node)| node.stmt.emits(signal));
        let mut places: Vec<String> = emits.map(|(_, node)| self.place(node.origin)).collect();
        places.dedup();

        match &places[..places.len().min(MOST_CLAUSES)] {
            [] if self.is_input(signal) => "it is not among the inputs of this instant".into(),
            [] => "nothing emits it".into(),
            places if is_new => {
                format!("nothing can emit it, since its scope pauses before it gets to {}", places.join(" or "))
            }
            places => {
                format!("nothing can emit it, since control cannot get to {} in this instant", places.join(" or "))
            }
        }
    }

    /// The tests that settle what a corridor leads to, in words, and the signals that they read.
    fn causes(&self, from: Corridor) -> (String, Vec<RoomId>) {
        let (mut pending, mut seen, mut tests) = (vec![from], HashSet::default(), Vec::new());
        while let Some(corridor) = pending.pop() {
            match (self.maze.rooms[corridor.to].role, corridor.statement) {
                (Role::Challenge | Role::Choice, _) if seen.insert(corridor.to) => {
                    pending.extend(self.solution.decisive(&self.maze, corridor.to))
                }
                (Role::Challenge | Role::Choice | Role::Dungeon, _) | (_, None) => {}
                (_, Some(statement)) => tests.push((statement, corridor.to)),
            }
        }
        tests.sort_unstable();
        tests.dedup();
        // A settled value is no news, and an uncomputed data test only follows from the doubt before it.
        tests.retain(|&(_, room)| {
            let is_drawn = self.solution.outcome(room) == Outcome::Drawn;
            !matches!(self.maze.rooms[room].role, Role::Value(_) if !is_drawn)
                && !matches!(self.maze.rooms[room].role, Role::Data { .. } if is_drawn)
        });
        let left_out = tests.drain(..tests.len().saturating_sub(MOST_CLAUSES)).count();
        let mut clauses: Vec<String> = tests.iter().map(|&(statement, room)| self.clause(statement, room)).collect();
        clauses.dedup();
        clauses.extend((left_out > 0).then(|| format!("{left_out} earlier tests")));
        let has_paragraph = |room: &RoomId| matches!(self.maze.rooms[*room].role, Role::Signal { .. } | Role::Value(_));
        (clauses.join(", and "), tests.into_iter().map(|test| test.1).filter(has_paragraph).collect())
    }

    fn clause(&self, statement: OriginId, room: RoomId) -> String {
        let (quote, name, outcome) = (self.quote(statement), self.name(room), self.solution.outcome(room));
        let holds = outcome == Outcome::Winning;
        match self.maze.rooms[room].role {
            Role::Data { in_truth: Some(_), .. } => {
                format!("{quote} {} its count", if holds { "has finished" } else { "has not finished" })
            }
            Role::Data { .. } => format!("the test {quote} is {holds}"),
            Role::Pre { .. } => format!("{quote} finds {name} {holds}"),
            _ if outcome == Outcome::Drawn => format!("{quote} waits for {name}"),
            _ => format!("{quote} finds {name} {}", outcome.status()),
        }
    }
}
