//! Constant counts. A short wait is a row of flip-flops that a 1 runs down, which takes no logic. Any other group is one
//! register in the cheapest encoding that serves it.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::encodings::{Encoding, LONGEST_SHIFTED};
use super::{Controls, Count, groups, list_counts, take};
use crate::base::support::HashMap;
use crate::hardware::netlist::{Builder, Markers, Meaning, Net, Netlist, Operator, Position, Role};
use crate::hardware::optimize::tally::{Rewriting, Tally};
use crate::hardware::optimize::words::storage::Update;

/// The most instants that get a flip-flop each. Where the wait can be cut short, each of those may need a gate.
const LONGEST_ROW: u64 = 8;
const LONGEST_DISTURBED_ROW: u64 = 4;
const LONGEST_NARROW: u64 = 255;
/// A last step that takes more bits than this to tell is told an instant ahead, and kept in a flip-flop. That takes the
/// comparison off the paths through the control logic.
const MOST_DECODED_BITS: u32 = 3;

#[derive(Clone, Copy)]
struct Constant {
    is_last: Net,
    last: u64,
}

/// Only counts of one class share a register.
#[derive(Clone, Copy, PartialEq)]
enum Class {
    Short,
    /// It steps in every instant. Another count could force an enable on it, which is slow on so many flip-flops.
    WideTimer,
    /// It would force its binary encoding on the others.
    Long,
}

impl Count<Constant> {
    fn class(&self) -> Class {
        match self.own.last {
            last if last > LONGEST_SHIFTED => Class::Long,
            last if last > LONGEST_NARROW && self.step == Net::TRUE => Class::WideTimer,
            _ => Class::Short,
        }
    }
    fn is_row(&self) -> bool {
        self.step == Net::TRUE && self.own.last < if self.is_undisturbed { LONGEST_ROW } else { LONGEST_DISTURBED_ROW }
    }
}

/// A counter of at most `widest_split` bits is made of single bits, which the control logic can then reason about.
pub fn share_constant(mut netlist: Netlist, widest_split: u32, tally: &mut Tally) -> Netlist {
    let counts = take(&mut netlist, |_, tap| match tap.meaning {
        Meaning::CountLast(_, last) => Some((tap.net, Constant { is_last: tap.net, last })),
        _ => None,
    });
    let (mut builder, mut encodings) = (netlist.edit(), HashMap::default());
    // The flip-flops that say how far each count has come.
    let mut markers = BTreeMap::<Position, (Vec<Net>, bool)>::new();
    for count in counts.values().filter(|count| count.is_row()) {
        markers.insert(count.position, (row(&mut builder, count), true));
        tally.add(Rewriting::MarkedSteps, 1);
    }
    for class in [Class::Short, Class::WideTimer, Class::Long] {
        let is_chosen = |count: &Count<Constant>| !count.is_row() && count.class() == class;
        for group in groups(&builder, |position| counts.get(&position).copied().filter(is_chosen)) {
            let mut lasts: Vec<u64> = group.iter().map(|count| count.own.last).collect();
            lasts.sort_unstable();
            lasts.dedup();
            let encoding = encodings.entry(lasts).or_insert_with_key(|lasts| Encoding::cheapest(lasts));
            let value = counter(&mut builder, &group, encoding, widest_split);
            tally.add(Rewriting::SharedConstantCount, group.len() - 1);
            tally.add(Rewriting::LongCount, (class == Class::Long).into());
            for count in &group {
                builder.origin = count.origin;
                let mut is_last = encoding.has_reached(&mut builder, value, count.own.last);
                if encoding.decoded_bits(count.own.last) > MOST_DECODED_BITS {
                    let is_last_but_one = encoding.has_reached(&mut builder, value, count.own.last - 1);
                    is_last = marker_after(&mut builder, count, is_last_but_one, Role::LastStep);
                    markers.insert(count.position, (vec![is_last], false));
                    tally.add(Rewriting::MarkedLastStep, 1);
                }
                builder.redirect(count.own.is_last, is_last);
            }
        }
    }
    place(&mut builder.netlist, &markers);
    builder.finish()
}

/// A flip-flop that is 1 while the count stands one step after where it does when `before` is.
fn marker_after(builder: &mut Builder, count: &Count<Constant>, before: Net, role: Role) -> Net {
    let (id, marker) = builder.register(1, 0, role);
    // Only the last step can end an undisturbed count, and a marker in a row is 1 at no other time than its own.
    let is_sure = count.is_undisturbed && count.is_row();
    let goes_on = if is_sure { Net::TRUE } else { builder.and_not(count.live, count.restart) };
    let stepped = builder.mux(count.step, before, marker);
    builder.netlist.registers[id].next = builder.and(goes_on, stepped);
    marker
}

fn row(builder: &mut Builder, count: &Count<Constant>) -> Vec<Net> {
    builder.origin = count.origin;
    let (id, first) = builder.register(1, 0, Role::Step(1));
    builder.netlist.registers[id].next = builder.and(count.restart, count.live);
    let mut markers = vec![first];
    for step in 1..=count.own.last {
        let role = if step == count.own.last { Role::LastStep } else { Role::Step(step as u8 + 1) };
        markers.push(marker_after(builder, count, markers[markers.len() - 1], role));
    }
    builder.redirect(count.own.is_last, markers[markers.len() - 1]);
    markers
}

/// Tells the structure of the markers, so that the control logic knows what they exclude.
fn place(netlist: &mut Netlist, markers: &BTreeMap<Position, (Vec<Net>, bool)>) {
    if markers.is_empty() {
        return;
    }
    let beside =
        |position| markers.get(&position).map(|(nets, all)| Markers { count: nets.len(), are_exhaustive: *all });
    let (structure, places) = netlist.structure.with_markers(|position| beside(position).unwrap_or_default());
    for register in netlist.registers.values_mut() {
        register.position = register.position.map(|old| places[old].0);
    }
    let own: HashMap<Net, Position> = markers
        .iter()
        .flat_map(|(&count, (nets, _))| nets.iter().copied().zip(places[count].1.iter().copied()))
        .collect();
    for (id, net) in netlist.register_nets().collect::<Vec<_>>() {
        netlist.registers[id].position = own.get(&net).copied().or(netlist.registers[id].position);
    }
    netlist.structure = Arc::new(structure);
}

/// Gives its value.
fn counter(builder: &mut Builder, group: &[Count<Constant>], encoding: &Encoding, widest_split: u32) -> Net {
    let Controls { restarts, holds, is_live } = Controls::of(group, builder);
    let update = Update { is_live, holds, clears: restarts, constant: 0 };
    let width = if encoding.width <= widest_split { 1 } else { encoding.width };
    let parts: Vec<_> = (0..encoding.width / width).map(|_| builder.register(width, 0, encoding.role())).collect();
    let outputs = parts.iter().map(|part| part.1);
    let value = outputs.reduce(|low, high| builder.binary(Operator::Concat, high, low)).expect("a counter has a bit");
    let successor = encoding.successor(builder, value);
    for (place, &(id, output)) in (0..).zip(&parts) {
        // The control logic takes every single flip-flop to have a reset.
        let (needs_reset, stepped) = (width == 1, builder.slice(successor, place, width));
        builder.netlist.registers[id].next = update.next(builder, output, stepped, needs_reset);
        builder.netlist.registers[id].needs_reset = needs_reset;
        list_counts(builder, output, group);
    }
    value
}
