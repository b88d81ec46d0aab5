//! BLIF and binary AIGER, for logic synthesis tools and model checkers. There is no clock and no reset: a design
//! starts from the initial values of its latches.

use std::fmt::Write;

use super::names::Namer;
use super::options::VerilogOptions;
use super::ports::Ports;
use super::verilog::banner;
use crate::base::support::Name;
use crate::hardware::logic::{Aig, Blast, Gate, Lit, Precision};
use crate::hardware::netlist::{Cell, Meaning, Netlist};

/// A design as single bits, with only the gates that its outputs need.
pub struct Bits {
    module: Name,
    inputs: Vec<String>,
    /// Name, initial value and next value.
    pub latches: Vec<(String, bool, Lit)>,
    /// How many of the first latches belong to memories.
    pub memory_latches: usize,
    /// The operands of each gate, which is numbered after the inputs and latches.
    pub gates: Vec<(Lit, Lit)>,
    pub outputs: Vec<(String, Lit)>,
}

fn bit_names(name: &str, width: usize) -> Vec<String> {
    (0..width).map(|place| if width == 1 { name.to_owned() } else { format!("{name}[{place}]") }).collect()
}

impl Bits {
    pub fn new(netlist: &Netlist, options: &VerilogOptions) -> Self {
        let ports = Ports::new(&netlist.interface, options);
        let blast = Blast::new(netlist, netlist.observed(), Precision::Memories);
        let done = ports.done.iter().zip(netlist.tapped(|meaning| meaning == Meaning::Done));
        let named_bits = |name: &str, net| {
            let bits = blast.bits(netlist, net);
            bit_names(name, bits.len()).into_iter().zip(bits.iter().copied())
        };
        let mut outputs: Vec<(String, Lit)> = Vec::new();
        for ((_, selection), &(_, net)) in ports.outputs.iter().zip(&netlist.outputs) {
            outputs.extend(selection.bit_names().into_iter().zip(blast.bits(netlist, net).iter().copied()));
        }
        outputs.extend(done.flat_map(|(name, net)| named_bits(name, net)));
        let mut namer = Namer::new(netlist, ports.taken.clone());
        let (aig, registers) = (&blast.aig, namer.registers());
        let live = aig.cone(outputs.iter().map(|output| output.1), true);
        let register = |&(net, _): &(_, _)| {
            if let Cell::Register(id) = netlist[net].cell { Some(named_bits(&registers[id], net)) } else { None }
        };
        let mut latches: Vec<(String, Lit)> = Vec::new();
        for (id, memory) in &blast.memories {
            let (name, reads) = namer.memory(&netlist.memories[*id]);
            let words = memory.words.iter().enumerate().map(|(address, bits)| (format!("{name}[{address}]"), bits));
            let ports = reads.iter().map(ToString::to_string).zip(&memory.fetched);
            latches.extend(
                words
                    .chain(ports)
                    .flat_map(|(name, bits)| bit_names(&name, bits.len()).into_iter().zip(bits.iter().copied())),
            );
        }
        let is_needed = |(_, lit): &(String, Lit)| live[lit.gate()] && aig.latch_index(*lit).is_some();
        latches.retain(is_needed);
        let memory_latches = latches.len();
        latches.extend(blast.gates_of.iter().filter_map(register).flatten().filter(is_needed));
        let inputs = ports.inputs.iter().flat_map(|(_, selection)| selection.bit_names()).collect();
        Self { memory_latches, module: ports.module, ..Self::numbered(aig, &live, inputs, latches, outputs) }
    }

    /// Numbers the inputs first, then `latches`, and then the gates that are `live`.
    fn numbered(
        aig: &Aig,
        live: &[bool],
        inputs: Vec<String>,
        latches: Vec<(String, Lit)>,
        outputs: Vec<(String, Lit)>,
    ) -> Self {
        let ands = (0..aig.gates.len()).filter(|&gate| live[gate] && matches!(aig.gates[gate], Gate::And(..)));
        let mut number = vec![0; aig.gates.len()];
        let in_order =
            aig.inputs.iter().chain(latches.iter().map(|(_, lit)| lit)).map(|lit| lit.gate()).chain(ands.clone());
        in_order.zip(1..).for_each(|(gate, new)| number[gate] = new);
        let new = |lit: Lit| Lit::of_gate(number[lit.gate()]).inverted_if(lit.is_inverted());
        let latch = |(name, lit): (String, Lit)| {
            aig.latch_index(lit).map(|index| (name, aig.latches[index].initial, new(aig.latches[index].next)))
        };
        Self {
            inputs,
            latches: latches.into_iter().filter_map(latch).collect(),
            gates: ands
                .filter_map(|gate| if let Gate::And(a, b) = aig.gates[gate] { Some((new(a), new(b))) } else { None })
                .collect(),
            outputs: outputs.into_iter().map(|(name, lit)| (name, new(lit))).collect(),
            memory_latches: 0,
            module: Name::default(),
        }
    }

