//! One-bit nets over the instants of a block, with a byte for each instant, whose lowest bit counts.
//!
//! Kept so, a flip-flop that only follows another needs no code: it is the same bytes, read one further back. And the
//! gates that lead only to outputs can wait until the block is over, and then take sixteen instants at once.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8X16, I16X8, I32, I64};
use cranelift_codegen::ir::{Endianness, InstBuilder, MemFlagsData, Value};

use super::native::Code;
use crate::base::support::{EntityRef, SecondaryMap};
use crate::hardware::netlist::{Cell, Net, Netlist, Operator, RegisterId};
use crate::sim::{BLOCK, Channel, Layout};

/// How many flip-flops can follow one, and so how many bytes come before those of the block.
const LONGEST_CHAIN: usize = 16;
const LOWEST_OF_EACH_BYTE: u64 = 0x0101_0101_0101_0101;
const NTH_OF_NTH_BYTE: u64 = 0x8040_2010_0804_0201;
const LOW_SEVEN_OF_EACH_BYTE: u64 = 0x7f7f_7f7f_7f7f_7f7f;

pub struct Histories {
    /// The byte of the memory that a net has in the first instant.
    first_byte: SecondaryMap<Net, Option<usize>>,
    inputs: Vec<(Net, Channel)>,
    flip_flops: Vec<(RegisterId, Net)>,
    /// What the loop must store, and at which byte in the first instant.
    pub stores: Vec<(Net, usize)>,
    /// The gates that wait until the block is over, in order.
    afterwards: Vec<Net>,
    outputs: Vec<(Net, Channel)>,
}

fn unaligned() -> MemFlagsData {
    MemFlagsData::new().with_notrap()
}

fn allocate(code: &mut Code) -> usize {
    8 * code.allocate((LONGEST_CHAIN + BLOCK + 8) / 8) + LONGEST_CHAIN
}

/// Whether vectors of bytes can compute it.
fn is_gate(netlist: &Netlist, net: Net) -> bool {
    let is_logic = match netlist[net].cell {
        Cell::Binary(op, ..) => op.is_bitwise(),
        cell => matches!(cell, Cell::Not(_) | Cell::Mux(..) | Cell::Constant(_)),
    };
    is_logic && netlist[net].width == 1
}

impl Histories {
    /// `outputs` have one bit. Of the gates that lead to them, the loop computes those that are not `can_wait`.
    pub fn new(
        code: &mut Code,
        netlist: &Netlist,
        layout: &Layout,
        outputs: Vec<(Net, Channel)>,
        can_wait: impl Fn(Net) -> bool,
    ) -> Self {
        let (first_byte, inputs, stores, afterwards) = Default::default();
        let flip_flops = netlist.register_nets().filter(|&(_, net)| netlist[net].width == 1).collect();
        let mut histories = Self { first_byte, inputs, flip_flops, stores, afterwards, outputs };
        for (net, node) in netlist.nodes.iter() {
            if let (Cell::Input(pin), 1) = (node.cell, node.width) {
                histories.first_byte[net] = Some(allocate(code));
                histories.inputs.push((net, layout.inputs.channel(pin).expect("an input has a channel")));
            }
        }
        histories.place_flip_flops(code, netlist);
        let waits = |net: Net| is_gate(netlist, net) && can_wait(net);
        for net in netlist.cone_within(histories.outputs.iter().map(|output| output.0), waits).iter_ones().map(Net::new)
        {
            if waits(net) {
                histories.afterwards.push(net);
            } else if histories.first_byte[net].is_none() {
                histories.stores.push((net, *histories.first_byte[net].insert(allocate(code))));
            }
        }
        histories
    }

    fn place_flip_flops(&mut self, code: &mut Code, netlist: &Netlist) {
        let mut follower = SecondaryMap::<Net, Option<Net>>::new();
        self.flip_flops.iter().for_each(|&(id, net)| follower[netlist.registers[id].next] = Some(net));
        let follows_one =
            |&(id, _): &(RegisterId, Net)| matches!(netlist[netlist.registers[id].next].cell, Cell::Register(_));
        let (followers, heads): (Vec<_>, Vec<_>) = self.flip_flops.iter().copied().partition(follows_one);
        for (id, head) in heads.into_iter().chain(followers) {
            if self.first_byte[head].is_some() {
                continue;
            }
            let first = allocate(code);
            self.stores.push((netlist.registers[id].next, first + 1));
            for (back, net) in (0..LONGEST_CHAIN).zip(std::iter::successors(Some(head), |&net| follower[net])) {
                if self.first_byte[net].is_some() {
                    break;
                }
                self.first_byte[net] = Some(first - back);
            }
        }
    }

    /// `at` is the address of the memory, plus the instant.
    pub fn read(&self, code: &mut Code, at: Value, net: Net) -> Value {
        let byte = self.first_byte[net].expect("inputs and flip-flops have a history") as i32;
        code.builder.ins().uload8(I64, unaligned(), at, byte)
    }

