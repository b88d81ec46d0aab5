//! From a netlist to an and-inverter graph.

use std::ops::Range;

use super::memories::Expanded;
use super::{Aig, Lit};
use crate::base::model::Relation;
use crate::base::support::{HashMap, SecondaryMap, balanced, limits};
use crate::hardware::netlist::{Cell, MemoryId, Net, Netlist, Pin};

#[derive(Clone, Copy, PartialEq)]
pub enum Precision {
    /// Every bit that is computed from a word becomes a free input.
    Control,
    /// Only host data, the wires that close cycles and the reads of memories do.
    Exact,
    /// The memories become latches too.
    Memories,
}

impl Precision {
    /// The next one that would tell more of `netlist`.
    pub fn finer(self, netlist: &Netlist) -> Option<Self> {
        let can_expand = (1..=limits::EXPANDED_MEMORY_BITS).contains(&netlist.memory_bits());
        match self {
            Self::Control => Some(Self::Exact),
            Self::Exact if can_expand => Some(Self::Memories),
            _ => None,
        }
    }
}

pub struct Blast {
    pub aig: Aig,
    /// The bits of each input pin. These are the graph's first inputs, in order.
    pub pins: Vec<(Pin, Vec<Lit>)>,
    /// Whether the graph has more inputs than those.
    pub is_abstract: bool,
    /// For each net built, the gates that were added for it.
    pub gates_of: Vec<(Net, Range<usize>)>,
    /// Their latches come before those of the registers.
    pub memories: Vec<(MemoryId, Expanded)>,
    bits: Vec<Lit>,
    start: SecondaryMap<Net, u32>,
}

impl Blast {
    /// Builds what `roots` depend on, in any instant.
    pub fn new(netlist: &Netlist, roots: impl IntoIterator<Item = Net>, precision: Precision) -> Self {
        let is_cut = |net: Net| {
            precision == Precision::Control && netlist[net].cell.operands().iter().any(|&it| netlist[it].width > 1)
        };
        let expanded: Vec<_> =
            (precision == Precision::Memories).then(|| netlist.used_memories()).into_iter().flatten().collect();
        let roots = roots.into_iter().chain(expanded.iter().flat_map(|(_, memory)| memory.port_nets()));
        let needed = netlist.cone_within(roots, |net| !is_cut(net));
        let mut aig = Aig::default();
        let new_pin = |pin: Pin| (pin, (0..pin.width(&netlist.interface)).map(|_| aig.input()).collect());
        let pins: Vec<(Pin, Vec<Lit>)> = Pin::all(&netlist.interface, true).into_iter().map(new_pin).collect();
        let (pin_bits, by_pin) = (aig.inputs.len(), pins.iter().cloned().collect::<HashMap<_, _>>());
        let memories: Vec<_> = expanded.iter().map(|&(id, memory)| (id, Expanded::new(memory, &mut aig))).collect();
        let expansion = |id: MemoryId| memories.iter().find(|it| it.0 == id).map(|it| &it.1);
        let mut blast = Self {
            aig,
            pins,
            is_abstract: false,
            gates_of: Vec::new(),
            memories: Vec::new(),
            bits: Vec::new(),
            start: SecondaryMap::new(),
        };
        let mut registers = Vec::new();
        for (net, node) in needed.iter_ones().map(|index| (Net(index as u32), &netlist[Net(index as u32)])) {
            let (width, gates_before) = (node.width as usize, blast.aig.gates.len());
            let of = |operand: Net| blast.bits(netlist, operand).to_vec();
            let bits: Vec<Lit> = match node.cell {
                _ if is_cut(net) => (0..width).map(|_| blast.aig.input()).collect(),
                Cell::Constant(value) => (0..width).map(|place| Lit((value >> place & 1) as u32)).collect(),
                Cell::Input(pin) => by_pin[&pin].clone(),
                Cell::Register(id) => {
                    registers.push((net, netlist.registers[id].next));
                    (0..width).map(|place| blast.aig.latch(netlist.registers[id].initial >> place & 1 == 1)).collect()
                }
                Cell::Read(id, address) if let Some(memory) = expansion(id) => {
                    memory.read(&of(address), &mut blast.aig)
                }
                Cell::Fetched(id, port) if let Some(memory) = expansion(id) => memory.fetched[port as usize].clone(),
                Cell::Parameter(_) | Cell::Host { .. } | Cell::Wire(_) | Cell::Read(..) | Cell::Fetched(..) => {
                    (0..width).map(|_| blast.aig.input()).collect()
                }
                Cell::Argument(..) => vec![Lit::FALSE],
                Cell::Proven { relaxed: a, .. } | Cell::Loose { value: a, .. } => of(a),
                Cell::Not(a) => of(a).into_iter().map(|bit| !bit).collect(),
                Cell::Binary(op, a, b) => {
                    let (a, b) = (of(a), of(b));
                    blast.aig.operate(op, &a, &b)
                }
                Cell::Mux(select, a, b) => {
                    let (select, a, b) = (of(select)[0], of(a), of(b));
                    blast.aig.choose(select, &a, &b)
                }
                Cell::Lookup(table, index) => {
                    let index = of(index);
                    (0..width)
                        .map(|place| {
                            blast
                                .aig
                                .tabulate(netlist.tables[table].padded().map(|word| word >> place & 1 == 1), &index)
                        })
                        .collect()
                }
                Cell::Slice(a, low) => of(a)[low as usize..][..width].to_vec(),
                Cell::ZeroExtend(a) | Cell::SignExtend(a) => {
                    let mut bits = of(a);
                    bits.resize(
                        width,
                        if node.cell == Cell::SignExtend(a) { bits[bits.len() - 1] } else { Lit::FALSE },
                    );
                    bits
                }
            };
            blast.start[net] = blast.bits.len() as u32;
            blast.bits.extend(bits);
            blast.gates_of.push((net, gates_before..blast.aig.gates.len()));
        }
        let mut aig = std::mem::take(&mut blast.aig);
        registers.into_iter().for_each(|(net, next)| aig.set_next(blast.bits(netlist, net), blast.bits(netlist, next)));
        for (id, memory) in &memories {
            memory.connect(&netlist.memories[*id], |net| blast.bits(netlist, net).to_vec(), &mut aig);
        }
        (blast.aig, blast.memories) = (aig, memories);
        blast.is_abstract = blast.aig.inputs.len() > pin_bits;
        blast
    }