    /// Makes every latch start at 0, by inverting those that start at 1.
    pub fn store_inverted(&mut self) {
        let flipped: Vec<bool> =
            std::iter::repeat_n(false, 1 + self.inputs.len()).chain(self.latches.iter().map(|it| it.1)).collect();
        let stored = |lit: Lit| lit.inverted_if(flipped.get(lit.gate()) == Some(&true));
        self.gates.iter_mut().for_each(|(a, b)| (*a, *b) = (stored(*a), stored(*b)));
        self.outputs.iter_mut().for_each(|(_, lit)| *lit = stored(*lit));
        for (name, initial, next) in &mut self.latches {
            *next = stored(next.inverted_if(*initial));
            name.push_str(if std::mem::take(initial) { "$inverted" } else { "" });
        }
    }

    fn first_gate(&self) -> usize {
        1 + self.inputs.len() + self.latches.len()
    }
}

pub fn blif(netlist: &Netlist, options: &VerilogOptions) -> String {
    let bits = Bits::new(netlist, options);
    let sources: Vec<&str> = ["$false"]
        .into_iter()
        .chain(bits.inputs.iter().chain(bits.latches.iter().map(|it| &it.0)).map(String::as_str))
        .collect();
    let name = |lit: Lit| sources.get(lit.gate()).map_or_else(|| format!("${}", lit.gate()), |name| (*name).to_owned());
    let level = |lit: Lit| u8::from(!lit.is_inverted());
    let mut text = format!("# {}\n.model {}\n", banner(netlist), bits.module);
    text.extend(bits.inputs.iter().map(|name| format!(".inputs {name}\n")));
    text.extend(bits.outputs.iter().map(|(name, _)| format!(".outputs {name}\n")));
    text.extend(
        bits.latches.iter().map(|(name, initial, _)| format!(".latch {name}$next {name} {}\n", u8::from(*initial))),
    );
    text.push_str(".names $false\n");
    for (gate, &(a, b)) in (bits.first_gate()..).zip(&bits.gates) {
        let _ = writeln!(text, ".names {} {} ${gate}\n{}{} 1", name(a), name(b), level(a), level(b));
    }
    let next = bits.latches.iter().map(|(name, _, next)| (format!("{name}$next"), *next));
    for (target, lit) in next.chain(bits.outputs.iter().cloned()) {
        let _ = writeln!(text, ".names {} {target}\n{} 1", name(lit), level(lit));
    }
    text + ".end\n"
}

pub fn aiger(netlist: &Netlist, options: &VerilogOptions) -> Vec<u8> {
    encode(Bits::new(netlist, options), &banner(netlist))
}

/// The question whether `bad` can be true. The inputs are named `i0`, `i1` and so on.
pub fn aiger_of_graph(aig: &Aig, bad: Lit) -> Vec<u8> {
    let inputs = (0..aig.inputs.len()).map(|index| format!("i{index}")).collect();
    let latches = aig.latches.iter().enumerate().map(|(index, latch)| (format!("l{index}"), latch.output)).collect();
    let bits = Bits::numbered(aig, &vec![true; aig.gates.len()], inputs, latches, vec![("bad".into(), bad)]);
    encode(bits, "Generated by tickwire.")
}

/// A latch that starts at 1 is stored inverted, since not every reader knows the reset values of AIGER 1.9.
fn encode(mut bits: Bits, comment: &str) -> Vec<u8> {
    bits.store_inverted();
    let (inputs, latches, gates) = (bits.inputs.len(), bits.latches.len(), bits.gates.len());
    let mut head = format!("aig {} {inputs} {latches} {} {gates}\n", inputs + latches + gates, bits.outputs.len());
    head.extend(bits.latches.iter().map(|(_, _, next)| format!("{}\n", next.0)));
    head.extend(bits.outputs.iter().map(|&(_, lit)| format!("{}\n", lit.0)));
    let mut bytes = head.into_bytes();
    for (gate, &(a, b)) in (bits.first_gate()..).zip(&bits.gates) {
        let (low, high) = (a.min(b).0, a.max(b).0);
        for mut delta in [Lit::of_gate(gate).0 - high, high - low] {
            while delta >= 0x80 {
                bytes.push(delta as u8 | 0x80);
                delta >>= 7;
            }
            bytes.push(delta as u8);
        }
    }
    let mut symbols = String::new();
    symbols.extend(bits.inputs.iter().enumerate().map(|(index, name)| format!("i{index} {name}\n")));
    symbols.extend(bits.latches.iter().enumerate().map(|(index, (name, ..))| format!("l{index} {name}\n")));
    symbols.extend(bits.outputs.iter().enumerate().map(|(index, (name, _))| format!("o{index} {name}\n")));
    bytes.extend(format!("{symbols}c\n{comment}\n").bytes());
    bytes
}
