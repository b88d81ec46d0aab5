//! Code that computes one instant after another, with a machine instruction for each word operator.
//!
//! A single bit is the lowest of its register, and those above it are left unspecified; a word is kept clean.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Code;
use super::bytes::Bytes;
use crate::base::support::{EntityRef, PrimaryMap, SecondaryMap, deep, mask};
use crate::hardware::netlist::{Cell, Memory, MemoryId, Net, Netlist, Operator, RegisterId, Table, TableId};
use crate::sim::Layout;
use crate::sim::engines::watched;

struct Step<'a, 'b> {
    code: &'a mut Code<'b>,
    netlist: &'a Netlist,
    layout: &'a Layout,
    input_bytes: Bytes,
    /// The memory, moved on by a byte for each instant.
    bytes: Value,
    /// The inputs, moved on by a word for each instant.
    input_words: Value,
    state: Value,
    /// Where each table starts in the memory.
    tables: PrimaryMap<TableId, usize>,
    memories: PrimaryMap<MemoryId, Ram>,
    /// Sources and inverses are not kept, but made again where they are used: that is cheaper than a spill.
    values: SecondaryMap<Net, Option<Value>>,
}

/// Where the words of a memory start, and those of its clocked reads.
#[derive(Clone, Copy)]
struct Ram {
    words: usize,
    fetched: usize,
    /// Takes the data of a write that is not enabled.
    spare: usize,
}

/// Gives the first word that a reset must leave alone.
pub fn generate(code: &mut Code, netlist: &Netlist, layout: &Layout) -> usize {
    // The state is read from one half of the memory and written to the other, and they change places each instant.
    let registers = netlist.registers.len();
    code.initial_memory.extend((0..2).flat_map(|_| netlist.registers.values()).map(|register| register.initial));
    let (current_half, watched) = (code.allocate(1), watched(netlist, layout));
    let input_bytes = Bytes::allocate(code, layout.inputs.pins.iter().map(|pin| pin.1));
    let output_bytes = Bytes::allocate(code, watched.iter().map(|output| output.1));
    let kept_from = code.initial_memory.len();
    let store_table = |table: &Table| {
        let first = code.initial_memory.len();
        code.initial_memory.extend(table.padded());
        first
    };
    let tables = netlist.tables.values().map(store_table).collect();
    let store_memory = |memory: &Memory| {
        let (fetched, spare, words) =
            (code.allocate(memory.fetches.len()), code.allocate(1), code.initial_memory.len());
        code.initial_memory.extend(memory.padded());
        Ram { words, fetched, spare }
    };
    let memories = netlist.memories.values().map(store_memory).collect();
    input_bytes.spread_inputs(code);
    let (body, after) = (code.builder.create_block(), code.builder.create_block());
    let [instant, half] = [(); 2].map(|()| code.builder.append_block_param(body, I64));
    let first = [code.constant(0).into(), code.load(code.memory, current_half).into()];
    code.builder.ins().jump(body, &first);

    code.builder.switch_to_block(body);
    let other_half = code.builder.ins().bxor_imm_u(half, 8 * registers as i64);
    let offset = code.builder.ins().ishl_imm_u(instant, 3);
    let bases = [(code.memory, half), (code.memory, other_half), (code.inputs, offset), (code.outputs, offset)];
    let [state, next_state, input_words, output_words] =
        bases.map(|(base, offset)| code.builder.ins().iadd(base, offset));
    let bytes = code.builder.ins().iadd(code.memory, instant);
    let mut step = Step {
        code,
        netlist,
        layout,
        input_bytes,
        bytes,
        input_words,
        state,
        tables,
        memories,
        values: SecondaryMap::new(),
    };
    let (mut outputs_of, mut registers_of) =
        (SecondaryMap::<Net, Vec<_>>::new(), SecondaryMap::<Net, Vec<RegisterId>>::new());
    watched.iter().for_each(|&(net, channel)| outputs_of[net].push(channel));
    netlist.registers.iter().for_each(|(id, register)| registers_of[register.next].push(id));
    for net in netlist.nodes.keys() {
        step.values[net] = step.compute(net);
        for id in &registers_of[net] {
            let value = step.value(net);
            step.code.store(next_state, id.index(), value);
        }
        for channel in &outputs_of[net] {
            let value = step.value(net);
            match channel.width {
                1 => output_bytes.write(step.code, bytes, *channel, value),
                _ => step.code.store(output_words, channel.offset, value),
            }
        }
    }
    netlist.memories.iter().for_each(|(id, memory)| step.clock(step.memories[id], memory));
    let following = code.builder.ins().iadd_imm_u(instant, 1);
    let goes_on = code.builder.ins().icmp(IntCC::UnsignedLessThan, following, code.length);
    code.builder.ins().brif(goes_on, body, &[following.into(), other_half.into()], after, []);

    code.builder.switch_to_block(after);
    code.store(code.memory, current_half, other_half);
    output_bytes.gather_outputs(code);
    kept_from
}