    /// How many of the first latches belong to memories.
    pub fn memory_latches(&self) -> usize {
        let words = self.memories.iter().flat_map(|(_, memory)| memory.words.iter().chain(&memory.fetched));
        words.flatten().filter(|&&bit| self.aig.latch_index(bit).is_some()).count()
    }

    /// If there is a memory to remember it, adds a last input that resets the registers at the end of its instant.
    pub fn allow_resets(&mut self) -> bool {
        let kept = self.memory_latches();
        if kept > 0 {
            let reset = self.aig.input();
            for index in kept..self.aig.latches.len() {
                let latch = self.aig.latches[index];
                self.aig.latches[index].next = self.aig.mux(reset, Lit(latch.initial.into()), latch.next);
            }
        }
        kept > 0
    }

    /// The bits of a net that was built, lowest first.
    pub fn bits(&self, netlist: &Netlist, net: Net) -> &[Lit] {
        &self.bits[self.start[net] as usize..][..netlist[net].width as usize]
    }

    pub fn bit(&self, net: Net) -> Lit {
        self.bits[self.start[net] as usize]
    }

    /// What the structure of the program guarantees of the registers that were built.
    pub fn structural_facts(&mut self, netlist: &Netlist) -> Vec<Lit> {
        let register = |&(net, _): &(Net, _)| match netlist[net].cell {
            Cell::Register(id) => Some((&netlist.registers[id], self.bit(net))),
            _ => None,
        };
        let registers: Vec<_> = self.gates_of.iter().filter_map(register).collect();
        netlist.structure.facts(registers, |a, b| self.aig.or(a, b))
    }

    /// One literal for each thing that the relations ask of the inputs.
    pub fn relations(&mut self, netlist: &Netlist) -> Vec<Lit> {
        let status: HashMap<Pin, Lit> = self.pins.iter().map(|(pin, bits)| (*pin, bits[0])).collect();
        let mut facts = Vec::new();
        for relation in &netlist.interface.relations {
            match relation {
                Relation::Implies(cause, effect) => {
                    facts.push(self.aig.or(!status[&Pin::Status(*cause)], status[&Pin::Status(*effect)]))
                }
                Relation::Exclusive(ports) => {
                    balanced(ports.iter().map(|&port| status[&Pin::Status(port)]).collect(), |a, b| {
                        facts.push(!self.aig.and(a, b));
                        self.aig.or(a, b)
                    });
                }
            }
        }
        facts
    }
}
