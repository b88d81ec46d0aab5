//! The kinds of cell, each with its exact meaning. Values are held in the low bits of a `u64`; the rest are zero.

use smallvec::{SmallVec, smallvec};

use super::{HostId, MemoryId, Net, ParameterId, Pin, RegisterId, TableId};
use crate::base::support::sign_extend;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cell {
    Constant(u64),
    Input(Pin),
    /// What the register holds in this instant.
    Register(RegisterId),
    Parameter(ParameterId),
    /// Equal to its operand, which may come later.
    Wire(Net),
    /// `strict` while causality is analysed. Once the program is proved constructive the simpler `relaxed` serves:
    /// it differs only where `strict` is ⊥ for lack of knowledge, or where nothing depends on it.
    Proven {
        strict: Net,
        relaxed: Net,
    },
    /// `value` where `care` is 1; elsewhere it may be made anything. A finished netlist has none.
    Loose {
        value: Net,
        care: Net,
    },
    /// Inverts every bit.
    Not(Net),
    Binary(Operator, Net, Net),
    /// The second operand if the first is 1, else the third.
    Mux(Net, Net, Net),
    /// The bits from the given one upward.
    Slice(Net, u32),
    ZeroExtend(Net),
    SignExtend(Net),
    /// The word of a table at an index, which has just the bits that the table needs. Past the end it is 0.
    Lookup(TableId, Net),
    /// What a memory holds at the start of the instant. The address has just the bits that the memory needs, and past
    /// the end the word is not specified.
    Read(MemoryId, Net),
    /// The word that this clocked read port took when it was last enabled. Before that, since power-up or a reset, it
    /// is not specified: block RAM cannot reset it.
    Fetched(MemoryId, u32),
    /// A list of arguments, and one more. Any other cell is the empty list.
    Argument(Net, Net),
    /// One output of a host module.
    Host {
        module: HostId,
        output: u32,
        arguments: Net,
    },
}

/// Operands are as wide as each other, but for the amount of a shift and the halves of a concatenation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    And,
    Or,
    Xor,
    Add,
    Subtract,
    Multiply,
    /// Rounds toward zero. Division by zero gives zero.
    Divide,
    DivideSigned,
    /// Takes the sign of the dividend. Division by zero gives the dividend.
    Remainder,
    RemainderSigned,
    /// The amount is unsigned; the width or more shifts everything out.
    ShiftLeft,
    ShiftRight,
    ShiftRightSigned,
    /// One bit wide.
    Equal,
    Less,
    LessSigned,
    /// The first operand above the second.
    Concat,
}

impl Cell {
    pub fn name(self) -> &'static str {
        match self {
            Self::Constant(_) => "const",
            Self::Input(_) => "input",
            Self::Register(_) => "register",
            Self::Parameter(_) => "parameter",
            Self::Wire(_) => "wire",
            Self::Proven { .. } => "proven",
            Self::Loose { .. } => "loose",
            Self::Not(_) => "not",
            Self::Binary(op, ..) => op.name(),
            Self::Mux(..) => "mux",
            Self::Slice(..) => "slice",
            Self::ZeroExtend(_) => "zext",
            Self::SignExtend(_) => "sext",
            Self::Lookup(..) => "lookup",
            Self::Read(..) => "read",
            Self::Fetched(..) => "fetched",
            Self::Argument(..) => "argument",
            Self::Host { .. } => "host",
        }
    }

    pub fn operands(self) -> SmallVec<[Net; 3]> {
        match self {
            Self::Constant(_) | Self::Input(_) | Self::Register(_) | Self::Parameter(_) | Self::Fetched(..) => {
                SmallVec::new()
            }
            Self::Wire(a)
            | Self::Not(a)
            | Self::Lookup(_, a)
            | Self::Read(_, a)
            | Self::Slice(a, _)
            | Self::ZeroExtend(a)
            | Self::SignExtend(a) => {
                smallvec![a]
            }
            Self::Host { arguments, .. } => smallvec![arguments],
            Self::Binary(_, a, b) | Self::Argument(a, b) | Self::Proven { strict: a, relaxed: b } => smallvec![a, b],
            Self::Loose { value, care } => smallvec![value, care],
            Self::Mux(select, a, b) => smallvec![select, a, b],
        }
    }

    /// The operands that will be there in the finished circuit.
    pub fn inputs(self) -> SmallVec<[Net; 3]> {
        if let Self::Loose { value, .. } = self { smallvec![value] } else { self.operands() }
    }

    /// Whether the cell's output is not a function of earlier nets that is known here.
    pub fn is_opaque(self) -> bool {
        matches!(self, Self::Wire(_) | Self::Argument(..) | Self::Host { .. } | Self::Parameter(_) | Self::Read(..))
    }

    /// The same cell over other operands.
    pub fn map(self, mut new: impl FnMut(Net) -> Net) -> Self {
        match self {
            Self::Constant(_) | Self::Input(_) | Self::Register(_) | Self::Parameter(_) | Self::Fetched(..) => self,
            Self::Wire(a) => Self::Wire(new(a)),
            Self::Proven { strict, relaxed } => Self::Proven { strict: new(strict), relaxed: new(relaxed) },
            Self::Loose { value, care } => Self::Loose { value: new(value), care: new(care) },
            Self::Not(a) => Self::Not(new(a)),
            Self::Binary(op, a, b) => Self::Binary(op, new(a), new(b)),
            Self::Mux(select, a, b) => Self::Mux(new(select), new(a), new(b)),
            Self::Slice(a, low) => Self::Slice(new(a), low),
            Self::ZeroExtend(a) => Self::ZeroExtend(new(a)),
            Self::SignExtend(a) => Self::SignExtend(new(a)),
            Self::Lookup(table, index) => Self::Lookup(table, new(index)),
            Self::Read(memory, address) => Self::Read(memory, new(address)),
            Self::Argument(earlier, last) => Self::Argument(new(earlier), new(last)),
            Self::Host { module, output, arguments } => Self::Host { module, output, arguments: new(arguments) },
        }
    }
}

