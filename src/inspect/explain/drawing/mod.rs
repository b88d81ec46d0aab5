//! A solved maze as a picture.

mod dot;
mod layout;
mod svg;

use super::Explanation;
use super::maze::{Corridor, Outcome, Role, RoomId};
use crate::base::support::HashMap;

/// More rooms than this make no picture that can be read.
pub const MOST_ROOMS_DRAWN: usize = 400;

pub struct Picture {
    title: String,
    rooms: Vec<DrawnRoom>,
    corridors: Vec<DrawnCorridor>,
}

struct DrawnRoom {
    name: String,
    /// What an unnamed room stands for.
    caption: String,
    outcome: Outcome,
    is_named: bool,
}

struct DrawnCorridor {
    from: usize,
    to: usize,
    is_secret: bool,
    is_winning: bool,
}

/// Colours that readers with any colour vision tell apart; each outcome also has its letter.
fn style(outcome: Outcome) -> (&'static str, &'static str) {
    match outcome {
        Outcome::Winning => ("W", "#bfe3ff"),
        Outcome::Losing => ("L", "#ffd9b0"),
        Outcome::Drawn => ("D", "#e6e6e6"),
    }
}

const ROOM_LEGEND: [(Outcome, &str); 3] = [
    (Outcome::Winning, "winning: present, yes"),
    (Outcome::Losing, "losing: absent, no"),
    (Outcome::Drawn, "drawn: undecided"),
];
/// Whether each is secret, whether it is winning, and what it means.
const CORRIDOR_LEGEND: [(bool, bool, &str); 3] = [
    (false, false, "visible: the turn passes"),
    (true, false, "secret: the turn stays"),
    (false, true, "winning move"),
];
const WINNING_COLOR: &str = "#0058a3";

impl Picture {
    pub fn rooms(&self) -> usize {
        self.rooms.len()
    }
}

impl Explanation<'_> {
    /// The whole maze but for λ, which the papers leave out of their pictures too; or only
    /// the rooms and corridors that account for the outcome of `focus`.
    pub fn picture(&self, title: String, focus: Option<&[RoomId]>) -> Picture {
        let mut picture = Picture { title, rooms: Vec::new(), corridors: Vec::new() };
        let mut order: Vec<RoomId> = focus.map_or_else(|| self.entrances(), <[RoomId]>::to_vec);
        let mut places: HashMap<RoomId, usize> = order.iter().copied().zip(0..).collect();
        picture.rooms.extend(order.iter().map(|&room| self.drawn(room, None)));
        for from in 0.. {
            let Some(&room) = order.get(from) else { break };
            let all = &self.maze.rooms[room].corridors;
            let shown: Vec<Corridor> = match self.solution.outcome(room) {
                Outcome::Winning if focus.is_some() => self.solution.decisive(&self.maze, room).collect(),
                _ => all.clone(),
            };
            for corridor in shown {
                // The dungeon is drawn anew wherever it is needed, which saves many long corridors.
                let to =
                    places.get(&corridor.to).copied().filter(|_| corridor.to != RoomId::DUNGEON).unwrap_or_else(|| {
                        picture.rooms.push(self.drawn(corridor.to, Some(corridor)));
                        order.push(corridor.to);
                        *places.entry(corridor.to).insert_entry(order.len() - 1).get()
                    });
                let is_winning = self.solution.winning_move(room).is_some_and(|index| all[index] == corridor);
                picture.corridors.push(DrawnCorridor { from, to, is_secret: corridor.is_secret, is_winning });
            }
        }
        picture
    }

    fn drawn(&self, room: RoomId, entered_by: Option<Corridor>) -> DrawnRoom {
        let role = self.maze.rooms[room].role;
        let emit =
            entered_by.and_then(|corridor| corridor.statement).map(|origin| self.program.origins[origin].place.line);
        let caption = match (role, emit) {
            (Role::Challenge | Role::Dungeon, Some(line)) => format!("line {line} blocked?"),
            (Role::Challenge, None) => "blocked?".into(),
            (Role::Choice, _) => "any way?".into(),
            (Role::Dungeon, None) => "dungeon".into(),
            (Role::Signal { signal, .. }, _) if self.is_input(signal) => "input".into(),
            _ => String::new(),
        };
        let is_named = !matches!(role, Role::Challenge | Role::Choice | Role::Dungeon);
        DrawnRoom { name: self.name(room), caption, outcome: self.solution.outcome(room), is_named }
    }
}
