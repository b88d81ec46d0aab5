//! Accesses that never happen in the same instant share a port.

use super::never;
use crate::hardware::netlist::{Bounds, Builder, Cell, Net, Netlist, Operator, WritePort, cares};
use crate::hardware::prove::Budget;

/// Accesses of which at most one is enabled at a time.
pub struct Group<T> {
    pub enable: Net,
    pub members: Vec<(Net, T)>,
}

impl<T> Group<T> {
    /// That part of the member that is enabled.
    pub fn choose(&self, builder: &mut Builder, part: impl Fn(&T) -> Net) -> Net {
        let choices: Vec<(Net, Net)> = self.members.iter().map(|(enable, member)| (*enable, part(member))).collect();
        let (last, others) = choices.split_last().expect("a group has a member");
        builder.first_of(others, last.1)
    }
}

/// Puts each access, given with its enable, in the first group that it excludes.
pub fn exclusive_groups<T>(builder: &mut Builder, accesses: Vec<(Net, T)>, budget: &mut Budget) -> Vec<Group<T>> {
    let mut groups: Vec<Group<T>> = Vec::new();
    for (enable, access) in accesses {
        let can_try = budget.left() > 0;
        let excludes = |group: &&mut Group<T>| {
            let both = builder.and(group.enable, enable);
            never(builder, both, budget)
        };
        match groups.iter_mut().take_while(|_| can_try).find(excludes) {
            Some(group) => {
                group.enable = builder.or(group.enable, enable);
                group.members.push((enable, access));
            }
            None => groups.push(Group { enable, members: vec![(enable, access)] }),
        }
    }
    groups
}

pub fn share_writes(netlist: Netlist, budget: &mut Budget) -> Netlist {
    let mut builder = netlist.edit();
    for id in builder.memories.keys() {
        builder.origin = builder.memories[id].origin;
        let writes = builder.memories[id].writes.iter().map(|&port| (port.enable, port)).collect();
        let groups = exclusive_groups(&mut builder, writes, budget);
        let port = |group: &Group<WritePort>| WritePort {
            enable: group.enable,
            address: group.choose(&mut builder, |it| it.address),
            data: group.choose(&mut builder, |it| it.data),
        };
        builder.netlist.memories[id].writes = groups.iter().map(port).collect();
    }
    builder.finish()
}

pub fn share_combinational_reads(netlist: Netlist, budget: &mut Budget) -> Netlist {
    let reads = netlist.combinational_reads();
    if reads.values().all(|reads| reads.len() < 2) {
        return netlist;
    }
    let mut builder = netlist.edit();
    // The conditions read nothing that follows a read, so that they all hold together.
    let (follows_read, uses) =
        (builder.following(|node| matches!(node.cell, Cell::Read(..))), builder.uses(|_| Net::TRUE));
    let needs = cares(&mut builder, &uses, &follows_read, &mut Bounds::barring(follows_read.clone()));
    let mut redirections = Vec::new();
    for (id, reads) in reads.iter() {
        // A constant address costs no port in flip-flops, and one that comes from a read could close a loop.
        let addressed = reads.iter().map(|&read| (read, builder[read].cell.operands()[0]));
        let free = addressed.filter(|&(_, address)| builder.constant(address).is_none() && !follows_read[address]);
        let accesses = free.map(|(read, address)| (needs[read], (read, address))).collect();
        for group in exclusive_groups(&mut builder, accesses, budget).iter().filter(|group| group.members.len() > 1) {
            builder.origin = builder[group.members[0].1.0].origin;
            let (mut address, memory) = (group.choose(&mut builder, |it| it.1), &builder.memories[id]);
            let (width, length) = (memory.width, u64::from(memory.length));
            // While none of them is needed, the word must still be no `x`.
            if length < 1 << memory.address_width() {
                let (is_in_range, zero) =
                    (builder.with_constant(Operator::Less, address, length), builder.word(0, builder.width(address)));
                address = builder.mux(is_in_range, address, zero);
            }
            let shared = builder.add(Cell::Read(id, address), width);
            redirections.extend(group.members.iter().map(|&(_, (read, _))| (read, shared)));
        }
    }
    redirections.into_iter().for_each(|(read, shared)| builder.redirect(read, shared));
    builder.finish()
}
