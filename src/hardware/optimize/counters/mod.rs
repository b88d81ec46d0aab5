//! Counts whose scopes exclude each other share one register.

mod computed;
mod constant;
mod encodings;
mod rows;

use std::collections::BTreeMap;

pub use self::computed::share_computed;
pub use self::constant::share_constant;
pub use self::rows::gather_rows;
use crate::base::model::OriginId;
use crate::base::support::{EntityRef, HashMap, SecondaryMap};
use crate::hardware::netlist::{Builder, Cell, Meaning, Memory, Net, Netlist, PartKind, Position, Tap};

/// What the taps say of one count. `T` is what only its kind has.
#[derive(Clone, Copy)]
struct Count<T> {
    position: Position,
    origin: OriginId,
    restart: Net,
    step: Net,
    live: Net,
    is_undisturbed: bool,
    own: T,
}

/// Takes out the taps of the counts of one kind, which `own` knows by their last tap. It gives the net through which
/// the count is seen, and those that nothing sees are left out.
fn take<T: Copy>(
    netlist: &mut Netlist,
    own: impl Fn(&Netlist, &Tap) -> Option<(Net, T)>,
) -> BTreeMap<Position, Count<T>> {
    let about_counts = || netlist.taps.iter().filter(|tap| tap.meaning.is_about_a_count());
    let nets: HashMap<Meaning, Net> = about_counts().map(|tap| (tap.meaning, tap.net)).collect();
    let found: Vec<(&Tap, (Net, T))> = about_counts().filter_map(|tap| Some((tap, own(netlist, tap)?))).collect();
    if found.is_empty() {
        return BTreeMap::new();
    }
    let kept = netlist.taps.iter().filter(|tap| tap.is_kept && !tap.meaning.is_about_a_count()).map(|tap| tap.net);
    let ports = netlist.memories.values().flat_map(Memory::port_nets);
    let observed = netlist.cone(netlist.outputs.iter().map(|output| output.1).chain(kept).chain(ports));
    let (mut counts, mut is_taken) = (BTreeMap::new(), SecondaryMap::<Position, bool>::new());
    for (tap, (seen, own)) in found {
        let position = tap.meaning.count().expect("the tap is about a count");
        let [restart, step, live] =
            [Meaning::CountRestart, Meaning::CountStep, Meaning::CountLive].map(|meaning| nets[&meaning(position)]);
        is_taken[position] = true;
        if observed[seen.index()] && netlist.constant(seen).is_none() {
            let is_undisturbed = nets[&Meaning::CountUndisturbed(position)] == Net::TRUE;
            counts.insert(position, Count { position, origin: tap.origin, restart, step, live, is_undisturbed, own });
        }
    }
    netlist.taps.retain(|tap| !tap.meaning.count().is_some_and(|position| is_taken[position]));
    counts
}

/// Sets of counts of which at most one is live at a time.
fn groups<T>(netlist: &Netlist, count_at: impl Fn(Position) -> Option<Count<T>>) -> Vec<Vec<Count<T>>>
where
    T: Copy,
{
    let (mut below, mut top) = (SecondaryMap::<Position, Vec<Vec<Count<T>>>>::new(), None);
    for (position, part) in netlist.structure.parts.iter() {
        let mut groups: Vec<Vec<Count<T>>> = Vec::new();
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

/// What the register of a group does.
struct Controls {
    restarts: Net,
    holds: Net,
    is_live: Net,
}

impl Controls {
    /// Also makes the first count the origin of what is built next.
    fn of<T>(group: &[Count<T>], builder: &mut Builder) -> Self {
        builder.origin = group.iter().map(|count| count.origin).min().expect("a group has a count");
        let waits: Vec<Net> = group.iter().map(|count| builder.and_not(count.live, count.step)).collect();
        let restarts = builder.any(group.iter().map(|count| count.restart));
        let (waits, is_live) = (builder.any(waits), builder.any(group.iter().map(|count| count.live)));
        Self { restarts, holds: builder.and_not(waits, restarts), is_live }
    }
}

/// Records which counts a register serves, if they are several.
fn list_counts<T>(builder: &mut Builder, register: Net, group: &[Count<T>]) {
    group
        .iter()
        .filter(|_| group.len() > 1)
        .for_each(|count| builder.tap(Meaning::StandsFor, count.origin, register, false));
}

/// The multiplexers that are the clears and enables of the counters that are words, each of which may take a LUT.
pub fn pin_luts(netlist: &Netlist) -> usize {
    let inner = |net: &Net| match netlist[*net].cell {
        Cell::Mux(_, then, otherwise) => Some(then.max(otherwise)),
        _ => None,
    };
    let counters = netlist.registers.values().filter(|register| register.role.is_count() && register.width > 1);
    counters.map(|register| std::iter::successors(Some(register.next), inner).count() - 1).sum()
}
