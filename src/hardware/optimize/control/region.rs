//! Cuts the one-bit logic of a netlist into regions, and takes each out as an and-inverter graph.

use bitvec::vec::BitVec;
use smallvec::SmallVec;

use crate::base::model::OriginId;
use crate::base::support::{EntityRef, HashMap, HashSet, SecondaryMap};
use crate::hardware::logic::{Aig, Gate, Lit};
use crate::hardware::netlist::{Cell, Meaning, Net, Netlist, Operator, Register, Tap};
use crate::hardware::optimize::delay;
use crate::hardware::optimize::outputs::is_users;

/// Cells in a region. What is close in the source stays together.
const REGION_SIZE: usize = 2_500;

/// A net that is read outside its region, and when its value matters.
#[derive(Clone, Copy)]
pub struct Sink {
    pub net: Net,
    pub value: Lit,
    /// The value before any register was replaced.
    pub original: Lit,
    pub care: Lit,
    /// The delay after it, in LUTs.
    pub tail: u32,
    /// Whether it reaches an output within the instant, and so may not come to depend on more inputs.
    pub is_seen_at_once: bool,
    /// Whether it is an output that must stay on its flip-flop.
    pub is_registered: bool,
}

#[derive(Clone, Copy)]
pub struct Flop {
    pub output: Lit,
    pub next: Lit,
    pub register: Register,
    /// Whether anything but a don't-care condition reads it.
    pub is_needed: bool,
    /// Whether the source puts it at an output.
    pub is_at_output: bool,
}

#[derive(Clone, Copy)]
pub struct Input {
    pub net: Net,
    /// Whether it may depend on this region within an instant.
    pub follows_logic: bool,
    /// Whether it depends on a port within an instant.
    pub follows_port: bool,
    /// The delay before it, in LUTs.
    pub arrival: u32,
}

/// The latches of the graph stay as they were, since the facts speak of them; `flops` are those still in use.
#[derive(Default)]
pub struct Region {
    pub aig: Aig,
    pub flops: Vec<Flop>,
    pub sinks: Vec<Sink>,
    /// True in every reachable state.
    pub facts: Vec<Lit>,
    pub inputs: Vec<Input>,
    /// By its gate: what a latch stands for, or is the same as.
    pub meanings: HashMap<usize, Vec<(Meaning, OriginId)>>,
    /// The nets that are named after signals.
    pub signals: Vec<(Net, Lit)>,
    pub origins: Vec<OriginId>,
}

pub struct Partition {
    members: Vec<Vec<Net>>,
    is_exported: SecondaryMap<Net, bool>,
    is_signal: SecondaryMap<Net, bool>,
    meanings: HashMap<Net, Vec<(Meaning, OriginId)>>,
    is_needed: BitVec,
    /// Whether a net depends on one-bit logic within an instant.
    follows_logic: SecondaryMap<Net, bool>,
    follows_port: SecondaryMap<Net, bool>,
    reaches_output: BitVec,
    /// The flip-flops that the source puts at outputs, and the inverters after them.
    at_outputs: HashSet<Net>,
    arrivals: SecondaryMap<Net, u32>,
    tails: SecondaryMap<Net, u32>,
}

fn is_logic(netlist: &Netlist, net: Net) -> bool {
    let is_gate = match netlist[net].cell {
        Cell::Binary(op, ..) => op.is_bitwise(),
        // This choice is left whole, so that it can be dropped later.
        Cell::Mux(_, then, otherwise) if netlist.is_fetched(then) || netlist.is_fetched(otherwise) => false,
        cell => matches!(cell, Cell::Mux(..) | Cell::Loose { .. } | Cell::Register(_)),
    };
    is_gate && netlist[net].width == 1
}

/// The flip-flops that the source puts at an output, where logic could glitch, and the inverters after them.
fn at_outputs(netlist: &Netlist) -> HashSet<Net> {
    let (mut found, mut seen) = (HashSet::default(), HashSet::default());
    let mut pending: Vec<Net> = netlist.outputs.iter().map(|output| output.1).collect();
    while let Some(net) = pending.pop() {
        let (source, _) = behind_inverters(netlist, net);
        match netlist[source].cell {
            Cell::Register(id) if is_users(netlist.registers[id].role) => found.extend([net, source]),
            wiring
            @ (Cell::Not(_) | Cell::ZeroExtend(_) | Cell::SignExtend(_) | Cell::Binary(Operator::Concat, ..)) => {
                pending.extend(wiring.operands().into_iter().filter(|&operand| seen.insert(operand)));
            }
            _ => {}
        }
    }
    found
}

