//! The loop over the instants of a block, and the code that computes every cell in each.
//!
//! Branching around idle logic does not pay here: on `tcint`, `atds-100` and `multi6`, a model with the best guards for
//! the inputs known saved only 15%, 18% and 4% of the gates, since the optimiser has removed most of what could be skipped.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, BlockArg, InstBuilder, Value};

use super::cells::Step;
use super::histories::Histories;
use super::native::Code;
use super::storage::Storage;
use crate::base::support::{EntityRef, SecondaryMap};
use crate::hardware::netlist::{Memory, Net, Netlist, RegisterId};
use crate::sim::engines::watched;
use crate::sim::{Channel, Layout};

/// A design, and where its parts are.
#[derive(Clone, Copy)]
pub struct Design<'a> {
    pub netlist: &'a Netlist,
    pub layout: &'a Layout,
    pub storage: &'a Storage,
}

/// The loop, from inside its body.
pub struct Instants {
    body: Block,
    pub instant: Value,
    /// The same in bytes, at a word for each instant.
    pub offset: Value,
    /// The byte at which the registers are read in this instant.
    pub half: Value,
    other_half: Value,
    /// What else goes from one instant to the next.
    pub carried: Vec<Value>,
}

impl Instants {
    pub fn begin(code: &mut Code, design: Design, carried: &[Value]) -> Self {
        let body = code.builder.create_block();
        let first = [&[code.first, code.load(code.memory, design.storage.half)], carried].concat();
        let own: Vec<Value> = first.iter().map(|_| code.builder.append_block_param(body, I64)).collect();
        code.builder.ins().jump(body, &arguments(&first));
        code.builder.switch_to_block(body);
        let (instant, half) = (own[0], own[1]);
        let other_half = code.builder.ins().bxor_imm_u(half, 8 * design.netlist.registers.len() as i64);
        let offset = code.builder.ins().ishl_imm_u(instant, 3);
        Self { body, instant, offset, half, other_half, carried: own[2..].into() }
    }

    pub fn step<'a, 'b>(&self, code: &'a mut Code<'b>, design: Design<'a>) -> Step<'a, 'b> {
        let Design { netlist, layout, storage } = design;
        let state = code.builder.ins().iadd(code.memory, self.half);
        let input_words = code.builder.ins().iadd(code.inputs, self.offset);
        let (values, fields, recent) = Default::default();
        Step { code, netlist, layout, storage, histories: None, recent, input_words, state, values, fields }
    }

    /// Computes `nets` in their order, and stores each as soon as it is there: in the `registers` whose next value it
    /// is, in the `words` of output that it drives, and through `also`. Then clocks the memories.
    pub fn compute(
        &self,
        step: &mut Step,
        nets: impl Iterator<Item = Net>,
        registers: impl Iterator<Item = RegisterId>,
        words: &[(Net, Channel)],
        mut also: impl FnMut(&mut Step, Net),
    ) {
        let next_state = step.code.builder.ins().iadd(step.code.memory, self.other_half);
        let output_words = step.code.builder.ins().iadd(step.code.outputs, self.offset);
        let mut outputs_of = SecondaryMap::<Net, Vec<Channel>>::new();
        let mut registers_of = SecondaryMap::<Net, Vec<RegisterId>>::new();
        words.iter().for_each(|&(net, channel)| outputs_of[net].push(channel));
        registers.for_each(|id| registers_of[step.netlist.registers[id].next].push(id));
        for net in nets {
            if step.values[net].is_none() && step.fields[net].is_none() {
                step.values[net] = step.compute(net);
            }
            for id in &registers_of[net] {
                let value = step.value(net);
                step.code.store(next_state, id.index(), value);
            }
            for &channel in &outputs_of[net] {
                let value = step.value(net);
                step.code.store(output_words, channel.offset, value);
            }
            also(step, net);
        }
        step.netlist.memories.iter().for_each(|(id, memory)| step.clock(step.storage.memories[id], memory));
    }

    /// Goes round again, or on to the code that follows.
    pub fn end(&self, code: &mut Code, design: Design, carried: &[Value]) {
        let (after, following) = (code.builder.create_block(), code.builder.ins().iadd_imm_u(self.instant, 1));
        let goes_on = code.builder.ins().icmp(IntCC::UnsignedLessThan, following, code.length);
        let next = arguments(&[&[following, self.other_half], carried].concat());
        code.builder.ins().brif(goes_on, self.body, &next, after, []);
        code.builder.switch_to_block(after);
        code.store(code.memory, design.storage.half, self.other_half);
    }
}

fn arguments(values: &[Value]) -> Vec<BlockArg> {
    values.iter().map(|&value| value.into()).collect()
}

/// The code for a whole block, gate by gate.
pub fn generate(code: &mut Code, design: Design) {
    let Design { netlist, layout, .. } = design;
    let (bits, words): (Vec<_>, Vec<_>) = watched(netlist, layout).into_iter().partition(|output| output.1.width == 1);
    let next = netlist.registers.values().map(|register| register.next);
    let ports = netlist.memories.values().flat_map(Memory::port_nets);
    let cannot_wait = netlist.cone(next.chain(ports).chain(words.iter().map(|output| output.0)));
    let histories = Histories::new(code, netlist, layout, bits, |net| !cannot_wait[net.index()]);
    let mut stores_of = SecondaryMap::<Net, Vec<usize>>::new();
    histories.stores.iter().for_each(|&(net, byte)| stores_of[net].push(byte));
    let in_loop = netlist.cone(cannot_wait.iter_ones().map(Net::new).chain(histories.stores.iter().map(|it| it.0)));

    let half = code.load(code.memory, design.storage.half);
    let state = code.builder.ins().iadd(code.memory, half);
    histories.begin(code, state);
    let instants = Instants::begin(code, design, &[]);
    let at = code.builder.ins().iadd(code.memory, instants.instant);
    let mut step = Step { histories: Some((&histories, at)), ..instants.step(code, design) };
    let wide_registers = netlist.registers.keys().filter(|&id| netlist.registers[id].width > 1);
    instants.compute(&mut step, in_loop.iter_ones().map(Net::new), wide_registers, &words, |step, net| {
        for &byte in &stores_of[net] {
            let value = step.value(net);
            Histories::write(step.code, at, byte, value);
        }
    });
    instants.end(code, design, &[]);
    let state = code.builder.ins().iadd(code.memory, instants.other_half);
    histories.end(code, netlist, state);
    code.builder.ins().return_(&[code.length]);
}
