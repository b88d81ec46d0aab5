//! Makes a clocked port of each read whose word goes only into registers.
//!
//! The port's own register then holds the word. It has no reset, and other reads may share it, so each register that
//! took the word becomes a choice: the port, while a flag says that the word is still there, and else a shadow register.

use std::collections::BTreeMap;

use super::paths::{Carriers, escapes, is_read};
use super::sharing::exclusive_groups;
use crate::base::model::Contents;
use crate::base::support::{HashMap, HashSet, mask};
use crate::hardware::netlist::{
    Builder, Cell, FetchPort, Memory, MemoryId, Net, Netlist, Operator, Register, Role, TableId,
};
use crate::hardware::prove::Budget;

/// Neighbouring bits of a register that take neighbouring bits of the same reads, at the same times.
struct Field {
    low: u32,
    width: u32,
    loads: Vec<Load>,
    /// The field keeps its value. It may do so at other times too.
    holds: Net,
}

#[derive(Clone, Copy, PartialEq)]
struct Load {
    read: Net,
    /// The bit of the read that the lowest of the field takes.
    low: u32,
    when: Net,
}

/// The port that serves a read.
#[derive(Clone, Copy)]
struct Port {
    word: Net,
    enable: Net,
}

pub fn clock_reads(netlist: Netlist, budget: &mut Budget) -> Netlist {
    let reads = clockable_reads(&netlist);
    if reads.is_empty() {
        return netlist;
    }
    let (carriers, mut builder) = (Carriers::new(&netlist), netlist.edit());
    let mut registers = Vec::new();
    for net in builder.nodes.keys() {
        if let Cell::Register(id) = builder[net].cell
            && carriers.contains(builder.registers[id].next)
        {
            let register = builder.registers[id];
            builder.origin = register.origin;
            let fields = fields(&mut builder, &carriers, &reads, net, register);
            registers.extend(fields.iter().any(|field| !field.loads.is_empty()).then_some((net, register, fields)));
        }
    }
    let loads = registers.iter().flat_map(|(.., fields)| fields).flat_map(|field| &field.loads);
    let ports = add_ports(&mut builder, loads, budget);
    let mut redirections = Vec::new();
    for (net, register, fields) in registers {
        builder.origin = register.origin;
        let parts: Vec<Net> = fields.iter().map(|field| rebuild(&mut builder, register, field, &ports)).collect();
        let whole = parts.into_iter().reduce(|low, high| builder.binary(Operator::Concat, high, low));
        redirections.push((net, whole.expect("a register has a bit")));
    }
    // A shadow takes nothing while its field takes a read.
    redirections.extend(
        Vec::from_iter(builder.nodes.keys().filter(|net| reads.contains(net)))
            .into_iter()
            .map(|read| (read, builder.word(0, builder.width(read)))),
    );
    redirections.into_iter().for_each(|(net, source)| builder.redirect(net, source));
    builder.finish()
}

/// One read that escapes keeps its whole memory out of block RAM. A table can be both a block and logic.
fn clockable_reads(netlist: &Netlist) -> HashSet<Net> {
    let (escapes, by_memory) = (escapes(netlist), netlist.combinational_reads());
    let in_memories = by_memory.values().filter(|reads| reads.iter().all(|&read| !escapes[read])).flatten().copied();
    let is_lookup =
        |&net: &Net| matches!(netlist[net].cell, Cell::Lookup(..)) && is_read(netlist, net) && !escapes[net];
    in_memories.chain(netlist.nodes.keys().filter(is_lookup)).collect()
}

fn fields(
    builder: &mut Builder,
    carriers: &Carriers,
    reads: &HashSet<Net>,
    output: Net,
    register: Register,
) -> Vec<Field> {
    let mut fields: Vec<Field> = Vec::new();
    for bit in 0..register.width {
        let (mut loads, mut holds) = (Vec::new(), Net::FALSE);
        for (source, low, when) in sources(builder, carriers, register.next, bit) {
            if reads.contains(&source) {
                loads.push(Load { read: source, low, when });
            } else if (source, low) == (output, bit) {
                holds = when;
            }
        }
        let goes_on = |field: &&mut Field| {
            let further = field.loads.iter().map(|load| Load { low: load.low + field.width, ..*load });
            further.eq(loads.iter().copied()) && (loads.is_empty() || field.holds == holds)
        };
        match fields.last_mut().filter(goes_on) {
            Some(field) => field.width += 1,
            None => fields.push(Field { low: bit, width: 1, loads, holds }),
        }
    }
    fields
}

