//! Counters. A constant count goes up from zero, so that restarting it is a clear. A computed one goes down from what
//! was computed. A constant that is added to it moves the end instead, so that it takes no adder.

use super::flow::Values;
use super::{Circuit, Context, Moment};
use crate::base::support::{bit_length, ones};
use crate::hardware::netlist::{Meaning, Net, Operator, RegisterId, Role};
use crate::language::kernel::{CountId, ExprId, StmtId};

/// Past this, comparing with the end costs about as much as adding.
const LARGEST_OFFSET: i128 = 255;

#[derive(Clone)]
pub struct Counter {
    pub register: RegisterId,
    output: Net,
    is_last: Net,
    /// When to load what. The copy that comes first in the text is the latest incarnation, and wins.
    loads: Vec<(Net, Net)>,
    steps: Vec<Net>,
    /// Whether it steps in every instant in which its scope goes on.
    is_free_running: bool,
    is_undisturbed: bool,
}

impl Circuit<'_> {
    /// What a computed count is loaded with, and the value at or below which its next step is the last.
    fn start_and_end(&self, id: CountId) -> (ExprId, i128) {
        let times = self.symbols.counts[id].times;
        let is_small = |&(base, offset): &(ExprId, i128)| {
            offset.abs() <= LARGEST_OFFSET && bit_length(self.symbols.greatest_count(base)) < 64
        };
        self.symbols.as_offset(times).filter(is_small).map_or((times, 1), |(base, offset)| (base, 1 - offset))
    }

    /// `None` for a count that is always 1.
    fn counter(&mut self, id: CountId) -> Option<&mut Counter> {
        let count = &self.symbols.counts[id];
        if self.counts[id].is_none() && count.fixed != Some(1) {
            let (register, output, is_last) = self.at(count.origin, |circuit| match count.fixed {
                Some(times) => {
                    let (register, output) = circuit.net.register(bit_length(times - 1), 0, Role::Count);
                    (register, output, circuit.net.with_constant(Operator::Equal, output, times - 1))
                }
                None => circuit.down_counter(id),
            });
            let (loads, steps) = Default::default();
            self.counts[id] =
                Some(Counter { register, output, is_last, loads, steps, is_free_running: true, is_undisturbed: true });
        }
        self.counts[id].as_mut()
    }

    fn down_counter(&mut self, id: CountId) -> (RegisterId, Net, Net) {
        let (start, end) = self.start_and_end(id);
        let width = bit_length(self.symbols.greatest_count(start).max(end.unsigned_abs() as u64));
        let (register, output) = self.net.register(width + u32::from(end < 0), 0, Role::DownCount);
        let net = &mut self.net;
        if end < 0 {
            // On the way down from -1, the zeros of a number are first all there at that number.
            let mut is_last = net.slice(output, width, 1);
            for place in ones(!end as u64) {
                let bit = net.slice(output, place as u32, 1);
                is_last = net.and_not(is_last, bit);
            }
            return (register, output, is_last);
        }
        let low_width = bit_length(end as u64);
        let high = net.with_constant(Operator::ShiftRight, output, low_width.into());
        let mut is_last = net.with_constant(Operator::Equal, high, 0);
        if !(end as u64 + 1).is_power_of_two() {
            let low = net.slice(output, 0, low_width);
            let is_low = net.with_constant(Operator::Less, low, end as u64 + 1);
            is_last = net.and(is_last, is_low);
        }
        (register, output, is_last)
    }

    pub(super) fn load_count(&mut self, id: CountId, go: Net, values: &Values) {
        let Some(output) = self.counter(id).map(|counter| counter.output).filter(|_| go != Net::FALSE) else { return };
        self.probe_load(id, go, values);
        let width = self.net.width(output);
        let mut value = self.net.word(0, width);
        if self.symbols.counts[id].fixed.is_none() {
            let (start, _) = self.start_and_end(id);
            // The constant may hold an operand that is not needed, but can be at fault.
            self.expression(self.symbols.counts[id].times, go, values);
            let times = self.expression(start, go, values);
            let can_be_negative = *self.symbols.range(start).start() < 0;
            let is_negative =
                if can_be_negative { self.net.with_constant(Operator::LessSigned, times, 0) } else { Net::FALSE };
            let narrowed = self.net.resize(times, width, false);
            value = self.net.mux(is_negative, value, narrowed);
        }
        self.counter(id).into_iter().for_each(|counter| counter.loads.push((go, value)));
    }

    /// Counts one occurrence when `occurs`, and gives whether it is the last. `body` is its scope, which
    /// `can_end_early` if there is another way out of it.
    pub(super) fn step_count(
        &mut self,
        id: CountId,
        occurs: Net,
        body: StmtId,
        can_end_early: bool,
        context: Context,
    ) -> Net {
        let selected = self.selected(body, Moment::Now);
        self.probe_step(id, selected, occurs);
        let is_every_instant = context.hold == Net::FALSE && occurs == self.net.and(selected, context.resume);
        let is_last = self.counter(id).map_or(Net::TRUE, |counter| {
            counter.steps.push(occurs);
            counter.is_free_running &= is_every_instant;
            counter.is_undisturbed &= context.resume == Net::TRUE && context.kill == Net::FALSE && !can_end_early;
            counter.is_last
        });
        self.once_reached(occurs, is_last)
    }

    pub(super) fn close_counts(&mut self) {
        for (id, counter) in self.counts.iter().filter_map(|(id, counter)| Some((id, counter.as_ref()?))) {
            let (count, net) = (&self.symbols.counts[id], &mut self.net);
            net.origin = count.origin;
            let step = net.any(counter.steps.iter().copied());
            let direction = if count.fixed.is_some() { Operator::Add } else { Operator::Subtract };
            let stepped = net.with_constant(direction, counter.output, 1);
            let running = net.mux(step, stepped, counter.output);
            net.netlist.registers[counter.register].next = net.first_of(&counter.loads, running);

            let Some(position) = net.registers[counter.register].position else { continue };
            let restart = net.any(counter.loads.iter().map(|load| load.0));
            net.tap(Meaning::CountRestart(position), count.origin, restart, true);
            net.tap(
                Meaning::CountStep(position),
                count.origin,
                if counter.is_free_running { Net::TRUE } else { step },
                true,
            );
            let is_undisturbed = net.word(counter.is_undisturbed.into(), 1);
            net.tap(Meaning::CountUndisturbed(position), count.origin, is_undisturbed, true);
            match count.fixed {
                Some(times) => net.tap(Meaning::CountLast(position, times - 1), count.origin, counter.is_last, true),
                None => {
                    let unloaded = net.word(0, net.width(counter.output));
                    let loaded = net.first_of(&counter.loads, counter.loads.last().map_or(unloaded, |load| load.1));
                    net.tap(Meaning::CountLoad(position), count.origin, loaded, true);
                }
            }
        }
    }
}
