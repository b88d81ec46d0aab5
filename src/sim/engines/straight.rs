//! Runs a finished netlist by evaluating its cells in order.

use super::memories::Memories;
use super::{Engine, Stop, watched};
use crate::base::support::EntityRef;
use crate::hardware::netlist::{Cell, Net, Netlist, Operator};
use crate::sim::{Channel, Frame, Layout};

pub struct Straight {
    netlist: Netlist,
    inputs: Vec<(Net, Channel)>,
    watched: Vec<(Net, Channel)>,
    /// Each register's output, its next value, and its initial one.
    registers: Vec<(Net, Net, u64)>,
    /// The cells that have operands.
    computed: Vec<Net>,
    values: Vec<u64>,
    next: Vec<u64>,
    memories: Memories,
}

impl Straight {
    pub fn new(netlist: Netlist, layout: &Layout) -> Self {
        let (mut inputs, mut registers, mut computed) = (Vec::new(), Vec::new(), Vec::new());
        for (net, node) in netlist.nodes.iter() {
            match node.cell {
                Cell::Constant(_) => {}
                Cell::Input(pin) => inputs.extend(layout.inputs.channel(pin).map(|channel| (net, channel))),
                Cell::Register(id) => registers.push((net, netlist.registers[id].next, netlist.registers[id].initial)),
                _ => computed.push(net),
            }
        }
        let values = netlist.nodes.keys().map(|net| netlist.constant(net).unwrap_or(0)).collect();
        let mut engine = Self {
            watched: watched(&netlist, layout),
            memories: Memories::new(&netlist),
            netlist,
            inputs,
            registers,
            computed,
            values,
            next: Vec::new(),
        };
        engine.reset();
        engine
    }
}

impl Engine for Straight {
    fn reset(&mut self) {
        self.next = self.registers.iter().map(|register| register.2).collect();
    }

    fn power_up(&mut self) {
        self.reset();
        self.memories = Memories::new(&self.netlist);
    }

    fn run_block(&mut self, frame: &mut Frame) -> Result<(), Box<Stop>> {
        let values = &mut self.values;
        for instant in 0..frame.length {
            self.inputs.iter().for_each(|&(net, channel)| values[net.index()] = frame.inputs.get(channel, instant));
            self.registers.iter().zip(&self.next).for_each(|(register, &next)| values[register.0.index()] = next);
            for &net in &self.computed {
                let (node, value) = (&self.netlist[net], |operand: Net| values[operand.index()]);
                values[net.index()] = match node.cell {
                    Cell::Binary(Operator::And, a, b) => value(a) & value(b),
                    Cell::Binary(Operator::Or, a, b) => value(a) | value(b),
                    cell => self
                        .netlist
                        .evaluate(node, value)
                        .or_else(|| self.memories.read(cell, value))
                        .expect("a netlist that runs has no host data"),
                };
            }
            self.watched.iter().for_each(|&(net, channel)| frame.outputs.set(channel, instant, values[net.index()]));
            self.next.iter_mut().zip(&self.registers).for_each(|(next, register)| *next = values[register.1.index()]);
            self.memories.clock(&self.netlist, |net| values[net.index()]);
        }
        frame.count();
        Ok(())
    }
}