    pub fn write(code: &mut Code, at: Value, byte: usize, value: Value) {
        code.builder.ins().istore8(unaligned(), value, at, byte as i32);
    }

    /// Takes in the inputs of the block, and the flip-flops from the registers at `state`.
    pub fn begin(&self, code: &mut Code, state: Value) {
        for &(id, net) in &self.flip_flops {
            let value = code.load(state, id.index());
            Self::write(code, code.memory, self.first_byte[net].expect("it was placed"), value);
        }
        for_each_part(code, code.inputs, 8, |code, levels, bytes| {
            let [copy, pick, raise] =
                [LOWEST_OF_EACH_BYTE, NTH_OF_NTH_BYTE, LOW_SEVEN_OF_EACH_BYTE].map(|it| code.constant(it));
            for &(net, channel) in &self.inputs {
                let eight = code.builder.ins().uload8(I64, unaligned(), levels, 8 * channel.offset as i32);
                let copies = code.builder.ins().imul(eight, copy);
                let picked = code.builder.ins().band(copies, pick);
                let highest = code.builder.ins().iadd(picked, raise);
                let lowest = code.builder.ins().ushr_imm_u(highest, 7);
                code.builder.ins().store(
                    unaligned(),
                    lowest,
                    bytes,
                    self.first_byte[net].expect("it was placed") as i32,
                );
            }
        });
    }

    /// Gives the flip-flops back to the registers at `state`, and computes the outputs.
    pub fn end(&self, code: &mut Code, netlist: &Netlist, state: Value) {
        let after_last = code.builder.ins().iadd(code.memory, code.length);
        for &(id, net) in &self.flip_flops {
            let value = self.read(code, after_last, net);
            code.store(state, id.index(), value);
        }
        for_each_part(code, code.outputs, 16, |code, levels, bytes| {
            let mut vectors = SecondaryMap::<Net, Option<Value>>::new();
            let of = |code: &mut Code, vectors: &SecondaryMap<Net, Option<Value>>, net: Net| {
                let byte = || self.first_byte[net].expect("what the loop computes for an output, it stores") as i32;
                vectors[net].unwrap_or_else(|| code.builder.ins().load(I8X16, unaligned(), bytes, byte()))
            };
            for &net in &self.afterwards {
                let operands: Vec<Value> =
                    netlist[net].cell.operands().iter().map(|&it| of(code, &vectors, it)).collect();
                vectors[net] = Some(gate(code, netlist[net].cell, &operands));
            }
            for &(net, channel) in &self.outputs {
                let (vector, as_it_is) =
                    (of(code, &vectors, net), MemFlagsData::new().with_endianness(Endianness::Little));
                let pairs = code.builder.ins().bitcast(I16X8, as_it_is, vector);
                let raised = code.builder.ins().ishl_imm_u(pairs, 7);
                let highest = code.builder.ins().bitcast(I8X16, as_it_is, raised);
                let sixteen = code.builder.ins().vhigh_bits(I32, highest);
                code.builder.ins().istore16(unaligned(), sixteen, levels, 8 * channel.offset as i32);
            }
        });
    }
}

fn gate(code: &mut Code, cell: Cell, operands: &[Value]) -> Value {
    let ins = code.builder.ins();
    match (cell, operands) {
        (Cell::Not(_), &[a]) => ins.bnot(a),
        (Cell::Binary(Operator::And, ..), &[a, b]) => ins.band(a, b),
        (Cell::Binary(Operator::Or, ..), &[a, b]) => ins.bor(a, b),
        (Cell::Binary(Operator::Xor, ..), &[a, b]) => ins.bxor(a, b),
        (Cell::Mux(..), &[select, then, otherwise]) => ins.bitselect(select, then, otherwise),
        (Cell::Constant(value), _) => {
            let byte = ins.iconst(I8X16.lane_type(), value as i64);
            code.builder.ins().splat(I8X16, byte)
        }
        _ => unreachable!("only gates wait"),
    }
}

/// A loop over so many instants at a time. `body` gets `side` moved on by a bit for each, and the memory by a byte.
fn for_each_part(code: &mut Code, side: Value, instants: i64, body: impl FnOnce(&mut Code, Value, Value)) {
    let (head, after) = (code.builder.create_block(), code.builder.create_block());
    let (first, zero) = (code.builder.append_block_param(head, I64), code.constant(0));
    code.builder.ins().jump(head, &[zero.into()]);
    code.builder.switch_to_block(head);
    let offset = code.builder.ins().ushr_imm_u(first, 3);
    let (levels, bytes) = (code.builder.ins().iadd(side, offset), code.builder.ins().iadd(code.memory, first));
    body(code, levels, bytes);
    let next = code.builder.ins().iadd_imm_u(first, instants);
    let goes_on = code.builder.ins().icmp(IntCC::UnsignedLessThan, next, code.length);
    code.builder.ins().brif(goes_on, head, &[next.into()], after, []);
    code.builder.switch_to_block(after);
}
