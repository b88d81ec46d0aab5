//! A function that Cranelift compiles, and the call of it.
#![allow(unsafe_code)]

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, Endianness, InstBuilder, MemFlagsData, Value};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};

use crate::sim::{BLOCK, Frame, Layout};

type Entry = unsafe extern "C" fn(
    inputs: *const u64,
    outputs: *mut u64,
    memory: *mut u64,
    table: *const u64,
    first: u64,
    length: u64,
) -> u64;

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
    /// Owns the code; `None` only while it is being freed.
    module: Option<JITModule>,
    entry: Entry,
    /// The words of inputs, of outputs and of memory that the code was compiled for.
    sizes: [usize; 3],
    reads_table: bool,
}

fn module_for_this_machine() -> Option<JITModule> {
    // The netlist is optimised already, and the order of its cells keeps few values live.
    let mut flags = settings::builder();
    let verify = if cfg!(debug_assertions) { "true" } else { "false" };
    for (name, value) in [
        ("opt_level", "none"),
        ("enable_verifier", verify),
        ("is_pic", "false"),
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
    ] {
        flags.set(name, value).ok()?;
    }
    let isa = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
    let is_suitable = isa.pointer_type() == I64 && isa.endianness() == Endianness::Little;
    is_suitable.then(|| JITModule::new(JITBuilder::with_isa(isa, default_libcall_names())))
}

impl Native {
    /// `generate` writes the body, with its returns. The memory starts with `words` words.
    pub fn compile<T>(
        layout: &Layout,
        words: usize,
        reads_table: bool,
        generate: impl FnOnce(&mut Code) -> T,
    ) -> Option<(Self, T)> {
        let mut module = module_for_this_machine()?;
        let (mut context, mut scratch) = (module.make_context(), FunctionBuilderContext::new());
        context.func.signature.params = vec![AbiParam::new(I64); 6];
        context.func.signature.returns = vec![AbiParam::new(I64)];
        let mut builder = FunctionBuilder::new(&mut context.func, &mut scratch);
        let start = builder.create_block();
        builder.append_block_params_for_function_params(start);
        builder.switch_to_block(start);
        let [inputs, outputs, memory, table, first, length] = std::array::from_fn(|at| builder.block_params(start)[at]);
        let mut code = Code { builder, inputs, outputs, memory, table, first, length, words };
        let made = generate(&mut code);
        let Code { mut builder, words, .. } = code;
        builder.seal_all_blocks();
        builder.finalize(module.target_config());

        let function = module.declare_anonymous_function(&context.func.signature).ok()?;
        module.define_function(function, &mut context).ok()?;
        module.finalize_definitions().ok()?;
        // SAFETY: the function was declared above with these parameters, in the host's calling convention.
        let entry = unsafe { std::mem::transmute::<*const u8, Entry>(module.get_finalized_function(function)) };
        let sizes = [layout.inputs.words, layout.outputs.words, words];
        Some((Self { module: Some(module), entry, sizes, reads_table }, made))
    }

    pub fn memory_words(&self) -> usize {
        self.sizes[2]
    }

    /// Runs the frame's block from the instant `first`, and gives the instant that it stopped before.
    pub fn call(&self, frame: &mut Frame, memory: &mut [u64], table: &[u64], first: usize) -> usize {
        let (inputs, outputs, length) = (&frame.inputs.0, &mut frame.outputs.0, frame.length);
        assert!([inputs.len(), outputs.len(), memory.len()] == self.sizes && first < length && length <= BLOCK);
        assert!(!self.reads_table || table.len() == ROW + (ROW << (64 - table[0])));
        let (outputs, memory) = (outputs.as_mut_ptr(), memory.as_mut_ptr());
        // SAFETY: the code touches only the channels of the layout, the words of `memory` that were allocated for it (a
        // table of constants or a memory has one for every address), and the rows of `table`. Their sizes are checked above.
        unsafe { (self.entry)(inputs.as_ptr(), outputs, memory, table.as_ptr(), first as u64, length as u64) as usize }
    }
}

impl Drop for Native {
    fn drop(&mut self) {
        if let Some(module) = self.module.take() {
            // SAFETY: the only pointer into the code is `entry`, which goes with `self`.
            unsafe { module.free_memory() };
        }
    }
}
