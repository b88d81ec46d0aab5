//! Looks the control up instead of computing it.
//!
//! A controller has many gates and few states, and in each state only a few inputs and conditions matter. So a hash
//! table is filled as the run goes. The key is the state with those bits, and the row has the next state, the one-bit
//! outputs, and what the data path needs to know. Native code computes only the words. At a key that is not in its
//! place it returns, and is called again once the row is there.

mod split;
mod table;
mod transpose;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

use self::split::Split;
use self::table::{MULTIPLIER, Table};
use super::cells::Step;
use super::native::{Code, Native, ROW};
use super::stepwise::{Design, Instants};
use crate::base::support::{EntityRef, mask};
use crate::hardware::netlist::{Net, Netlist};
use crate::sim::{BLOCK, Frame};

/// Filling a row costs about as much as computing every gate for this many instants.
const INSTANTS_PER_ROW: u64 = 32;
/// Rows come thick at first. It may fill as many as take this many cells to compute, before it must have paid.
const CELLS_ON_CREDIT: u64 = 20_000_000;
/// A table that is larger than the cache is slower than a few gates.
const ROWS_IN_CACHE: u64 = 8_000;
const MORE_ROWS_PER_CELL: u64 = 64;

/// Words of the memory.
#[derive(Clone, Copy)]
struct Places {
    /// For each instant its one-bit inputs, and its one-bit outputs.
    inputs: usize,
    outputs: usize,
    /// The state of the control, as a row gives it.
    state: usize,
    /// The key that was missed.
    key: usize,
}

pub struct Tabled {
    pub native: Native,
    places: Places,
    table: Table,
    instants: u64,
}

impl Tabled {
    /// `None` if the design has too little control, or too many conditions or outputs.
    pub fn new(design: Design) -> Option<Self> {
        let split = Split::new(design.netlist, design.layout)?;
        let words = design.storage.initial.len();
        let (native, places) = Native::compile(design.layout, words, true, |code| generate(code, design, &split))?;
        Some(Self { native, places, table: Table::new(design.netlist, split), instants: 0 })
    }

    pub fn reset(&self, memory: &mut [u64]) {
        memory[self.places.state] = self.table.initial_state;
    }

    pub fn pays(&self) -> bool {
        let cells = self.table.split.cells.len() as u64;
        let paid_for = CELLS_ON_CREDIT / (100 + cells) + self.instants / INSTANTS_PER_ROW;
        self.table.rows() <= paid_for.min(ROWS_IN_CACHE + MORE_ROWS_PER_CELL * cells)
    }

    /// The index and the value of each register that the table keeps.
    pub fn registers(&self, memory: &[u64]) -> impl Iterator<Item = (usize, u64)> {
        let values = self.table.registers(memory[self.places.state]).iter();
        self.table.split.registers.iter().zip(values).map(|(&(id, _), &value)| (id.index(), value.into()))
    }

    pub fn run_block(&mut self, netlist: &Netlist, frame: &mut Frame, memory: &mut [u64]) {
        let Places { inputs, outputs, key, .. } = self.places;
        transpose::to_instants(&frame.inputs.0, &self.table.split.inputs, &mut memory[inputs..][..BLOCK]);
        let mut instant = self.native.call(frame, memory, &self.table.words, 0);
        while instant < frame.length {
            self.table.put_in_place(memory[key], netlist);
            instant = self.native.call(frame, memory, &self.table.words, instant);
        }
        transpose::to_channels(&memory[outputs..][..BLOCK], &self.table.split.bit_channels, &mut frame.outputs.0);
        self.instants += frame.length as u64;
    }
}

/// Sets the bit `place` of `word`, which is 0, to a net.
fn with_bit(step: &mut Step, word: Value, net: Net, place: usize) -> Value {
    let bit = step.number(net, false);
    let placed = step.code.builder.ins().ishl_imm_u(bit, place as i64);
    step.code.builder.ins().bor(word, placed)
}