impl Operator {
    pub const NAMES: [(Self, &str); 17] = [
        (Self::And, "and"),
        (Self::Or, "or"),
        (Self::Xor, "xor"),
        (Self::Add, "add"),
        (Self::Subtract, "sub"),
        (Self::Multiply, "mul"),
        (Self::Divide, "div"),
        (Self::DivideSigned, "sdiv"),
        (Self::Remainder, "rem"),
        (Self::RemainderSigned, "srem"),
        (Self::ShiftLeft, "shl"),
        (Self::ShiftRight, "shr"),
        (Self::ShiftRightSigned, "sshr"),
        (Self::Equal, "eq"),
        (Self::Less, "lt"),
        (Self::LessSigned, "slt"),
        (Self::Concat, "concat"),
    ];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].1
    }

    pub fn is_bitwise(self) -> bool {
        matches!(self, Self::And | Self::Or | Self::Xor)
    }

    pub fn commutes(self) -> bool {
        self.is_bitwise() || matches!(self, Self::Add | Self::Multiply | Self::Equal)
    }

    pub fn is_shift(self) -> bool {
        matches!(self, Self::ShiftLeft | Self::ShiftRight | Self::ShiftRightSigned)
    }

    pub fn is_signed(self) -> bool {
        matches!(self, Self::DivideSigned | Self::RemainderSigned | Self::ShiftRightSigned | Self::LessSigned)
    }

    /// The operator that does the same to operands that are not negative.
    pub fn unsigned(self) -> Self {
        match self {
            Self::DivideSigned => Self::Divide,
            Self::RemainderSigned => Self::Remainder,
            Self::ShiftRightSigned => Self::ShiftRight,
            Self::LessSigned => Self::Less,
            other => other,
        }
    }

    pub fn result_width(self, a_width: u32, b_width: u32) -> u32 {
        match self {
            Self::Equal | Self::Less | Self::LessSigned => 1,
            Self::Concat => a_width + b_width,
            _ => a_width,
        }
    }

    /// The result, whose bits above its width the caller must clear.
    #[inline]
    pub fn apply(self, a: u64, b: u64, a_width: u32, b_width: u32) -> u64 {
        let signed = |word: u64| sign_extend(word, a_width);
        match self {
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::Add => a.wrapping_add(b),
            Self::Subtract => a.wrapping_sub(b),
            Self::Multiply => a.wrapping_mul(b),
            Self::Divide | Self::DivideSigned if b == 0 => 0,
            Self::Remainder | Self::RemainderSigned if b == 0 => a,
            Self::Divide => a / b,
            Self::DivideSigned => signed(a).wrapping_div(signed(b)) as u64,
            Self::Remainder => a % b,
            Self::RemainderSigned => signed(a).wrapping_rem(signed(b)) as u64,
            Self::ShiftLeft | Self::ShiftRight if b >= 64 => 0,
            Self::ShiftLeft => a << b,
            Self::ShiftRight => a >> b,
            Self::ShiftRightSigned => (signed(a) >> b.min(63)) as u64,
            Self::Equal => (a == b).into(),
            Self::Less => (a < b).into(),
            Self::LessSigned => (signed(a) < signed(b)).into(),
            Self::Concat => a << b_width | b,
        }
    }
}
