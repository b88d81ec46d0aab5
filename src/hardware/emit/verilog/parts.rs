//! Divides the module into parts, one for each instance and each of its outermost threads, in the order of the source.

use std::collections::BTreeMap;

use super::outputs::Output;
use crate::base::model::OriginId;
use crate::base::support::SecondaryMap;
use crate::hardware::emit::names::Namer;
use crate::hardware::netlist::{Net, Netlist, RegisterId};

/// A design with no more registers than this reads best in one piece.
const MOST_REGISTERS_IN_ONE_PART: usize = 6;

#[derive(Default)]
pub struct Part {
    pub registers: Vec<RegisterId>,
    pub wires: Vec<Net>,
    /// By their index.
    pub outputs: Vec<usize>,
}

pub struct Layout {
    /// By the thread or the `run`.
    pub parts: BTreeMap<OriginId, Part>,
    /// The signals that a part reads before the one that emits them.
    pub read_early: Vec<Net>,
}

/// A signal stands where it is first emitted, and any other wire where it is first needed.
pub fn lay_out(netlist: &Netlist, namer: &Namer, wires: &[Net], outputs: &[Output]) -> Layout {
    let of_origin = (netlist.registers.len() > MOST_REGISTERS_IN_ONE_PART).then(|| netlist.origins.parts());
    let part_of = |origin: OriginId| of_origin.as_ref().map_or(OriginId::default(), |parts| parts[origin.0 as usize]);
    let emitted_in = |signal: OriginId| Some(part_of(*netlist.origins.notes.emissions.get(&signal)?.first()?));
    let (mut parts, mut needed_in) = (BTreeMap::<OriginId, Part>::new(), SecondaryMap::<Net, Option<OriginId>>::new());
    let need = |needed_in: &mut SecondaryMap<Net, Option<OriginId>>, net: Net, part: OriginId| {
        needed_in[net] = Some(needed_in[net].map_or(part, |earlier| earlier.min(part)));
    };
    for (id, register) in netlist.registers_in_source_order() {
        parts.entry(part_of(register.origin)).or_default().registers.push(id);
        need(&mut needed_in, register.next, part_of(register.origin));
    }
    for (index, output) in outputs.iter().enumerate() {
        let part = output.declaration.and_then(emitted_in).unwrap_or_default();
        parts.entry(part).or_default().outputs.push(index);
        need(&mut needed_in, output.net, part);
    }
    let mut read_early = Vec::new();
    for (net, node) in netlist.nodes.iter().rev() {
        let first_need = needed_in[net].unwrap_or_else(|| part_of(node.origin));
        let is_wire = wires.binary_search(&net).is_ok();
        let part = namer.signal(net).filter(|_| is_wire).and_then(emitted_in).unwrap_or(first_need);
        read_early.extend((part > first_need).then_some(net));
        node.cell.operands().into_iter().for_each(|operand| need(&mut needed_in, operand, part));
        if is_wire {
            parts.entry(part).or_default().wires.push(net);
        }
    }
    parts.values_mut().for_each(|part| part.wires.reverse());
    read_early.reverse();
    Layout { parts, read_early }
}
