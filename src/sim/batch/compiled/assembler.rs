//! Gives the operations registers, and encodes them. When none is free, the value that is needed last leaves its own.

use super::operations::{Logic, Operation, Operations, ValueId};
use crate::base::support::{PrimaryMap, SecondaryMap};

const REGISTERS: usize = 16;
/// `rdi` and `rsi`, which hold the first two arguments: this instant's bank, and the next one's.
const NOW: u8 = 7;
const NEXT: u8 = 6;
/// `vmovdqa`.
const LOAD: u8 = 0x6F;
const STORE: u8 = 0x7F;
/// `vzeroupper` and `ret`.
const EPILOGUE: [u8; 4] = [0xC5, 0xF8, 0x77, 0xC3];

/// `vpand`, `vpandn`, `vpor`, `vpxor` and `vpcmpeqd`.
fn opcode(logic: Logic) -> u8 {
    match logic {
        Logic::And => 0xDB,
        Logic::NotAnd => 0xDF,
        Logic::Or => 0xEB,
        Logic::Xor => 0xEF,
        Logic::Equal => 0x76,
    }
}

#[derive(Clone, Copy)]
enum Place {
    Register(u8),
    Slot { bank: u8, slot: usize },
}

struct Assembler<'a> {
    operations: &'a Operations,
    slot_bytes: usize,
    code: Vec<u8>,
    registers: [Option<ValueId>; REGISTERS],
    slots: PrimaryMap<ValueId, Option<usize>>,
    free_slots: Vec<usize>,
    bank_length: usize,
    /// The operations that will read each value, the next one last.
    uses: SecondaryMap<ValueId, Vec<usize>>,
}

/// The code, and the length that it needs of a bank.
pub fn assemble(operations: &Operations, slot_bytes: usize) -> (Vec<u8>, usize) {
    let (code, registers, free_slots, uses) = Default::default();
    let (slots, bank_length) = (operations.slots.clone(), operations.first_free_slot);
    let mut assembler = Assembler { operations, slot_bytes, code, registers, slots, free_slots, bank_length, uses };
    for (index, operation) in operations.list.iter().enumerate().rev() {
        match *operation {
            Operation::Compute(_, _, operands) => operands.into_iter().for_each(|it| assembler.uses[it].push(index)),
            Operation::Store(value, _) => assembler.uses[value].push(index),
        }
    }
    operations.list.iter().for_each(|&operation| assembler.operation(operation));
    assembler.code.extend(EPILOGUE);
    (assembler.code, assembler.bank_length)
}

impl Assembler<'_> {
    fn operation(&mut self, operation: Operation) {
        match operation {
            Operation::Store(value, slot) => {
                let register = self.load(value);
                self.encode(STORE, register, 0, Place::Slot { bank: NEXT, slot });
                self.consume(value);
            }
            Operation::Compute(result, logic, [mut first, mut second]) => {
                // Only the second operand may be in memory.
                if logic != Logic::NotAnd && self.register_of(first).is_none() {
                    (first, second) = (second, first);
                }
                let (register, place) = (self.load(first), self.place_of(second));
                // The target is found before the operands are given up, or a spill might overwrite the second's slot.
                let dying = [first, second]
                    .into_iter()
                    .filter(|&it| self.uses[it].len() == 1)
                    .find_map(|it| self.register_of(it));
                let target = dying.unwrap_or_else(|| self.vacate());
                self.encode(opcode(logic), target, register, place);
                [first, second].into_iter().for_each(|operand| self.consume(operand));
                self.registers[usize::from(target)] = Some(result);
            }
        }
    }

    fn register_of(&self, value: ValueId) -> Option<u8> {
        self.registers.iter().position(|&held| held == Some(value)).map(|register| register as u8)
    }

    fn place_of(&self, value: ValueId) -> Place {
        let in_memory = || Place::Slot { bank: NOW, slot: self.slots[value].expect("a live value is somewhere") };
        self.register_of(value).map_or_else(in_memory, Place::Register)
    }

    fn load(&mut self, value: ValueId) -> u8 {
        self.register_of(value).unwrap_or_else(|| {
            let (place, register) = (self.place_of(value), self.vacate());
            self.encode(LOAD, register, 0, place);
            self.registers[usize::from(register)] = Some(value);
            register
        })
    }

    /// Frees a register, and gives it.
    fn vacate(&mut self) -> u8 {
        let next_use = |&register: &usize| {
            self.registers[register].and_then(|it| self.uses[it].last().copied()).unwrap_or(usize::MAX)
        };
        let register = (0..REGISTERS).max_by_key(next_use).expect("there are registers");
        if let Some(value) = self.registers[register].take().filter(|&value| self.slots[value].is_none()) {
            let slot = self.free_slots.pop().unwrap_or(self.bank_length);
            self.bank_length = self.bank_length.max(slot + 1);
            self.slots[value] = Some(slot);
            self.encode(STORE, register as u8, 0, Place::Slot { bank: NOW, slot });
        }
        register as u8
    }

    /// Notes a use of a value. After the last, its register is free, and so is its slot unless it came with one.
    fn consume(&mut self, value: ValueId) {
        self.uses[value].pop();
        if self.uses[value].is_empty() {
            self.registers.iter_mut().for_each(|held| *held = held.filter(|&held| held != value));
            self.free_slots.extend(self.slots[value].filter(|_| self.operations.slots[value].is_none()));
        }
    }

    /// `VEX.256.66.0F opcode /r`, with the prefix of three bytes. A move has no `first` operand, and takes 0 for it.
    fn encode(&mut self, opcode: u8, register: u8, first: u8, place: Place) {
        let (mode, base) = match place {
            Place::Register(other) => (0b11, other),
            Place::Slot { bank, .. } => (0b10, bank),
        };
        // The prefix has the high bits of `register` and `base`, and all of `first`, inverted.
        let high_bits = !(register >> 3 << 7 | base >> 3 << 5) & 0b1110_0000;
        let (map_0f, wide_66) = (0b0_0001, 0b101);
        self.code.extend([0xC4, high_bits | map_0f, (!first & 0xF) << 3 | wide_66, opcode]);
        self.code.push(mode << 6 | (register & 7) << 3 | base & 7);
        if let Place::Slot { slot, .. } = place {
            self.code.extend(i32::try_from(slot * self.slot_bytes).expect("a compiled bank is small").to_le_bytes());
        }
    }
}