/// Each net and bit that reaches `bit` of `root` through choices and wiring, with the condition.
fn sources(builder: &mut Builder, carriers: &Carriers, root: Net, bit: u32) -> Vec<(Net, u32, Net)> {
    let (mut reached, mut sources) = (BTreeMap::from([((root, bit), vec![Net::TRUE])]), Vec::new());
    while let Some(((net, bit), ways)) = reached.pop_last() {
        let when = builder.any(ways);
        let mut reach = |net: Net, bit: u32, when: Net| reached.entry((net, bit)).or_default().push(when);
        match (builder[net].cell, carriers.gated(builder, net)) {
            (Cell::Mux(select, then, otherwise), _) => {
                reach(then, bit, builder.and(when, select));
                reach(otherwise, bit, builder.and_not(when, select));
            }
            (Cell::Binary(Operator::And, ..), Some((carrier, select))) => reach(carrier, 0, builder.and(when, select)),
            (_, Some((carrier, select))) => reach(carrier, 0, builder.and_not(when, select)),
            (Cell::Slice(word, low), _) => reach(word, low + bit, when),
            (Cell::ZeroExtend(word), _) if bit < builder.width(word) => reach(word, bit, when),
            (Cell::SignExtend(word), _) => reach(word, bit.min(builder.width(word) - 1), when),
            (Cell::Binary(Operator::Concat, _, low), _) if bit < builder.width(low) => reach(low, bit, when),
            (Cell::Binary(Operator::Concat, high, low), _) => reach(high, bit - builder.width(low), when),
            _ => sources.push((net, bit, when)),
        }
    }
    sources
}

/// Gives each read its port. A table becomes a memory that is never written.
fn add_ports<'a>(
    builder: &mut Builder,
    loads: impl Iterator<Item = &'a Load>,
    budget: &mut Budget,
) -> HashMap<Net, Port> {
    let mut conditions = BTreeMap::<Net, Vec<Net>>::new();
    loads.for_each(|load| conditions.entry(load.read).or_default().push(load.when));
    let (mut accesses, mut roms) = (BTreeMap::<MemoryId, Vec<_>>::new(), HashMap::<TableId, MemoryId>::default());
    for (read, mut conditions) in conditions {
        builder.origin = builder[read].origin;
        let (memory, address) = match builder[read].cell {
            Cell::Read(memory, address) => (memory, address),
            Cell::Lookup(table, index) => (*roms.entry(table).or_insert_with(|| add_rom(builder, table)), index),
            _ => unreachable!("only a read is loaded"),
        };
        conditions.sort_unstable();
        conditions.dedup();
        accesses.entry(memory).or_default().push((builder.any(conditions), (read, address)));
    }
    let mut ports = HashMap::default();
    for (id, accesses) in accesses {
        for group in exclusive_groups(builder, accesses, budget) {
            builder.origin = builder.memories[id].origin;
            let (address, number) = (group.choose(builder, |it| it.1), builder.memories[id].fetches.len() as u32);
            builder.netlist.memories[id].fetches.push(FetchPort { enable: group.enable, address });
            let port =
                Port { word: builder.add(Cell::Fetched(id, number), builder.memories[id].width), enable: group.enable };
            ports.extend(group.members.iter().map(|&(_, (read, _))| (read, port)));
        }
    }
    ports
}

fn add_rom(builder: &mut Builder, table: TableId) -> MemoryId {
    let table = &builder.tables[table];
    let contents = Contents { words: table.words.clone(), fill: 0 };
    let rom = Memory::new(table.name.clone(), builder.origin, table.width, 1 << table.index_width(), contents);
    builder.netlist.memories.push(rom)
}

/// Gives what stands for the field from now on.
fn rebuild(builder: &mut Builder, register: Register, field: &Field, ports: &HashMap<Net, Port>) -> Net {
    let (shadow, held) = builder.register(field.width, register.initial >> field.low & mask(field.width), Role::Data);
    let mut by_port = BTreeMap::<(Net, u32), (Net, Vec<Net>)>::new();
    for load in &field.loads {
        let Port { word, enable } = ports[&load.read];
        by_port.entry((word, load.low)).or_insert((enable, Vec::new())).1.push(load.when);
    }
    let (mut value, mut elsewhere) = (held, Vec::new());
    for ((word, low), (enable, loads)) in by_port {
        let (flag, is_in_port) = builder.register(1, 0, Role::Pending);
        let (loads, kept) = (builder.any(loads), builder.and(is_in_port, field.holds));
        let stays = builder.and_not(kept, enable);
        builder.netlist.registers[flag].next = builder.or(loads, stays);
        elsewhere.push((is_in_port, builder.registers[flag].next));
        let bits = builder.slice(word, low, field.width);
        value = builder.mux(is_in_port, bits, value);
    }
    // The shadow rests while it holds the value already, or a port will. With no other writer it always does.
    let in_a_port = builder.any(elsewhere.iter().map(|flag| flag.0));
    let is_current = if field.loads.is_empty() { Net::FALSE } else { builder.and_not(field.holds, in_a_port) };
    let (rests, next) = (
        builder.any(elsewhere.iter().map(|flag| flag.1).chain([is_current])),
        builder.slice(register.next, field.low, field.width),
    );
    builder.netlist.registers[shadow].next = builder.mux(rests, held, next);
    value
}
