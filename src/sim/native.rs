//! A function in native code.
#![allow(unsafe_code)]

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, Endianness, Value};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, default_libcall_names};

const PARAMETERS: usize = 6;
const CODE_ALIGNMENT: u64 = 64;

type Entry = unsafe extern "C" fn(u64, u64, u64, u64, u64, u64) -> u64;

/// It takes six words, some of which are addresses, and returns one.
pub struct Function {
    /// Owns the code; `None` only while it is being freed.
    module: Option<JITModule>,
    entry: Entry,
}

// SAFETY: through a shared reference only `entry` is used, whose code is finished and keeps no state of its own.
unsafe impl Sync for Function {}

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

impl Function {
    /// `generate` writes the body, with its returns. `None` where there is no back end for this machine.
    pub fn compile<T>(
        generate: impl FnOnce(FunctionBuilder, [Value; PARAMETERS]) -> (FunctionBuilder, T),
    ) -> Option<(Self, T)> {
        let mut module = module_for_this_machine()?;
        let (mut context, mut scratch) = (module.make_context(), FunctionBuilderContext::new());
        context.func.signature.params = vec![AbiParam::new(I64); PARAMETERS];
        context.func.signature.returns = vec![AbiParam::new(I64)];
        let mut builder = FunctionBuilder::new(&mut context.func, &mut scratch);
        let start = builder.create_block();
        builder.append_block_params_for_function_params(start);
        builder.switch_to_block(start);
        let parameters = std::array::from_fn(|at| builder.block_params(start)[at]);
        let (mut builder, made) = generate(builder, parameters);
        builder.seal_all_blocks();
        builder.finalize(module.target_config());

        let function = module.declare_anonymous_function(&context.func.signature).ok()?;
        module.define_function(function, &mut context).ok()?;
        Some((Self::finish(module, function)?, made))
    }

    /// From code for this machine, in its calling convention.
    pub fn from_bytes(code: &[u8]) -> Option<Self> {
        let mut module = module_for_this_machine()?;
        let function = module.declare_anonymous_function(&module.make_signature()).ok()?;
        module.define_function_bytes(function, CODE_ALIGNMENT, code, &[]).ok()?;
        Self::finish(module, function)
    }

    fn finish(mut module: JITModule, function: FuncId) -> Option<Self> {
        module.finalize_definitions().ok()?;
        // SAFETY: it is the address of a function, which is only called through `call`.
        let entry = unsafe { std::mem::transmute::<*const u8, Entry>(module.get_finalized_function(function)) };
        Some(Self { module: Some(module), entry })
    }

    /// # Safety
    ///
    /// The code must be sound, and whatever it reads or writes through the arguments must be there.
    pub unsafe fn call(&self, [a, b, c, d, e, f]: [u64; PARAMETERS]) -> u64 {
        // SAFETY: the caller vouches for the arguments, and the code lives as long as `self`.
        unsafe { (self.entry)(a, b, c, d, e, f) }
    }
}

impl Drop for Function {
    fn drop(&mut self) {
        if let Some(module) = self.module.take() {
            // SAFETY: the only pointer into the code is `entry`, which goes with `self`.
            unsafe { module.free_memory() };
        }
    }
}
