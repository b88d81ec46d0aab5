//! The native function that runs a block of instants, and the call of it.
#![allow(unsafe_code)]

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use cranelift_frontend::FunctionBuilder;

use crate::sim::native::Function;
use crate::sim::{BLOCK, Frame, Layout};

/// The function under construction, with its parameters.
pub struct Code<'a> {
    pub builder: FunctionBuilder<'a>,
    pub inputs: Value,
    pub outputs: Value,
    pub memory: Value,
    /// Its first word says how far a hash must be shifted right, to be the number of a row. The rows follow that.
    pub table: Value,
    /// The instant of the block to begin with, and the one to stop before.
    pub first: Value,
    pub length: Value,
    /// How many words the memory has.
    words: usize,
}

/// The words in a row of a table, and in its head.
pub const ROW: usize = 4;

impl Code<'_> {
    pub fn load(&mut self, base: Value, word: usize) -> Value {
        self.builder.ins().load(I64, MemFlagsData::trusted(), base, 8 * word as i32)
    }

    pub fn store(&mut self, base: Value, word: usize, value: Value) {
        self.builder.ins().store(MemFlagsData::trusted(), value, base, 8 * word as i32);
    }

    pub fn constant(&mut self, value: u64) -> Value {
        self.builder.ins().iconst(I64, value as i64)
    }

    /// Adds words to the memory, and gives the first.
    pub fn allocate(&mut self, words: usize) -> usize {
        self.words += words;
        self.words - words
    }
}

pub struct Native {
    function: Function,
    /// The words of inputs, of outputs and of memory that the code was compiled for.
    sizes: [usize; 3],
    reads_table: bool,
}

impl Native {
    /// `generate` writes the body, with its returns. The memory starts with `words` words.
    pub fn compile<T>(
        layout: &Layout,
        words: usize,
        reads_table: bool,
        generate: impl FnOnce(&mut Code) -> T,
    ) -> Option<(Self, T)> {
        let (function, (made, words)) =
            Function::compile(|builder, [inputs, outputs, memory, table, first, length]| {
                let mut code = Code { builder, inputs, outputs, memory, table, first, length, words };
                let made = generate(&mut code);
                (code.builder, (made, code.words))
            })?;
        let sizes = [layout.inputs.words, layout.outputs.words, words];
        Some((Self { function, sizes, reads_table }, made))
    }

    pub fn memory_words(&self) -> usize {
        self.sizes[2]
    }

    /// Runs the frame's block from the instant `first`, and gives the instant that it stopped before.
    pub fn call(&self, frame: &mut Frame, memory: &mut [u64], table: &[u64], first: usize) -> usize {
        let (inputs, outputs, length) = (&frame.inputs.0, &mut frame.outputs.0, frame.length);
        assert!([inputs.len(), outputs.len(), memory.len()] == self.sizes && first < length && length <= BLOCK);
        assert!(!self.reads_table || table.len() == ROW + (ROW << (64 - table[0])));
        let [inputs, table] = [inputs.as_ptr(), table.as_ptr()].map(|words| words as u64);
        let [outputs, memory] = [outputs.as_mut_ptr(), memory.as_mut_ptr()].map(|words| words as u64);
        // SAFETY: the code touches only the channels of the layout, the words of `memory` that were allocated for it (a
        // table of constants or a memory has one for every address), and the rows of `table`. Their sizes are checked above.
        unsafe { self.function.call([inputs, outputs, memory, table, first as u64, length as u64]) as usize }
    }
}
