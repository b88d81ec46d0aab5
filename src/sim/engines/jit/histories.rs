//! A frame keeps a one-bit channel as a word, with a bit for each instant. The code for an instant is shorter if each
//! instant has a byte, whose lowest bit counts, so channels are spread before a block and gathered after it.

use std::collections::BTreeMap;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};

use super::Code;
use crate::sim::{BLOCK, Channel};

const WORDS: usize = BLOCK / 8;
const LOWEST_OF_EACH_BYTE: u64 = 0x0101_0101_0101_0101;
const NTH_OF_NTH_BYTE: u64 = 0x8040_2010_0804_0201;
const LOW_SEVEN_OF_EACH_BYTE: u64 = 0x7f7f_7f7f_7f7f_7f7f;
/// Multiplying by this moves the lowest bit of byte n to bit n of the top byte.
const GATHER: u64 = 0x0102_0408_1020_4080;

/// Where in the memory the bytes of each one-bit channel of a side are.
pub struct Bytes {
    /// By the channel's offset.
    first_word: BTreeMap<usize, usize>,
}

impl Bytes {
    pub fn allocate(code: &mut Code, channels: impl Iterator<Item = Channel>) -> Self {
        let channels: Vec<usize> = channels.filter(|it| it.width == 1).map(|it| it.offset).collect();
        // The word after the last is there because a byte is read as the low end of a word.
        let start = code.allocate(WORDS * channels.len() + 1);
        Self { first_word: channels.into_iter().zip((start..).step_by(WORDS)).collect() }
    }

    /// `at` is the address of the memory, plus the instant.
    pub fn read(&self, code: &mut Code, at: Value, channel: Channel) -> Value {
        code.builder.ins().load(I64, unaligned(), at, 8 * self.first_word[&channel.offset] as i32)
    }

    pub fn write(&self, code: &mut Code, at: Value, channel: Channel, value: Value) {
        code.builder.ins().istore8(unaligned(), value, at, 8 * self.first_word[&channel.offset] as i32);
    }

    pub fn spread_inputs(&self, code: &mut Code) {
        for_each_eighth(code, code.inputs, |code, levels, words| {
            let [copy, pick, raise] =
                [LOWEST_OF_EACH_BYTE, NTH_OF_NTH_BYTE, LOW_SEVEN_OF_EACH_BYTE].map(|it| code.constant(it));
            for (&channel, &first_word) in &self.first_word {
                let eight = code.builder.ins().uload8(I64, unaligned(), levels, 8 * channel as i32);
                let copies = code.builder.ins().imul(eight, copy);
                let picked = code.builder.ins().band(copies, pick);
                let highest = code.builder.ins().iadd(picked, raise);
                let lowest = code.builder.ins().ushr_imm_u(highest, 7);
                code.store(words, first_word, lowest);
            }
        });
    }

    pub fn gather_outputs(&self, code: &mut Code) {
        for_each_eighth(code, code.outputs, |code, levels, words| {
            let [clean, gather] = [LOWEST_OF_EACH_BYTE, GATHER].map(|it| code.constant(it));
            for (&channel, &first_word) in &self.first_word {
                let bytes = code.load(words, first_word);
                let bits = code.builder.ins().band(bytes, clean);
                let at_top = code.builder.ins().imul(bits, gather);
                let eight = code.builder.ins().ushr_imm_u(at_top, 56);
                code.builder.ins().istore8(unaligned(), eight, levels, 8 * channel as i32);
            }
        });
    }
}

fn unaligned() -> MemFlagsData {
    MemFlagsData::new().with_notrap()
}

/// A loop over eight instants at a time. `body` gets `side` moved on by a byte each time, and the memory by a word.
fn for_each_eighth(code: &mut Code, side: Value, body: impl FnOnce(&mut Code, Value, Value)) {
    let (head, after) = (code.builder.create_block(), code.builder.create_block());
    let (index, zero) = (code.builder.append_block_param(head, I64), code.constant(0));
    code.builder.ins().jump(head, &[zero.into()]);
    code.builder.switch_to_block(head);
    let offset = code.builder.ins().ishl_imm_u(index, 3);
    let (levels, words) = (code.builder.ins().iadd(side, index), code.builder.ins().iadd(code.memory, offset));
    body(code, levels, words);
    let next = code.builder.ins().iadd_imm_u(index, 1);
    let goes_on = code.builder.ins().icmp_imm_u(IntCC::UnsignedLessThan, next, WORDS as i64);
    code.builder.ins().brif(goes_on, head, &[next.into()], after, []);
    code.builder.switch_to_block(after);
}
