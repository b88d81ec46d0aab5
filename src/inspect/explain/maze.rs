//! Mazes and their solution (Aguado, Mendler and Lüttgen, *A-maze-ing Esterel*).
//!
//! Two players move one token. A visible corridor hands the turn over; a secret one keeps it. Whoever must move in a
//! dungeon, a room with no way out, loses. A signal must be emitted exactly when its room is won by the player who
//! starts there, and cannot be when it is lost.

use std::collections::VecDeque;

use crate::base::model::OriginId;
use crate::base::support::{HashMap, PrimaryMap, SecondaryMap, ids};
use crate::language::kernel::SignalId;
use crate::language::semantics::Pass;

ids!(RoomId);

impl RoomId {
    /// The room `0` of the papers.
    pub const DUNGEON: Self = Self(0);
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Corridor {
    pub to: RoomId,
    /// τ in the papers; else ι.
    pub is_secret: bool,
    /// The emission or the test that it stands for.
    pub statement: Option<OriginId>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Dungeon,
    Signal {
        signal: SignalId,
        pass: Pass,
        is_given: bool,
        /// Whether an `emit next` of the last instant makes it present.
        is_pending: bool,
    },
    /// Won once every emitter of the signal with this room has run or been ruled out.
    Value(RoomId),
    /// `pre` of a signal, which the state decides.
    Pre {
        signal: SignalId,
        of_absence: bool,
    },
    /// A data test or the last step of a count. Until control surely reaches it, it is a room that no one can win;
    /// `in_truth` is then what a count would give.
    Data {
        test: OriginId,
        in_truth: Option<bool>,
    },
    /// The opponent picks one condition for control to get somewhere, and disputes it.
    Challenge,
    /// The player picks one of several ways.
    Choice,
    /// Won when the instant completes: λ.
    Termination,
}

pub struct Room {
    pub role: Role,
    pub corridors: Vec<Corridor>,
}

#[derive(Default)]
pub struct Maze {
    /// A challenge or a choice comes after all the rooms that it leads to.
    pub rooms: PrimaryMap<RoomId, Room>,
    pub signals: HashMap<(SignalId, Pass), RoomId>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Outcome {
    Winning,
    Losing,
    #[default]
    Drawn,
}

impl Outcome {
    pub fn word(self) -> &'static str {
        ["winning", "losing", "drawn"][self as usize]
    }

    /// What it means for a signal.
    pub fn status(self) -> &'static str {
        ["present", "absent", "undecided"][self as usize]
    }
}

#[derive(Default)]
pub struct Solution {
    /// For a winning room, also the corridor that wins in the fewest moves.
    rooms: SecondaryMap<RoomId, (Outcome, Option<usize>)>,
}

impl Maze {
    /// Works backward from the dungeons, looking at each corridor once.
    pub fn solve(&self) -> Solution {
        let (mut solution, mut decided) = (Solution::default(), VecDeque::new());
        let mut entrances = SecondaryMap::<RoomId, Vec<(RoomId, usize)>>::new();
        let mut hopes: PrimaryMap<RoomId, usize> = self.rooms.values().map(|room| room.corridors.len()).collect();
        for (id, room) in self.rooms.iter() {
            room.corridors.iter().enumerate().for_each(|(index, corridor)| entrances[corridor.to].push((id, index)));
            if room.corridors.is_empty() {
                solution.rooms[id].0 = Outcome::Losing;
                decided.push_back(id);
            }
        }
        while let Some(reached) = decided.pop_front() {
            for &(id, index) in &entrances[reached] {
                hopes[id] -= 1;
                let wins = solution.prospect(self.rooms[id].corridors[index]) == Outcome::Winning;
                if solution.outcome(id) == Outcome::Drawn && (wins || hopes[id] == 0) {
                    solution.rooms[id] = if wins { (Outcome::Winning, Some(index)) } else { (Outcome::Losing, None) };
                    decided.push_back(id);
                }
            }
        }
        solution
    }
}

impl Solution {
    pub fn outcome(&self, room: RoomId) -> Outcome {
        self.rooms[room].0
    }

    pub fn winning_move(&self, room: RoomId) -> Option<usize> {
        self.rooms[room].1
    }

    /// What taking a corridor leads to, for the player who takes it.
    pub fn prospect(&self, corridor: Corridor) -> Outcome {
        match (self.outcome(corridor.to), corridor.is_secret) {
            (Outcome::Winning, false) => Outcome::Losing,
            (Outcome::Losing, false) => Outcome::Winning,
            (outcome, _) => outcome,
        }
    }

    /// The corridors that account for a room's outcome: the winning move, the moves that keep a draw, or all of them.
    pub fn decisive(&self, maze: &Maze, room: RoomId) -> impl Iterator<Item = Corridor> {
        let counts = move |(index, corridor): &(usize, Corridor)| match self.rooms[room] {
            (Outcome::Drawn, _) => self.prospect(*corridor) == Outcome::Drawn,
            (_, winning) => winning.is_none_or(|winning| winning == *index),
        };
        maze.rooms[room].corridors.iter().copied().enumerate().filter(counts).map(|(_, corridor)| corridor)
    }
}