impl Step<'_, '_> {
    fn ins(&mut self) -> impl InstBuilder<'_> {
        self.code.builder.ins()
    }

    fn value(&mut self, net: Net) -> Value {
        match (self.values[net], self.netlist[net].cell) {
            (Some(value), _) => value,
            (_, Cell::Register(id)) => self.code.load(self.state, id.index()),
            (_, Cell::Input(pin)) => match self.layout.inputs.channel(pin) {
                Some(channel) if channel.width == 1 => self.input_bytes.read(self.code, self.bytes, channel),
                channel => self.code.load(self.input_words, channel.map_or(0, |channel| channel.offset)),
            },
            (_, Cell::Not(inner)) => {
                let value = deep(|| self.value(inner));
                self.ins().bnot(value)
            }
            _ => self.code.constant(self.netlist.constant(net).unwrap_or(0)),
        }
    }

    fn cut(&mut self, value: Value, width: u32) -> Value {
        if width == 64 { value } else { self.ins().band_imm_u(value, mask(width) as i64) }
    }

    /// A net as a 64-bit number.
    fn number(&mut self, net: Net, signed: bool) -> Value {
        let (value, width) = (self.value(net), self.netlist[net].width);
        if !signed {
            return if width == 1 { self.cut(value, 1) } else { value };
        }
        let raised = self.ins().ishl_imm_u(value, i64::from(64 - width));
        self.ins().sshr_imm_u(raised, i64::from(64 - width))
    }

    /// The machine's address of word `index`, counted from the start of the memory.
    fn place_of(&mut self, index: Value) -> Value {
        let (offset, memory) = (self.ins().ishl_imm_u(index, 3), self.code.memory);
        self.ins().iadd(memory, offset)
    }

    fn word_at(&mut self, first: usize, index: Net) -> Value {
        let index = self.number(index, false);
        let place = self.place_of(index);
        self.code.load(place, first)
    }

    /// Ends an instant with no branch, which random enables would mispredict.
    fn clock(&mut self, ram: Ram, memory: &Memory) {
        for (slot, port) in (ram.fetched..).zip(&memory.fetches) {
            let (enable, word) = (self.number(port.enable, false), self.word_at(ram.words, port.address));
            let held = self.code.load(self.code.memory, slot);
            let next = self.ins().select(enable, word, held);
            self.code.store(self.code.memory, slot, next);
        }
        for port in &memory.writes {
            let [enable, address, data] = [port.enable, port.address, port.data].map(|net| self.number(net, false));
            let (word, spare) =
                (self.ins().iadd_imm_u(address, ram.words as i64), self.code.constant(ram.spare as u64));
            let index = self.ins().select(enable, word, spare);
            let place = self.place_of(index);
            self.code.store(place, 0, data);
        }
    }

    fn compute(&mut self, net: Net) -> Option<Value> {
        let width = self.netlist[net].width;
        let unclean = match self.netlist[net].cell {
            Cell::Binary(op, a, b) if op.is_bitwise() => {
                let (a, b) = (self.value(a), self.value(b));
                return Some(match op {
                    Operator::And => self.ins().band(a, b),
                    Operator::Or => self.ins().bor(a, b),
                    _ => self.ins().bxor(a, b),
                });
            }
            Cell::Mux(select, then, otherwise) => {
                let (select, then, otherwise) = (self.number(select, false), self.value(then), self.value(otherwise));
                return Some(self.ins().select(select, then, otherwise));
            }
            Cell::Lookup(table, index) => return Some(self.word_at(self.tables[table], index)),
            Cell::Read(memory, address) => return Some(self.word_at(self.memories[memory].words, address)),
            Cell::Fetched(memory, port) => {
                return Some(self.code.load(self.code.memory, self.memories[memory].fetched + port as usize));
            }
            Cell::ZeroExtend(a) => return Some(self.number(a, false)),
            Cell::SignExtend(a) => self.number(a, true),
            Cell::Not(a) if width > 1 => {
                let value = self.value(a);
                self.ins().bnot(value)
            }
            Cell::Slice(a, low) => {
                let value = self.value(a);
                self.ins().ushr_imm_u(value, i64::from(low))
            }
            Cell::Binary(op, a, b) => self.operate(op, a, b),
            _ => return None,
        };
        Some(if width == 1 { unclean } else { self.cut(unclean, width) })
    }

    fn operate(&mut self, op: Operator, left: Net, right: Net) -> Value {
        let (a, b) = (self.number(left, op.is_signed()), self.number(right, op.is_signed() && !op.is_shift()));
        let mut compare = |condition| {
            let holds = self.ins().icmp(condition, a, b);
            self.ins().uextend(I64, holds)
        };
        match op {
            Operator::Equal => compare(IntCC::Equal),
            Operator::Less => compare(IntCC::UnsignedLessThan),
            Operator::LessSigned => compare(IntCC::SignedLessThan),
            Operator::Add => self.ins().iadd(a, b),
            Operator::Subtract => self.ins().isub(a, b),
            Operator::Multiply => self.ins().imul(a, b),
            Operator::Concat => {
                let low_width = self.netlist[right].width;
                let high = self.ins().ishl_imm_u(a, i64::from(low_width));
                self.ins().bor(high, b)
            }
            _ if op.is_shift() => {
                let is_all_out = self.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, b, 63);
                let (shifted, all_out) = match op {
                    Operator::ShiftLeft => (self.ins().ishl(a, b), self.code.constant(0)),
                    Operator::ShiftRight => (self.ins().ushr(a, b), self.code.constant(0)),
                    _ => (self.ins().sshr(a, b), self.ins().sshr_imm_u(a, 63)),
                };
                self.ins().select(is_all_out, all_out, shifted)
            }
            _ => self.divide(op, a, b),
        }
    }

    /// The machine traps on a divisor of 0, and may on one of -1. For those, a quotient is the product instead.
    fn divide(&mut self, op: Operator, a: Value, b: Value) -> Value {
        let raised = self.ins().iadd_imm_u(b, i64::from(op.is_signed()));
        let is_special = self.ins().icmp_imm_u(IntCC::UnsignedLessThanOrEqual, raised, i64::from(op.is_signed()));
        let (one, product) = (self.code.constant(1), self.ins().imul(a, b));
        let divisor = self.ins().select(is_special, one, b);
        let ordinary = if op.is_signed() { self.ins().sdiv(a, divisor) } else { self.ins().udiv(a, divisor) };
        let quotient = self.ins().select(is_special, product, ordinary);
        if op.unsigned() == Operator::Divide {
            return quotient;
        }
        let whole = self.ins().imul(quotient, b);
        self.ins().isub(a, whole)
    }
}
