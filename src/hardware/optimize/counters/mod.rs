//! Constant counts whose scopes exclude each other share one register, in the cheapest encoding that serves them all.

use std::collections::BTreeMap;

mod encodings;

use self::encodings::{Encoding, LONGEST_SHIFTED};
use crate::base::model::OriginId;
use crate::base::support::{EntityRef, HashMap, SecondaryMap};
use crate::hardware::netlist::{Builder, Cell, Meaning, Memory, Net, Netlist, Operator, PartKind, Position};

#[derive(Clone, Copy)]
struct Count {
    origin: OriginId,
    restart: Net,
    step: Net,
    live: Net,
    is_last: Net,
    last: u64,
}

/// A counter of at most `widest_split` bits is made of single bits, which the control logic can then reason about.
pub fn share_and_encode(mut netlist: Netlist, widest_split: u32) -> Netlist {
    let counts = collect(&netlist);
    netlist.taps.retain(|tap| !tap.meaning.is_about_a_count());
    let mut builder = netlist.edit();
    let mut encodings = HashMap::default();
    // A long count would force its binary encoding on the short ones.
    for is_long in [false, true] {
        let chosen = |position: Position| {
            counts.get(&position).copied().filter(|count| (count.last > LONGEST_SHIFTED) == is_long)
        };
        for group in groups(&builder, chosen) {
            let mut lasts: Vec<u64> = group.iter().map(|count| count.last).collect();
            lasts.sort_unstable();
            lasts.dedup();
            build(
                &mut builder,
                &group,
                encodings.entry(lasts).or_insert_with_key(|lasts| Encoding::cheapest(lasts)),
                widest_split,
            );
        }
    }
    builder.finish()
}

/// The counts whose last step something still observes.
fn collect(netlist: &Netlist) -> BTreeMap<Position, Count> {
    let about_counts = || netlist.taps.iter().filter(|tap| tap.meaning.is_about_a_count());
    let nets: HashMap<Meaning, Net> = about_counts().map(|tap| (tap.meaning, tap.net)).collect();
    let mut counts = BTreeMap::new();
    for tap in about_counts() {
        let Meaning::CountLast(position, last) = tap.meaning else { continue };
        let [restart, step, live] =
            [Meaning::CountRestart, Meaning::CountStep, Meaning::CountLive].map(|meaning| nets[&meaning(position)]);
        counts.insert(position, Count { origin: tap.origin, restart, step, live, is_last: tap.net, last });
    }
    let kept = netlist.taps.iter().filter(|tap| tap.is_kept && !tap.meaning.is_about_a_count()).map(|tap| tap.net);
    let ports = netlist.memories.values().flat_map(Memory::port_nets);
    let observed = netlist.cone(netlist.outputs.iter().map(|output| output.1).chain(kept).chain(ports));
    counts.retain(|_, count| {
        observed[count.is_last.index()] && !matches!(netlist[count.is_last].cell, Cell::Constant(_))
    });
    counts
}

/// Sets of counts of which at most one is live at a time.
fn groups(netlist: &Netlist, count_at: impl Fn(Position) -> Option<Count>) -> Vec<Vec<Count>> {
    let (mut below, mut top) = (SecondaryMap::<Position, Vec<Vec<Count>>>::new(), None);
    for (position, part) in netlist.structure.parts.iter() {
        let mut groups: Vec<Vec<Count>> = Vec::new();
        for mut more in part.children.iter().map(|&child| std::mem::take(&mut below[child])) {
            if more.len() > groups.len() {
                std::mem::swap(&mut more, &mut groups);
            }
            match part.kind {
                PartKind::Exclusive => groups.iter_mut().zip(more).for_each(|(group, other)| group.extend(other)),
                _ => groups.extend(more),
            }
        }
        groups.extend(count_at(position).map(|count| vec![count]));
        (below[position], top) = (groups, Some(position));
    }
    top.map(|root| std::mem::take(&mut below[root])).unwrap_or_default()
}

fn build(builder: &mut Builder, group: &[Count], encoding: &Encoding, widest_split: u32) {
    builder.origin = group.iter().map(|count| count.origin).min().expect("a group has a count");
    let width = if encoding.width <= widest_split { 1 } else { encoding.width };
    let parts: Vec<_> = (0..encoding.width / width).map(|_| builder.register(width, 0, encoding.role())).collect();
    let value = parts
        .iter()
        .map(|part| part.1)
        .reduce(|low, high| builder.binary(Operator::Concat, high, low))
        .expect("a counter has a bit");
    let [restart, step, live] = [|it: &Count| it.restart, |it: &Count| it.step, |it: &Count| it.live]
        .map(|net| builder.any(group.iter().map(net)));
    let runs_on = builder.and_not(live, restart);
    let (clear, enable) = (builder.loose(restart, live), builder.loose(step, runs_on));
    let successor = encoding.successor(builder, value);
    for (place, &(id, output)) in (0..).zip(&parts) {
        let (zero, successor) = (builder.word(0, width), builder.slice(successor, place, width));
        let stepped = builder.mux(enable, successor, output);
        builder.netlist.registers[id].next = builder.mux(clear, zero, stepped);
    }
    for count in group {
        builder.origin = count.origin;
        let is_last = encoding.has_reached(builder, value, count.last);
        builder.redirect(count.is_last, is_last);
    }
}

/// The LUTs that join the reset to the clears and enables of the counters that are words.
pub fn pin_luts(netlist: &Netlist) -> usize {
    let otherwise =
        |net: &Net| if let Cell::Mux(_, _, otherwise) = netlist[*net].cell { Some(otherwise) } else { None };
    let counters = netlist.registers.values().filter(|register| register.role.is_count() && register.width > 1);
    counters.map(|register| std::iter::successors(Some(register.next), otherwise).count() - 1).sum()
}
