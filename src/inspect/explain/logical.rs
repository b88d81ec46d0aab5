//! The logical semantics of a stuck instant: the guesses of the signals that the program then bears out. They are the
//! markings of the maze in which every room agrees with its corridors, and SAT counts them up to two.

use super::Explanation;
use super::maze::{Outcome, Role, RoomId};
use crate::base::support::SecondaryMap;
use crate::base::support::names::listed;
use crate::hardware::logic::{Aig, Lit};
use crate::hardware::prove::{Budget, Exhausted, Solver};

#[derive(Debug, PartialEq)]
pub enum Coherence {
    NoReaction,
    /// The undecided signals that are present in it.
    OneReaction(Vec<String>),
    /// Two of them.
    SeveralReactions([Vec<String>; 2]),
    /// The instant waits for data.
    NotPure,
    OutOfBudget,
}

impl Explanation<'_> {
    pub fn coherence(&self, budget: &mut Budget) -> Coherence {
        let is_drawn = |room: RoomId| self.solution.outcome(room) == Outcome::Drawn;
        let (mut aig, mut marks) = (Aig::default(), SecondaryMap::<RoomId, Lit>::new());
        let way_out = |aig: &mut Aig, marks: &SecondaryMap<RoomId, Lit>, room: RoomId| {
            aig.any(
                self.maze.rooms[room]
                    .corridors
                    .iter()
                    .map(|corridor| marks[corridor.to].inverted_if(!corridor.is_secret)),
            )
        };
        let mut guessed = Vec::new();
        for (id, room) in self.maze.rooms.iter() {
            marks[id] = match room.role {
                _ if !is_drawn(id) => Lit((self.solution.outcome(id) == Outcome::Winning).into()),
                Role::Data { in_truth: Some(holds), .. } => Lit(holds.into()),
                Role::Data { .. } | Role::Value(_) => return Coherence::NotPure,
                Role::Signal { .. } => {
                    guessed.push(id);
                    aig.input()
                }
                _ => way_out(&mut aig, &marks, id),
            };
        }
        let mut solver = Solver::default();
        for &room in &guessed {
            let emitted = way_out(&mut aig, &marks, room);
            let is_incoherent = aig.xor(marks[room], emitted);
            solver.assert(&aig, !is_incoherent);
            solver.atom(&aig, marks[room]);
        }
        let mut another = || -> Result<Option<Vec<String>>, Exhausted> {
            if !solver.is_satisfiable(&[], budget)? {
                return Ok(None);
            }
            let present: Vec<bool> = guessed.iter().map(|&room| solver.value(marks[room]) == Some(true)).collect();
            let different: Vec<_> = guessed
                .iter()
                .zip(&present)
                .map(|(&room, &it)| solver.atom(&aig, marks[room].inverted_if(it)))
                .collect();
            solver.add_clause(different);
            Ok(Some(guessed.iter().zip(present).filter(|it| it.1).map(|(&room, _)| self.name(room)).collect()))
        };
        match (another(), another()) {
            (Ok(None), _) => Coherence::NoReaction,
            (Ok(Some(only)), Ok(None)) => Coherence::OneReaction(only),
            (Ok(Some(first)), Ok(Some(second))) => Coherence::SeveralReactions([first, second]),
            _ => Coherence::OutOfBudget,
        }
    }
}

impl std::fmt::Display for Coherence {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let with = |present: &[String]| {
            if present.is_empty() {
                "every undecided signal absent".into()
            } else {
                format!("{} present", listed(present))
            }
        };
        match self {
            Self::NoReaction => f.write_str(
                "Logically there is no coherent reaction: every guess of the undecided signals contradicts itself.\n\
                 The program asks for a paradox. Delay one side of it, with `pre`, a `pause` or a weak abort.",
            ),
            Self::OneReaction(present) => write!(
                f,
                "Logically there is exactly one coherent reaction, with {}, but it only justifies itself.\n\
                 Say it in causal order: emit before the test, or drop the test that cannot matter.",
                with(present)
            ),
            Self::SeveralReactions([first, second]) => write!(
                f,
                "Logically there are several coherent reactions: one with {}, and one with {}.\n\
                 The program leaves the choice open. Make it: give one signal priority, or start the cycle from an input.",
                with(first),
                with(second)
            ),
            Self::NotPure => f.write_str(
                "This instant waits for data, so the logical semantics, which is for pure signals, does not apply.",
            ),
            Self::OutOfBudget => f.write_str("The coherent reactions could not be counted within `--proof-budget`."),
        }
    }
}