/// Whether the tap must move to the flip-flop that takes the place of its own.
pub fn is_about_a_flop(netlist: &Netlist, tap: &Tap) -> bool {
    matches!(tap.meaning, Meaning::StandsFor | Meaning::SameAs) && netlist[tap.net].width == 1
}

/// An inverter belongs to whoever reads it.
fn behind_inverters(netlist: &Netlist, mut net: Net) -> (Net, bool) {
    let mut is_inverted = false;
    while let (Cell::Not(inner), 1) = (netlist[net].cell, netlist[net].width) {
        (net, is_inverted) = (inner, !is_inverted);
    }
    (net, is_inverted)
}

/// What a cell's value depends on, now or through a register.
fn sources(netlist: &Netlist, net: Net) -> SmallVec<[Net; 3]> {
    match netlist[net].cell {
        Cell::Register(id) => smallvec::smallvec![netlist.registers[id].next],
        cell => cell.inputs(),
    }
}

impl Partition {
    pub fn new(netlist: &Netlist) -> Self {
        let mut logic: Vec<Net> = netlist.nodes.keys().filter(|&net| is_logic(netlist, net)).collect();
        logic.sort_by_key(|&net| netlist[net].origin);
        let size = logic.len().div_ceil(logic.len().div_ceil(REGION_SIZE).max(1)).max(1);
        let mut members: Vec<Vec<Net>> = logic.chunks(size).map(<[Net]>::to_vec).collect();
        let mut region_of = SecondaryMap::<Net, Option<usize>>::new();
        for (index, nets) in members.iter_mut().enumerate() {
            nets.sort_unstable();
            nets.iter().for_each(|&net| region_of[net] = Some(index));
        }
        let (mut is_needed, mut is_exported) = (bitvec::bitvec![0; netlist.nodes.len()], SecondaryMap::new());
        let mut pending: Vec<(Net, Option<usize>)> = netlist.observed().map(|net| (net, None)).collect();
        while let Some((read, reader)) = pending.pop() {
            let (net, _) = behind_inverters(netlist, read);
            // An inverter that feeds a pin or a port is a LUT, and so is worth seeing.
            let exported = if reader.is_none() && region_of[net].is_some() && members.len() == 1 { read } else { net };
            is_exported[exported] |= region_of[net] != reader;
            if !is_needed.replace(net.index(), true) {
                pending.extend(sources(netlist, net).into_iter().map(|source| (source, region_of[net])));
            }
        }
        let mut follows_logic = SecondaryMap::new();
        for (net, node) in netlist.nodes.iter() {
            follows_logic[net] =
                node.cell.operands().iter().any(|&operand| follows_logic[operand]) || is_logic(netlist, net);
            if let (Cell::Not(inner), true) = (node.cell, is_exported[net]) {
                region_of[behind_inverters(netlist, inner).0].into_iter().for_each(|index| members[index].push(net));
            }
        }
        let mut is_signal = SecondaryMap::new();
        netlist.tapped(|meaning| meaning == Meaning::Signal).for_each(|net| is_signal[net] = true);
        let mut meanings = HashMap::<Net, Vec<_>>::default();
        for tap in netlist.taps.iter().filter(|tap| is_about_a_flop(netlist, tap)) {
            meanings.entry(tap.net).or_default().push((tap.meaning, tap.origin));
        }
        let is_combinational = |net: Net| !matches!(netlist[net].cell, Cell::Register(_));
        Self {
            members,
            is_exported,
            is_signal,
            meanings,
            is_needed,
            follows_logic,
            follows_port: netlist.following(|node| matches!(node.cell, Cell::Input(_))),
            reaches_output: netlist.cone_within(netlist.outputs.iter().map(|output| output.1), is_combinational),
            at_outputs: at_outputs(netlist),
            arrivals: delay::arrivals(netlist),
            tails: delay::tails(netlist),
        }
    }

    pub fn len(&self) -> usize {
        self.members.len()
    }

