//! Native code, through Cranelift. One function holds the whole run: it asks for a block of inputs, computes its
//! instants, counts the outputs, and asks again.
#![allow(unsafe_code)]

mod bytes;
mod stepwise;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, Endianness, InstBuilder, MemFlagsData, Value};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};

use super::{Engine, Stop};
use crate::hardware::netlist::Netlist;
use crate::sim::{BLOCK, Frame, Layout};

/// What the native code and [`next_block`] share. The code reads the first three fields, by their offsets.
#[repr(C)]
struct Exchange<'a> {
    inputs: *const u64,
    outputs: *mut u64,
    counts: *mut u64,
    frame: &'a mut Frame,
    refill: &'a mut dyn FnMut(&mut Frame) -> bool,
    /// The words of inputs and of outputs that the code was compiled for.
    sizes: (usize, usize),
}

type Entry = unsafe extern "C" fn(exchange: *mut Exchange, memory: *mut u64);

/// Gives the length of the next block, or 0 to end the run.
extern "C" fn next_block(exchange: &mut Exchange) -> u64 {
    let frame = &mut *exchange.frame;
    if !(exchange.refill)(frame) {
        return 0;
    }
    let (inputs, outputs) = exchange.sizes;
    assert!((frame.inputs.0.len(), frame.outputs.0.len(), frame.counts.0.len()) == (inputs, outputs, outputs));
    assert!((1..=BLOCK).contains(&frame.length));
    (exchange.inputs, exchange.outputs) = (frame.inputs.0.as_ptr(), frame.outputs.0.as_mut_ptr());
    exchange.counts = frame.counts.0.as_mut_ptr();
    frame.length as u64
}

pub struct Jit {
    /// Owns the code; `None` only while it is being freed.
    module: Option<JITModule>,
    entry: Entry,
    /// The state, and working space.
    memory: Vec<u64>,
    initial_memory: Vec<u64>,
    /// The words from here on are those of tables and of the design's memories, which a reset leaves alone.
    kept_from: usize,
    sizes: (usize, usize),
}

/// The function under construction, at the point where a block has arrived.
struct Code<'a> {
    builder: FunctionBuilder<'a>,
    inputs: Value,
    outputs: Value,
    memory: Value,
    length: Value,
    /// What the memory holds at first; a generator allocates by adding to it.
    initial_memory: Vec<u64>,
}

impl Code<'_> {
    fn load(&mut self, base: Value, word: usize) -> Value {
        self.builder.ins().load(I64, MemFlagsData::trusted(), base, 8 * word as i32)
    }

    fn store(&mut self, base: Value, word: usize, value: Value) {
        self.builder.ins().store(MemFlagsData::trusted(), value, base, 8 * word as i32);
    }

    fn constant(&mut self, value: u64) -> Value {
        self.builder.ins().iconst(I64, value as i64)
    }

    /// Adds zeroed words to the memory, and gives the first.
    fn allocate(&mut self, words: usize) -> usize {
        let first = self.initial_memory.len();
        self.initial_memory.resize(first + words, 0);
        first
    }

    fn count_outputs(&mut self, layout: &Layout, counts: Value) {
        let whole = self.constant(BLOCK as u64);
        let missing = self.builder.ins().isub(whole, self.length);
        for channel in layout.counted() {
            let (levels, count) = (self.load(self.outputs, channel.offset), self.load(counts, channel.offset));
            let in_use = self.builder.ins().ishl(levels, missing);
            let ones = self.builder.ins().popcnt(in_use);
            let sum = self.builder.ins().iadd(count, ones);
            self.store(counts, channel.offset, sum);
        }
    }
}

