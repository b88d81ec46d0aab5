//! The code for the cells of one instant, with a machine instruction for each word operator.
//!
//! A single bit is the lowest of its register, and those above it are left unspecified; a word is kept clean.

use std::collections::VecDeque;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::histories::Histories;
use super::native::Code;
use super::storage::{Ram, Storage};
use crate::base::support::{EntityRef, SecondaryMap, deep, mask};
use crate::hardware::netlist::{Cell, Memory, Net, Netlist, Operator};
use crate::sim::Layout;

pub struct Step<'a, 'b> {
    pub code: &'a mut Code<'b>,
    pub netlist: &'a Netlist,
    pub layout: &'a Layout,
    pub storage: &'a Storage,
    /// If there are any, they have the one-bit inputs and registers. With them, the memory moved on to this instant.
    pub histories: Option<(&'a Histories, Value)>,
    /// The last few that were read from there, which are likely to be in the machine's registers still.
    pub recent: VecDeque<(Net, Value)>,
    /// The inputs, moved on by a word for each instant.
    pub input_words: Value,
    /// The half of the registers to read.
    pub state: Value,
    /// Sources and inverses are not kept, but made again where they are used: that is cheaper than a spill.
    pub values: SecondaryMap<Net, Option<Value>>,
    /// The nets that are some bits of a word, from the given one upward. They too are taken out at each use.
    pub fields: SecondaryMap<Net, Option<(Value, u32)>>,
}

impl Step<'_, '_> {
    fn ins(&mut self) -> impl InstBuilder<'_> {
        self.code.builder.ins()
    }

    pub fn value(&mut self, net: Net) -> Value {
        let width = self.netlist[net].width;
        match (self.values[net], self.fields[net], self.netlist[net].cell) {
            (Some(value), ..) => value,
            (_, Some((word, low)), _) => {
                let lowered = self.ins().ushr_imm_u(word, i64::from(low));
                if width == 1 { lowered } else { self.cut(lowered, width) }
            }
            (.., Cell::Register(_) | Cell::Input(_)) if width == 1 && self.histories.is_some() => self.recall(net),
            (.., Cell::Register(id)) => self.code.load(self.state, id.index()),
            (.., Cell::Input(pin)) => {
                let channel = self.layout.inputs.channel(pin).expect("an input has a channel");
                self.code.load(self.input_words, channel.offset)
            }
            (.., Cell::Not(inner)) => {
                let value = deep(|| self.value(inner));
                self.ins().bnot(value)
            }
            _ => self.code.constant(self.netlist.constant(net).expect("any other cell is computed before it is read")),
        }
    }

    fn recall(&mut self, net: Net) -> Value {
        const REMEMBERED: usize = 5;
        let (histories, at) = self.histories.expect("there are histories");
        let known = self.recent.iter().find(|recent| recent.0 == net).map(|recent| recent.1);
        known.unwrap_or_else(|| {
            let value = histories.read(self.code, at, net);
            self.recent.push_front((net, value));
            self.recent.truncate(REMEMBERED);
            value
        })
    }

    /// A word that is zero exactly if the bit is.
    fn truth(&mut self, net: Net) -> Value {
        let (word, place) = self.fields[net].unwrap_or_else(|| (self.value(net), 0));
        self.ins().band_imm_u(word, 1 << place)
    }

    fn cut(&mut self, value: Value, width: u32) -> Value {
        if width == 64 { value } else { self.ins().band_imm_u(value, mask(width) as i64) }
    }

    /// A net as a 64-bit number.
    pub fn number(&mut self, net: Net, signed: bool) -> Value {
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
    pub fn clock(&mut self, ram: Ram, memory: &Memory) {
        for (slot, port) in (ram.fetched..).zip(&memory.fetches) {
            let (enable, word) = (self.truth(port.enable), self.word_at(ram.words, port.address));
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

    /// `None` for what is made where it is used.
    pub fn compute(&mut self, net: Net) -> Option<Value> {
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
                let (select, then, otherwise) = (self.truth(select), self.value(then), self.value(otherwise));
                return Some(self.ins().select(select, then, otherwise));
            }
            Cell::Lookup(table, index) => return Some(self.word_at(self.storage.tables[table], index)),
            Cell::Read(memory, address) => return Some(self.word_at(self.storage.memories[memory].words, address)),
            Cell::Fetched(memory, port) => {
                return Some(self.code.load(self.code.memory, self.storage.memories[memory].fetched + port as usize));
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
