//! A choice among the results of several adders or multipliers becomes one of them, with a choice of its operands.

use std::collections::BTreeMap;

use super::choices::Choices;
use crate::base::support::{HashSet, SecondaryMap};
use crate::hardware::netlist::{Builder, Cell, Net, Netlist, Operator};
use crate::hardware::optimize::delay;
use crate::hardware::optimize::tally::{Rewriting, Tally};

/// The choice moves in front of the operator, so it must not settle more than this many LUTs after the operands.
const LATEST_CHOICE: u32 = 2;

/// Values of one tree that one operator can make.
enum Family {
    /// This word plus or minus something, or as it is.
    Around(Net),
    Alike(Operator),
}

pub fn share(mut netlist: Netlist, tally: &mut Tally) -> Netlist {
    // A round takes one family of each tree.
    const MOST_ROUNDS: usize = 4;
    for _ in 0..MOST_ROUNDS {
        let (fanouts, arrivals) = (netlist.fanouts(), delay::arrivals(&netlist));
        let held: HashSet<(Net, Net)> =
            netlist.register_nets().map(|(id, net)| (netlist.registers[id].next, net)).collect();
        let (size, mut is_inner, mut redirections) = (netlist.nodes.len(), HashSet::default(), Vec::new());
        let mut builder = netlist.edit();
        for root in builder.nodes.keys().rev() {
            if builder.width(root) == 1 || !matches!(builder[root].cell, Cell::Mux(..)) || is_inner.contains(&root) {
                continue;
            }
            let tree = Choices::under(root, &builder, &fanouts);
            is_inner.extend(tree.inner_muxes().iter().copied());
            // Holding a register's value is left to its enable.
            let is_held = |net: Net| fanouts[root] == 1 && held.contains(&(root, net));
            let Some((family, members)) = family(&builder, &tree, is_held) else { continue };
            if is_in_time(&builder, root, &tree, &members, &arrivals) {
                builder.origin = builder[members[0]].origin;
                redirections.push((root, rebuild(&mut builder, &tree, &family, &members)));
                tally.add(
                    if let Family::Around(_) = family { Rewriting::SharedAdder } else { Rewriting::SharedOperator },
                    1,
                );
            }
        }
        if builder.nodes.len() == size {
            return builder.netlist;
        }
        redirections.into_iter().for_each(|(root, net)| builder.redirect(root, net));
        netlist = builder.finish();
    }
    netlist
}

fn family(netlist: &Netlist, tree: &Choices, is_held: impl Fn(Net) -> bool) -> Option<(Family, Vec<Net>)> {
    let (mut around, mut alike) = (BTreeMap::<Net, Vec<Net>>::new(), BTreeMap::<_, (Operator, Vec<Net>)>::new());
    for leaf in tree.leaves.iter().filter(|leaf| leaf.is_private) {
        let Cell::Binary(op, a, b) = netlist[leaf.net].cell else { continue };
        match op {
            Operator::Add if a != b => {
                [a, b].into_iter().for_each(|base| around.entry(base).or_default().push(leaf.net))
            }
            Operator::Subtract => around.entry(a).or_default().push(leaf.net),
            _ if op.is_bitwise() || matches!(op, Operator::Add | Operator::Concat) || netlist.constant(b).is_some() => {
            }
            _ => alike.entry((op as u8, netlist[b].width)).or_insert((op, Vec::new())).1.push(leaf.net),
        }
    }
    if let Some((op, members)) = alike.into_values().find(|(_, members)| members.len() > 1) {
        return Some((Family::Alike(op), members));
    }
    around.retain(|&base, _| netlist.constant(base).is_none());
    let (base, mut members) = around.into_iter().max_by_key(|(_, members)| members.len())?;
    // The LUTs of an adder have room for one choice after it, so the word as it is joins in only if there are more.
    let has_bare = tree.leaves.len() > 2 && tree.leaves.iter().any(|leaf| leaf.net == base) && !is_held(base);
    let is_step = |member: &Net| netlist.constant(netlist[*member].cell.operands()[1]).is_some();
    members.extend((has_bare && (members.len() > 1 || members.iter().all(is_step))).then_some(base));
    (members.len() > 1).then_some((Family::Around(base), members))
}

fn is_in_time(
    netlist: &Netlist,
    root: Net,
    tree: &Choices,
    members: &[Net],
    arrivals: &SecondaryMap<Net, u32>,
) -> bool {
    let selects = tree.inner_muxes().iter().chain([&root]).map(|&mux| arrivals[netlist[mux].cell.operands()[0]]);
    let operands = members.iter().flat_map(|&member| netlist[member].cell.operands()).map(|net| arrivals[net]);
    selects.max() <= operands.max().map(|latest| latest + LATEST_CHOICE)
}

fn rebuild(builder: &mut Builder, tree: &Choices, family: &Family, members: &[Net]) -> Net {
    let is_member: HashSet<Net> = members.iter().copied().collect();
    let (shared, mut others): (Vec<_>, Vec<_>) =
        tree.open(builder, |net| is_member.contains(&net)).into_iter().partition(|it| is_member.contains(&it.1));
    let result = match *family {
        Family::Around(base) => sum(builder, base, &shared),
        Family::Alike(op) => {
            let [a, b] =
                [0, 1].map(|side| one_of(builder, &shared, |builder, member| builder[member].cell.operands()[side]));
            builder.binary(op, a, b)
        }
    };
    others.sort_by_key(|&(_, value)| builder.constant(value).is_none());
    builder.first_of(&others, result)
}

/// That part of whichever member is chosen.
fn one_of(builder: &mut Builder, members: &[(Net, Net)], part: impl Fn(&mut Builder, Net) -> Net) -> Net {
    let mut parts: Vec<(Net, Net)> =
        members.iter().map(|&(condition, member)| (condition, part(builder, member))).collect();
    parts.sort_by_key(|part| part.1);
    let (_, default) = parts[0];
    parts.retain(|part| part.1 != default);
    builder.first_of(&parts, default)
}

/// `a - b` is `a + ~b + 1`.
fn sum(builder: &mut Builder, base: Net, members: &[(Net, Net)]) -> Net {
    let width = builder.width(base);
    let subtrahend = |builder: &Builder, member: Net| match builder[member].cell {
        Cell::Binary(Operator::Subtract, _, b) if member != base => Some(b),
        _ => None,
    };
    let addend = one_of(builder, members, |builder, member| match subtrahend(builder, member) {
        Some(b) if let Some(constant) = builder.constant(b) => builder.word(constant.wrapping_neg(), width),
        Some(b) => builder.not(b),
        None if member == base => builder.word(0, width),
        None => builder[member].cell.operands().into_iter().find(|&it| it != base).expect("the operands differ"),
    });
    let carry = one_of(builder, members, |builder, member| {
        builder.word(subtrahend(builder, member).is_some_and(|b| builder.constant(b).is_none()).into(), 1)
    });
    let (sum, carry) = (builder.binary(Operator::Add, base, addend), builder.resize(carry, width, false));
    builder.binary(Operator::Add, sum, carry)
}
