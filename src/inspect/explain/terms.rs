//! The names of rooms, and the maze as the unfolding rules of the papers: `O ⇐ ι.(ι.A + τ.B)`.

use super::Explanation;
use super::maze::{Corridor, Role, RoomId};
use crate::base::support::{SecondaryMap, deep};
use crate::language::kernel::{SignalId, SignalRole};
use crate::language::semantics::Incarnation;

impl Explanation<'_> {
    /// A signal that has the name of an earlier one is told from it by a number, as in `S#2`.
    fn signal_name(&self, id: SignalId) -> String {
        let signal = &self.program.symbols.signals[id];
        let name = self.program.origins.qualified(self.program.origins[signal.origin].instance, &signal.name, ".");
        match self.namesakes[id] {
            0 => name,
            earlier => format!("{name}#{}", earlier + 1),
        }
    }

    /// A new incarnation is marked with the line of the loop that made it, as in `S@4`.
    pub(super) fn name(&self, room: RoomId) -> String {
        let line = |origin| self.program.origins[origin].place.line;
        match self.maze.rooms[room].role {
            Role::Dungeon => "0".into(),
            Role::Signal { signal, pass: None, .. } => self.signal_name(signal),
            Role::Signal { signal, pass: Some(looping), .. } => {
                format!("{}@{}", self.signal_name(signal), line(self.program.tree[looping].origin))
            }
            Role::Value(signal) => format!("?{}", self.name(signal)),
            Role::Pre { signal, of_absence } => {
                format!("pre({}{})", if of_absence { "not " } else { "" }, self.signal_name(signal))
            }
            Role::Data { test, in_truth } => {
                format!("{}:{}", if in_truth.is_some() { "count" } else { "if" }, line(test))
            }
            Role::Challenge | Role::Choice => format!("t{}", room.0),
            Role::Termination => "λ".into(),
        }
    }

    /// The signals that the instant can emit or show. Inputs are reached from those that test them.
    pub(super) fn entrances(&self) -> Vec<RoomId> {
        let is_idle_input = |&(it, room): &(&Incarnation, RoomId)| {
            let is_output = |port| self.program.interface.ports[port].direction.is_output();
            matches!(self.program.symbols.signals[it.signal].role, SignalRole::Port(port) if !is_output(port))
                && self.maze.rooms[room].corridors.iter().all(|corridor| corridor.statement.is_none())
        };
        self.incarnations().filter(|it| !is_idle_input(it)).map(|(_, room)| room).collect()
    }

    /// A rule for each named room, and for each other one that several corridors lead to.
    pub fn terms(&self) -> String {
        let (mut order, mut uses) = (self.entrances(), SecondaryMap::<RoomId, u32>::new());
        order.extend(self.maze.rooms.iter().filter(|(_, room)| room.role == Role::Termination).map(|(id, _)| id));
        order.iter().for_each(|&room| uses[room] = 1);
        for index in 0.. {
            let Some(&room) = order.get(index) else { break };
            for corridor in &self.maze.rooms[room].corridors {
                uses[corridor.to] += 1;
                order.extend((uses[corridor.to] == 1).then_some(corridor.to));
            }
        }
        let has_rule = |room: RoomId| match self.maze.rooms[room].role {
            Role::Dungeon => false,
            Role::Challenge | Role::Choice => uses[room] > 1,
            _ => true,
        };
        let rule = |room: RoomId| {
            format!("{} ⇐ {}  ({})\n", self.name(room), self.term(room, &has_rule), self.solution.outcome(room).word())
        };
        order.into_iter().filter(|&room| has_rule(room)).map(rule).collect()
    }

    fn term(&self, room: RoomId, has_rule: &dyn Fn(RoomId) -> bool) -> String {
        let summand = |corridor: &Corridor| {
            let action = if corridor.is_secret { "τ" } else { "ι" };
            match self.maze.rooms[corridor.to].corridors.len() {
                _ if has_rule(corridor.to) => format!("{action}.{}", self.name(corridor.to)),
                0 | 1 => format!("{action}.{}", deep(|| self.term(corridor.to, has_rule))),
                _ => format!("{action}.({})", deep(|| self.term(corridor.to, has_rule))),
            }
        };
        let summands: Vec<String> = self.maze.rooms[room].corridors.iter().map(summand).collect();
        if summands.is_empty() { "0".into() } else { summands.join(" + ") }
    }
}
