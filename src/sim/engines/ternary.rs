//! Runs a circuit that may be cyclic, with 0, 1 and ⊥ on its wires.

use super::memories::Memories;
use super::{Engine, Stop, watched};
use crate::base::source::{Code, Problem};
use crate::base::support::names::listed;
use crate::base::support::{PrimaryMap, SecondaryMap};
use crate::hardware::netlist::{Cell, Meaning, Net, Netlist, Node, Operator, RegisterId};
use crate::sim::{Channel, Frame, Layout};

pub struct Ternary {
    netlist: Netlist,
    watched: Vec<(Net, Channel)>,
    is_cyclic: bool,
    state: PrimaryMap<RegisterId, u64>,
    /// `None` is ⊥.
    values: SecondaryMap<Net, Option<u64>>,
    memories: Memories,
    instants: u64,
}

impl Ternary {
    pub fn new(netlist: Netlist, layout: &Layout) -> Self {
        let (watched, is_cyclic) = (watched(&netlist, layout), netlist.is_cyclic());
        let mut engine = Self {
            memories: Memories::new(&netlist),
            netlist,
            watched,
            is_cyclic,
            state: PrimaryMap::new(),
            values: SecondaryMap::new(),
            instants: 0,
        };
        engine.reset();
        engine
    }

    fn evaluate(&self, node: &Node, frame: &Frame, instant: usize) -> Option<u64> {
        let values = &self.values;
        match node.cell {
            Cell::Input(pin) => frame.layout.inputs.channel(pin).map(|channel| frame.inputs.get(channel, instant)),
            Cell::Register(register) => Some(self.state[register]),
            Cell::Proven { strict, .. } => values[strict],
            Cell::Mux(select, then, otherwise) => values[if values[select]? == 1 { then } else { otherwise }],
            Cell::Binary(Operator::And, a, b) if node.width == 1 && [a, b].iter().any(|&it| values[it] == Some(0)) => {
                Some(0)
            }
            Cell::Binary(Operator::Or, a, b) if node.width == 1 && [a, b].iter().any(|&it| values[it] == Some(1)) => {
                Some(1)
            }
            cell if cell.operands().iter().any(|&it| values[it].is_none()) => None,
            cell => {
                let value = |net: Net| values[net].expect("every operand is known");
                self.netlist.evaluate(node, value).or_else(|| self.memories.read(cell, value))
            }
        }
    }

    /// Sweeps the cells until none becomes known.
    fn settle(&mut self, frame: &Frame, instant: usize) {
        self.values.clear();
        let mut unknown: Vec<Net> = self.netlist.nodes.keys().collect();
        loop {
            let before = unknown.len();
            unknown.retain(|&net| {
                self.values[net] = self.evaluate(&self.netlist[net], frame, instant);
                self.values[net].is_none()
            });
            if unknown.len() == before || !self.is_cyclic {
                return;
            }
        }
    }

    fn stuck(&self) -> Option<Box<Stop>> {
        let is_required = |meaning| matches!(meaning, Meaning::Signal | Meaning::Settled);
        let taps = self.netlist.taps.iter().filter(|tap| is_required(tap.meaning) && self.values[tap.net].is_none());
        let mut signals: Vec<_> = taps.map(|tap| &self.netlist.origins[tap.origin]).collect();
        signals.dedup_by_key(|origin| origin.span);
        let message =
            format!("{} cannot be settled in instant {}", listed(signals.iter().map(|it| &it.stem)), self.instants);
        let problem =
            Problem::error(Code::NotConstructive, message).label(signals.first()?.span, "this signal stays ⊥");
        let unknown =
            self.watched.iter().filter(|(net, _)| self.values[*net].is_none()).map(|&(_, channel)| channel).collect();
        Some(Box::new(Stop {
            problem: problem.help("`--engine interp` and `tickwire explain` show the cycle"),
            unknown,
        }))
    }
}

impl Engine for Ternary {
    fn reset(&mut self) {
        self.state = self.netlist.registers.values().map(|register| register.initial).collect();
    }

    fn power_up(&mut self) {
        self.reset();
        self.memories = Memories::new(&self.netlist);
    }

    fn run_block(&mut self, frame: &mut Frame) -> Result<(), Box<Stop>> {
        for instant in 0..frame.length {
            self.instants += 1;
            self.settle(frame, instant);
            self.watched
                .iter()
                .for_each(|&(net, channel)| frame.outputs.set(channel, instant, self.values[net].unwrap_or(0)));
            if let Some(stop) = self.stuck() {
                frame.length = instant + 1;
                frame.count();
                return Err(stop);
            }
            let value = |net: Net| self.values[net].expect("every wire is known once every signal is");
            self.netlist.registers.iter().for_each(|(id, register)| self.state[id] = value(register.next));
            self.memories.clock(&self.netlist, value);
        }
        frame.count();
        Ok(())
    }
}
