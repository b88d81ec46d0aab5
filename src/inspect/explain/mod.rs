//! Why a signal is present, absent or undecided in an instant, told as rounds, as reasons and as a maze game.

mod drawing;
mod logical;
mod maze;
mod reasons;
mod terms;
mod translate;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

pub use drawing::{MOST_ROOMS_DRAWN, Picture};
#[cfg(test)]
pub use maze::Outcome;

use self::maze::{Maze, RoomId, Solution};
use crate::base::model::{Direction, PortId, Strings, Word};
use crate::base::source::{Problem, Sources};
use crate::base::support::{HashMap, SecondaryMap};
use crate::language::kernel::{Program, Signal, SignalId, SignalRole};
use crate::language::semantics::{Incarnation, Interpreter, Reaction};

pub struct Explanation<'a> {
    program: &'a Program,
    sources: &'a Sources,
    strings: &'a Strings,
    pub reaction: Reaction,
    maze: Maze,
    solution: Solution,
    /// For each signal of the instant, how many before it have its name and its instance.
    namesakes: SecondaryMap<SignalId, u32>,
}

impl<'a> Explanation<'a> {
    /// Runs the interpreter's next instant, and plays its maze.
    pub fn new(
        interpreter: &'a mut Interpreter,
        sources: &'a Sources,
        strings: &'a Strings,
        given: &dyn Fn(PortId) -> Option<Word>,
    ) -> Result<Self, Problem> {
        let state = interpreter.state.clone();
        let reaction = interpreter.react_from_nothing(given);
        let maze = translate::translate(&interpreter.program, &state, &reaction)?;
        let program = &interpreter.program;
        let (mut namesakes, mut holders) = (SecondaryMap::new(), HashMap::<_, u32>::default());
        for id in BTreeSet::from_iter(reaction.signals.live.iter().map(|&id| reaction.signals.all[id].signal)) {
            let signal = &program.symbols.signals[id];
            let count = holders.entry((program.origins[signal.origin].instance, &signal.name)).or_default();
            namesakes[id] = std::mem::replace(count, *count + 1);
        }
        Ok(Self { program, sources, strings, reaction, solution: maze.solve(), maze, namesakes })
    }

    /// The incarnations whose scope the instant goes through, or may, each with its room.
    fn incarnations(&self) -> impl Iterator<Item = (&Incarnation, RoomId)> {
        let live = self.reaction.signals.live.iter().map(|&id| &self.reaction.signals.all[id]);
        live.filter(|it| self.program.symbols.signals[it.signal].role != SignalRole::Tick)
            .map(|it| (it, self.maze.signals[&(it.signal, it.pass)]))
    }

    fn is_input(&self, signal: SignalId) -> bool {
        let role = self.program.symbols.signals[signal].role;
        matches!(role, SignalRole::Port(port) if self.program.interface.ports[port].direction.is_input())
    }

    /// What the interpreter found for each incarnation, beside what the game did.
    #[cfg(test)]
    pub fn verdicts(&self) -> Vec<(String, Option<bool>, Outcome)> {
        self.incarnations().map(|(it, room)| (self.name(room), it.status, self.solution.outcome(room))).collect()
    }

    /// The rooms of the signal called `name`, or `Instance.name`; `None` if the program has no such signal.
    pub fn rooms_named(&self, name: &str) -> Option<Vec<RoomId>> {
        let matches = |signal: &Signal| {
            let instance = self.program.origins[signal.origin].instance;
            signal.name == name || self.program.origins.qualified(instance, &signal.name, ".") == name
        };
        let rooms = self
            .incarnations()
            .filter(|(it, _)| matches(&self.program.symbols.signals[it.signal]))
            .map(|(_, room)| room);
        self.program.symbols.signals.values().any(matches).then(|| rooms.collect())
    }

    /// What each round of Must and Can adds, and what is left.
    pub fn rounds(&self) -> String {
        let mut rounds = BTreeMap::<u32, [Vec<String>; 3]>::new();
        let (mut undecided, mut text) = (Vec::new(), String::new());
        for (it, room) in self.incarnations() {
            let signal = &self.program.symbols.signals[it.signal];
            let is_input = matches!(signal.role, SignalRole::Port(port) if self.program.interface.ports[port].direction == Direction::Input);
            match it.status {
                None => undecided.push(self.name(room)),
                Some(false) if is_input && it.found_in == 1 => rounds.entry(1).or_default()[2] = vec!["absent".into()],
                Some(_) if it.input.is_some() => {}
                Some(_) if it.pending.is_some() => rounds.entry(1).or_default()[0].push(self.name_with_value(it, room)),
                Some(is_present) => rounds.entry(it.found_in).or_default()[usize::from(!is_present)]
                    .push(self.name_with_value(it, room)),
            }
            if signal.memory.is_some() && it.status == Some(true) && !it.is_settled {
                undecided.push(format!("?{}", self.name(room)));
            }
        }
        for (round, found) in rounds {
            let parts = ["must emit", "cannot emit", "inputs not given are"]
                .into_iter()
                .zip(found)
                .filter(|(_, names)| !names.is_empty());
            let parts: Vec<String> = parts.map(|(verb, names)| format!("{verb} {}", names.join(", "))).collect();
            let _ = writeln!(text, "round {round}: {}", parts.join("; "));
        }
        let _ = match self.reaction.is_stuck {
            true => writeln!(
                text,
                "round {}: nothing new, so the instant is stuck\nundecided: {}",
                self.reaction.rounds,
                undecided.join(", ")
            ),
            false => writeln!(text, "after round {} every signal is known", self.reaction.rounds),
        };
        text
    }

    fn name_with_value(&self, it: &Incarnation, room: RoomId) -> String {
        let value = self.program.symbols.signal_type(it.signal).zip(it.value);
        self.name(room) + &value.map_or_else(String::new, |(ty, word)| format!("({})", ty.show(word, self.strings)))
    }

    /// The room of one signal that is undecided, if any is.
    pub fn some_undecided(&self) -> Option<RoomId> {
        let waited_for = self.reaction.record.waits.iter().flat_map(|wait| &wait.needs).next()?;
        let it = &self.reaction.signals.all[waited_for.incarnation()];
        self.maze.signals.get(&(it.signal, it.pass)).copied()
    }
}