impl Jit {
    pub fn new(netlist: &Netlist, layout: &Layout) -> Option<Self> {
        let mut flags = settings::builder();
        // The netlist is optimised already, and the order of its cells keeps few values live.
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
        let isa = cranelift_native::builder()
            .ok()?
            .finish(settings::Flags::new(flags))
            .ok()
            .filter(|isa| isa.pointer_type() == I64 && isa.endianness() == Endianness::Little)?;
        let mut module = JITModule::new(JITBuilder::with_isa(isa, default_libcall_names()));
        let (mut context, mut scratch) = (module.make_context(), FunctionBuilderContext::new());
        let mut callback = module.make_signature();
        (callback.params, callback.returns) = (vec![AbiParam::new(I64)], vec![AbiParam::new(I64)]);
        context.func.signature.params = vec![AbiParam::new(I64); 2];

        let mut builder = FunctionBuilder::new(&mut context.func, &mut scratch);
        let [start, ask, work, done] = [(); 4].map(|()| builder.create_block());
        builder.append_block_params_for_function_params(start);
        builder.switch_to_block(start);
        let (exchange, memory) = (builder.block_params(start)[0], builder.block_params(start)[1]);
        builder.ins().jump(ask, []);
        builder.switch_to_block(ask);
        let (callback, address) =
            (builder.import_signature(callback), builder.ins().iconst(I64, next_block as *const () as i64));
        let call = builder.ins().call_indirect(callback, address, &[exchange]);
        let length = builder.inst_results(call)[0];
        builder.ins().brif(length, work, [], done, []);
        builder.switch_to_block(work);
        let mut code =
            Code { builder, inputs: exchange, outputs: exchange, memory, length, initial_memory: Vec::new() };
        (code.inputs, code.outputs) = (code.load(exchange, 0), code.load(exchange, 1));
        let kept_from = stepwise::generate(&mut code, netlist, layout);
        let counts = code.load(exchange, 2);
        code.count_outputs(layout, counts);
        let Code { mut builder, initial_memory, .. } = code;
        builder.ins().jump(ask, []);
        builder.switch_to_block(done);
        builder.ins().return_(&[]);
        builder.seal_all_blocks();
        builder.finalize(module.target_config());

        let function = module.declare_anonymous_function(&context.func.signature).ok()?;
        module.define_function(function, &mut context).ok()?;
        module.finalize_definitions().ok()?;
        // SAFETY: the function was declared above with these two parameters, in the host's calling convention.
        let entry = unsafe { std::mem::transmute::<*const u8, Entry>(module.get_finalized_function(function)) };
        let sizes = (layout.inputs.words, layout.outputs.words);
        Some(Self { module: Some(module), entry, memory: initial_memory.clone(), initial_memory, kept_from, sizes })
    }
}

impl Engine for Jit {
    fn reset(&mut self) {
        self.memory[..self.kept_from].copy_from_slice(&self.initial_memory[..self.kept_from]);
    }

    fn power_up(&mut self) {
        self.memory.copy_from_slice(&self.initial_memory);
    }

    fn run_block(&mut self, frame: &mut Frame) -> Result<(), Box<Stop>> {
        let mut is_first = true;
        self.run(frame, &mut |_| std::mem::take(&mut is_first))
    }

    fn run(&mut self, frame: &mut Frame, refill: &mut dyn FnMut(&mut Frame) -> bool) -> Result<(), Box<Stop>> {
        let none = std::ptr::null_mut();
        let mut exchange = Exchange { inputs: none, outputs: none, counts: none, frame, refill, sizes: self.sizes };
        // SAFETY: the code touches only the words of `memory` that its generator allocated (a table or a memory has one for every address), and the channels of the
        // layout, in blocks whose size `next_block` has checked.
        unsafe { (self.entry)(&raw mut exchange, self.memory.as_mut_ptr()) };
        Ok(())
    }
}

impl Drop for Jit {
    fn drop(&mut self) {
        if let Some(module) = self.module.take() {
            // SAFETY: the only pointer into the code is `entry`, which goes with `self`.
            unsafe { module.free_memory() };
        }
    }
}
