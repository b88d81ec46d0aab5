//! Makes random inputs keep the assumptions.
//!
//! An assumption may speak of anything in the program, so each instant is rehearsed on a model before an engine sees
//! it. That model is the same whichever engine runs, and so are the inputs. An assumption may also speak of the past,
//! and leave an instant with no inputs that keep it. So the rehearsal runs ahead, and can take some instants back.

mod circuit;

use std::collections::VecDeque;
use std::sync::Arc;

use self::circuit::{Circuit, Mender};
use super::{BLOCK, Frame, Layout};
use crate::base::model::CheckKind;
use crate::base::support::random::Random;
use crate::hardware::netlist::Netlist;
use crate::language::kernel::Program;
use crate::language::semantics::{self, Interpreter};

/// How many instants can always be taken back.
const LEAD: usize = BLOCK;
/// After so many refusals with no progress, the inputs are left as they fall, and the engine reports the assumption.
const MOST_REFUSALS: usize = 20_000;
/// Where inputs can only be drawn again, so many draws in vain make a dead end.
const DRAWS: usize = 200;

/// A value for each input pin.
type Row = Vec<u64>;

/// The model to rehearse on.
pub struct Assumptions(Model);

enum Model {
    /// Inputs that break an assumption are mended.
    Circuit(Box<Circuit>),
    /// They are drawn again. This serves for floats, large memories, and programs that are not constructive.
    Program(Program),
}

impl Assumptions {
    /// At least one of the two must be there; `netlist` is acyclic.
    pub fn new(program: Option<&Program>, netlist: Option<&Netlist>) -> Self {
        Self(match (netlist.map(Circuit::new), program) {
            (Some(circuit), None) => Model::Circuit(Box::new(circuit)),
            (Some(circuit), _) if circuit.is_exact() => Model::Circuit(Box::new(circuit)),
            (_, program) => Model::Program(program.expect("there is a program or a netlist").clone()),
        })
    }
}

/// A model in some state, which remembers the states before its last instants.
trait Rehearsal {
    /// Goes on by an instant with `row`, which it may change, unless it cannot keep the assumptions so.
    fn advance(&mut self, row: &mut Row, random: &mut Random) -> bool;

    /// How many refusals in a row make a dead end.
    fn patience(&self) -> usize;

    fn take_back(&mut self);

    /// The oldest instant that it remembers will not be taken back.
    fn forget(&mut self);
}

struct Interpreted {
    interpreter: Interpreter,
    earlier: VecDeque<semantics::State>,
    frame: Frame,
}

impl Rehearsal for Interpreted {
    fn advance(&mut self, row: &mut Row, _: &mut Random) -> bool {
        put(row, &mut self.frame, 0);
        self.earlier.push_back(self.interpreter.state.clone());
        let reaction = self.interpreter.react(&|port| self.frame.input(port, 0));
        let is_kept = reaction.broken().all(|check| check.kind != CheckKind::Assumption);
        if !is_kept {
            self.take_back();
        }
        is_kept
    }

    fn patience(&self) -> usize {
        DRAWS
    }

    fn take_back(&mut self) {
        self.interpreter.state = self.earlier.pop_back().expect("only what was rehearsed is taken back");
    }

    fn forget(&mut self) {
        self.earlier.pop_front();
    }
}

fn put(row: &Row, frame: &mut Frame, instant: usize) {
    for (&(_, channel), &value) in frame.layout.inputs.pins.iter().zip(row) {
        frame.inputs.set(channel, instant, value);
    }
}

pub struct Steering<'a> {
    rehearsal: Box<dyn Rehearsal + 'a>,
    random: Random,
    /// Drawn, and not yet tried.
    thrown: VecDeque<Row>,
    /// Rehearsed, and not yet handed out.
    kept: VecDeque<Row>,
    has_given_up: bool,
}

impl<'a> Steering<'a> {
    pub fn new(assumptions: &'a Assumptions, layout: &Arc<Layout>, random: Random) -> Self {
        let rehearsal: Box<dyn Rehearsal> = match &assumptions.0 {
            Model::Circuit(circuit) => Box::new(Mender::new(circuit)),
            Model::Program(program) => Box::new(Interpreted {
                interpreter: Interpreter::new(program.clone()),
                earlier: VecDeque::new(),
                frame: Frame::new(layout.clone(), Default::default()),
            }),
        };
        let (thrown, kept) = Default::default();
        Self { rehearsal, random, thrown, kept, has_given_up: false }
    }

    /// Fills the inputs of a block. `throw` fills them with no regard for the assumptions.
    pub fn draw(&mut self, frame: &mut Frame, throw: &mut dyn FnMut(&mut Frame)) {
        self.rehearse(frame, throw);
        if self.has_given_up {
            throw(frame);
        }
        for (instant, row) in self.kept.drain(..BLOCK.min(self.kept.len())).enumerate() {
            put(&row, frame, instant);
            self.rehearsal.forget();
        }
    }

    fn rehearse(&mut self, frame: &mut Frame, throw: &mut dyn FnMut(&mut Frame)) {
        let (mut furthest, mut refusals) = (VecDeque::new(), 0);
        let mut dead_ends_at = [0u32; BLOCK + LEAD];
        while self.kept.len() < BLOCK + LEAD && !self.has_given_up {
            if self.try_to_advance(frame, throw) {
                continue;
            }
            if self.kept.len() > furthest.len() {
                (furthest, refusals) = (self.kept.clone(), 0);
            }
            // Mostly the last instant is at fault, so it goes back twice as far a quarter as often.
            let dead_ends = &mut dead_ends_at[self.kept.len()];
            *dead_ends += 1;
            for _ in 0..self.kept.len().min(1 << (dead_ends.trailing_zeros() / 2)) {
                self.kept.pop_back();
                self.rehearsal.take_back();
            }
            refusals += self.rehearsal.patience();
            if refusals >= MOST_REFUSALS {
                (self.kept, self.has_given_up) = (std::mem::take(&mut furthest), true);
            }
        }
    }

    fn try_to_advance(&mut self, frame: &mut Frame, throw: &mut dyn FnMut(&mut Frame)) -> bool {
        (0..self.rehearsal.patience()).any(|_| {
            let mut row = self.next_throw(frame, throw);
            let is_kept = self.rehearsal.advance(&mut row, &mut self.random);
            self.kept.extend(is_kept.then_some(row));
            is_kept
        })
    }

    fn next_throw(&mut self, frame: &mut Frame, throw: &mut dyn FnMut(&mut Frame)) -> Row {
        if self.thrown.is_empty() {
            throw(frame);
            let row = |instant| frame.layout.inputs.pins.iter().map(|pin| frame.inputs.get(pin.1, instant)).collect();
            self.thrown.extend((0..BLOCK).map(row));
        }
        self.thrown.pop_front().expect("a block was just drawn")
    }
}
