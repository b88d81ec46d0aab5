//! Counters. A constant count goes up from zero, so that restarting it is a clear; a computed one goes down to 1.

use super::Circuit;
use super::flow::Values;
use crate::base::support::bit_length;
use crate::hardware::netlist::{Meaning, Net, Operator, RegisterId, Role};
use crate::language::kernel::CountId;

#[derive(Clone)]
pub struct Counter {
    pub register: RegisterId,
    output: Net,
    is_last: Net,
    /// When to load what. The copy that comes first in the text is the latest incarnation, and wins.
    loads: Vec<(Net, Net)>,
    steps: Vec<Net>,
}

impl Circuit<'_> {
    /// `None` for a count that is always 1.
    fn counter(&mut self, id: CountId) -> Option<&mut Counter> {
        let count = &self.symbols.counts[id];
        if self.counts[id].is_none() && count.fixed != Some(1) {
            let width =
                bit_length(count.fixed.map_or_else(|| self.symbols.greatest_count(count.times), |times| times - 1));
            self.counts[id] = Some(self.at(count.origin, |circuit| {
                let (register, output) = circuit.net.register(width, 0, Role::Count);
                let is_last = match count.fixed {
                    Some(times) => circuit.net.with_constant(Operator::Equal, output, times - 1),
                    None => {
                        let halved = circuit.net.with_constant(Operator::ShiftRight, output, 1);
                        circuit.net.with_constant(Operator::Equal, halved, 0)
                    }
                };
                Counter { register, output, is_last, loads: Vec::new(), steps: Vec::new() }
            }));
        }
        self.counts[id].as_mut()
    }

    pub(super) fn load_count(&mut self, id: CountId, go: Net, values: &Values) {
        let count = &self.symbols.counts[id];
        let Some(output) = self.counter(id).map(|counter| counter.output).filter(|_| go != Net::FALSE) else { return };
        let width = self.net.width(output);
        let mut value = self.net.word(0, width);
        if count.fixed.is_none() {
            let times = self.expression(count.times, go, values);
            let is_signed = self.symbols.exprs[count.times].ty.is_signed();
            let is_negative =
                if is_signed { self.net.with_constant(Operator::LessSigned, times, 0) } else { Net::FALSE };
            let narrowed = self.net.resize(times, width, false);
            value = self.net.mux(is_negative, value, narrowed);
        }
        self.counter(id).into_iter().for_each(|counter| counter.loads.push((go, value)));
    }

    /// Counts one occurrence when `occurs`, and gives whether it is the last.
    pub(super) fn step_count(&mut self, id: CountId, occurs: Net) -> Net {
        let is_last = self.counter(id).map_or(Net::TRUE, |counter| {
            counter.steps.push(occurs);
            counter.is_last
        });
        self.once_reached(occurs, is_last)
    }

    pub(super) fn close_counts(&mut self) {
        for (id, counter) in self.counts.iter().filter_map(|(id, counter)| Some((id, counter.as_ref()?))) {
            let (count, net) = (&self.symbols.counts[id], &mut self.net);
            net.origin = count.origin;
            let step = net.any(counter.steps.iter().copied());
            let stepped = net.with_constant(
                if count.fixed.is_some() { Operator::Add } else { Operator::Subtract },
                counter.output,
                1,
            );
            let running = net.mux(step, stepped, counter.output);
            net.netlist.registers[counter.register].next = net.first_of(&counter.loads, running);
            if let (Some(times), Some(position)) = (count.fixed, net.registers[counter.register].position) {
                let restart = net.any(counter.loads.iter().map(|load| load.0));
                net.tap(Meaning::CountRestart(position), count.origin, restart, true);
                net.tap(Meaning::CountStep(position), count.origin, step, true);
                net.tap(Meaning::CountLast(position, times - 1), count.origin, counter.is_last, true);
            }
        }
    }
}