    pub fn region(&self, netlist: &Netlist, index: usize) -> Region {
        let (mut region, mut lits) = (Region::default(), HashMap::<Net, Lit>::default());
        lits.extend([(Net::FALSE, Lit::FALSE), (Net::TRUE, Lit::TRUE)]);
        let read = |region: &mut Region, lits: &mut HashMap<Net, Lit>, net: Net| {
            let (net, is_inverted) = behind_inverters(netlist, net);
            let lit = *lits.entry(net).or_insert_with(|| {
                let (follows_logic, follows_port) = (self.follows_logic[net], self.follows_port[net]);
                region.inputs.push(Input { net, follows_logic, follows_port, arrival: self.arrivals[net] });
                region.aig.input()
            });
            lit.inverted_if(is_inverted)
        };
        let mut registers = Vec::new();
        for &net in &self.members[index] {
            let cell = netlist[net].cell;
            let operands: SmallVec<[Lit; 3]> =
                cell.operands().into_iter().map(|it| read(&mut region, &mut lits, it)).collect();
            let value = match cell {
                Cell::Register(id) => {
                    let output = region.aig.latch(netlist.registers[id].initial == 1);
                    registers.push((netlist.registers[id], output, net));
                    output
                }
                Cell::Binary(op, ..) => region.aig.operate(op, &operands[..1], &operands[1..])[0],
                Cell::Mux(..) => region.aig.mux(operands[0], operands[1], operands[2]),
                Cell::Not(_) => !operands[0],
                _ => operands[0],
            };
            lits.insert(net, value);
            region.origins.resize(region.aig.gates.len(), netlist[net].origin);
            region.signals.extend(self.is_signal[net].then_some((net, value)));
            if self.is_exported[net] {
                region.sinks.push(Sink {
                    net,
                    value,
                    original: value,
                    care: if let Cell::Loose { .. } = cell { operands[1] } else { Lit::TRUE },
                    tail: self.tails[net],
                    is_seen_at_once: self.reaches_output[net.index()],
                    is_registered: self.at_outputs.contains(&net),
                });
            }
        }
        for (latch, &(register, output, net)) in registers.iter().enumerate() {
            let next = read(&mut region, &mut lits, register.next);
            region.aig.latches[latch].next = next;
            region.meanings.extend(self.meanings.get(&net).map(|meanings| (output.gate(), meanings.clone())));
            let (is_needed, is_at_output) = (self.is_needed[net.index()], self.at_outputs.contains(&net));
            region.flops.push(Flop { output, next, register, is_needed, is_at_output });
        }
        region.facts = netlist
            .structure
            .facts(registers.iter().map(|(register, output, _)| (register, *output)), |a, b| region.aig.or(a, b));
        region
    }
}

impl Region {
    /// The sinks' values, and then the flip-flops' next values.
    pub fn roots(&self) -> impl Iterator<Item = Lit> + '_ {
        self.sinks.iter().map(|sink| sink.value).chain(self.flops.iter().map(|flop| flop.next))
    }

    /// When the value of a root matters.
    pub fn care(&self, root: usize) -> Lit {
        self.sinks.get(root).map_or_else(|| Lit(self.flops[root - self.sinks.len()].is_needed.into()), |sink| sink.care)
    }

    pub fn set_roots(&mut self, roots: Vec<Lit>) {
        let places =
            self.sinks.iter_mut().map(|sink| &mut sink.value).chain(self.flops.iter_mut().map(|flop| &mut flop.next));
        places.zip(roots).for_each(|(place, root)| *place = root);
    }

    pub fn origin(&self, gate: usize) -> OriginId {
        self.origins.get(gate).copied().unwrap_or_default()
    }

    /// The roots with some latches replaced.
    pub fn substitute(&mut self, replacements: &[(Lit, Lit)]) -> Vec<Lit> {
        let (live, mut new) =
            (self.aig.cone(self.roots(), false), Vec::from_iter((0..self.aig.gates.len()).map(Lit::of_gate)));
        replacements.iter().for_each(|&(latch, lit)| new[latch.gate()] = lit.inverted_if(latch.is_inverted()));
        let translate = |new: &[Lit], lit: Lit| new[lit.gate()].inverted_if(lit.is_inverted());
        for gate in (0..live.len()).filter(|&gate| live[gate]) {
            if let Gate::And(a, b) = self.aig.gates[gate]
                && (translate(&new, a), translate(&new, b)) != (a, b)
            {
                self.origins.resize(self.aig.gates.len(), OriginId::default());
                new[gate] = self.aig.and(translate(&new, a), translate(&new, b));
                self.origins.resize(self.aig.gates.len(), self.origin(gate));
            }
        }
        self.roots().map(|root| translate(&new, root)).collect()
    }
}