fn generate(code: &mut Code, design: Design, split: &Split) -> Places {
    let [inputs, outputs, state, key] = [BLOCK, BLOCK, 1, 1].map(|words| code.allocate(words));
    let places = Places { inputs, outputs, state, key };
    let first_state = code.load(code.memory, places.state);
    let none = code.constant(0);
    let instants = Instants::begin(code, design, &[first_state, none]);
    let of_instant = code.builder.ins().iadd(code.memory, instants.offset);
    let mut step = instants.step(code, design);

    let mut conditions = step.code.load(of_instant, places.inputs);
    for (place, &net) in (0..).zip(&split.conditions[..split.inputs.len()]) {
        step.fields[net] = Some((conditions, place));
    }
    for net in split.early.iter_ones().map(Net::new) {
        step.values[net] = step.compute(net);
    }
    let mut steady = step.code.constant(0);
    for (place, &net) in split.conditions.iter().enumerate().skip(split.inputs.len()) {
        let word = if split::is_steady(design.netlist, net) { &mut steady } else { &mut conditions };
        *word = with_bit(&mut step, *word, net, place);
    }
    let steady = predicted(step.code, steady, instants.carried[1]);
    conditions = step.code.builder.ins().bor(conditions, steady);

    let row = look_up(step.code, design, &instants, conditions, places);
    let [next_state, mut bits, exports] = [1, 2, 3].map(|column| step.code.load(row, ROW + column));
    split.exports.iter().for_each(|&(net, low)| step.fields[net] = Some((exports, low)));
    let (nets, registers) = (split.late.iter_ones().map(Net::new), split.computed_registers.iter().copied());
    let (own_bits, words): (Vec<_>, Vec<_>) = split.computed_outputs.iter().partition(|output| output.1.width == 1);
    instants.compute(&mut step, nets, registers, &words, |_, _| {});
    for (place, &(net, _)) in (split.shown.len()..).zip(&own_bits) {
        bits = with_bit(&mut step, bits, net, place);
    }
    code.store(of_instant, places.outputs, bits);
    instants.end(code, design, &[next_state, steady]);
    code.store(code.memory, places.state, next_state);
    code.builder.ins().return_(&[code.length]);
    places
}

/// `value`, by way of a branch on whether it is still `last`. The processor guesses that it is, and so can look the next
/// row up before the counters that `value` comes from are ready.
fn predicted(code: &mut Code, value: Value, last: Value) -> Value {
    let [changed, joined] = [(); 2].map(|()| code.builder.create_block());
    let result = code.builder.append_block_param(joined, I64);
    let is_same = code.builder.ins().icmp(IntCC::Equal, value, last);
    code.builder.ins().brif(is_same, joined, &[last.into()], changed, []);
    code.builder.set_cold_block(changed);
    code.builder.switch_to_block(changed);
    code.builder.ins().jump(joined, &[value.into()]);
    code.builder.switch_to_block(joined);
    result
}

/// Gives the address of the row, less the head of the table. If another is in its place, the code returns.
fn look_up(code: &mut Code, design: Design, instants: &Instants, conditions: Value, places: Places) -> Value {
    let (state, shift) = (instants.carried[0], code.load(code.table, 0));
    let filled = code.builder.ins().bor_imm_u(conditions, !mask(split::MOST_CONDITIONS as u32) as i64);
    let key = code.builder.ins().band(state, filled);
    let hash = code.builder.ins().imul_imm_u(key, MULTIPLIER as i64);
    let number = code.builder.ins().ushr(hash, shift);
    let offset = code.builder.ins().ishl_imm_u(number, i64::from((8 * ROW).ilog2()));
    let row = code.builder.ins().iadd(code.table, offset);
    let found = code.load(row, ROW);
    let (is_there, [hit, miss]) =
        (code.builder.ins().icmp(IntCC::Equal, found, key), [(); 2].map(|()| code.builder.create_block()));
    code.builder.ins().brif(is_there, hit, [], miss, []);

    code.builder.set_cold_block(miss);
    code.builder.switch_to_block(miss);
    for (word, value) in [(places.key, key), (places.state, state), (design.storage.half, instants.half)] {
        code.store(code.memory, word, value);
    }
    code.builder.ins().return_(&[instants.instant]);
    code.builder.switch_to_block(hit);
    row
}
