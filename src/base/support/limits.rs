//! The sizes past which input is refused with `error[limit]`. `docs/limits.md` states them for users.

/// Levels of statements, brackets or operators inside one another, in the text of one module.
pub const NESTING: usize = 20_000;
/// Statements and expression nodes once every `run` and function call is expanded.
pub const EXPANDED_SIZE: u64 = 6_000_000;
/// Instances of modules, and the signals and data that each declares. They cost time but leave no statement.
pub const BINDINGS: u64 = 32_000_000;
/// Kernel statements that rewriting may create.
pub const REWRITTEN_SIZE: usize = 8_000_000;
/// Cells in one netlist.
pub const CELLS: usize = 16_000_000;
/// Elements in an array of signals, or in a table.
pub const ARRAY_LENGTH: u32 = 1 << 16;
/// Elements in an array of variables. A write at an index that is data touches each, and copies all.
pub const VARIABLE_ARRAY_LENGTH: u32 = 1 << 14;
/// Words in all the memories of a design. A simulation takes up to 16 bytes for each.
pub const MEMORY_WORDS: u32 = 1 << 24;
/// Bits in all the memories of a design, for them to be taken down to flip-flops: by a proof, or for a format of single bits.
pub const EXPANDED_MEMORY_BITS: u64 = 1 << 16;
/// Copies that a `for` makes, times those of each `for` around it.
pub const COPIES: u32 = 1 << 20;
/// Characters in a name or a number.
pub const TOKEN_LENGTH: usize = 1_000;
/// Bytes in the source files of one program, or in one line of a scenario.
pub const TEXT_BYTES: usize = 128 << 20;
/// Diagnostics shown for one run.
pub const DIAGNOSTICS: usize = 20;
/// Words of memories that a waveform shows.
pub const WORDS_SHOWN: usize = 4096;
