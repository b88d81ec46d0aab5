//! The operators of data expressions and their meaning.

use std::cmp::Ordering;

use super::{Type, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Negate,
    Complement,
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Multiply,
    Divide,
    Modulo,
    Add,
    Subtract,
    ShiftLeft,
    ShiftRight,
    BitAnd,
    BitXor,
    BitOr,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    And,
    Or,
}

impl UnaryOp {
    pub fn spelling(self) -> &'static str {
        match self {
            Self::Negate => "-",
            Self::Complement => "~",
            Self::Not => "not",
        }
    }

    pub fn apply(self, ty: Type, operand: Word) -> Word {
        match self {
            Self::Negate if ty.is_real() => operand ^ 1 << (ty.width() - 1),
            Self::Negate => ty.wrap(operand.wrapping_neg()),
            Self::Complement | Self::Not => ty.wrap(!operand),
        }
    }
}

impl BinaryOp {
    pub fn spelling(self) -> &'static str {
        ["*", "/", "mod", "+", "-", "<<", ">>", "&", "^", "|", "=", "<>", "<", "<=", ">", ">=", "and", "or"]
            [self as usize]
    }

    /// Higher binds tighter. `not` stands between the comparisons and `and`.
    pub fn precedence(self) -> u8 {
        match self {
            Self::Multiply | Self::Divide | Self::Modulo => 9,
            Self::Add | Self::Subtract => 8,
            Self::ShiftLeft | Self::ShiftRight => 7,
            Self::BitAnd => 6,
            Self::BitXor => 5,
            Self::BitOr => 4,
            Self::And => 2,
            Self::Or => 1,
            _ => 3,
        }
    }

    pub fn is_comparison(self) -> bool {
        self.precedence() == Self::Equal.precedence()
    }

    pub fn applies_to(self, ty: Type) -> bool {
        match self {
            Self::And | Self::Or => ty == Type::Boolean,
            Self::Equal | Self::NotEqual => true,
            Self::Add | Self::Subtract | Self::Multiply | Self::Divide => ty.is_integer() || ty.is_real(),
            _ => ty.is_integer() || ty.is_real() && self.is_comparison(),
        }
    }

    pub fn is_division(self) -> bool {
        matches!(self, Self::Divide | Self::Modulo)
    }

    /// Applies the operator to two operands of type `ty`. As in hardware, `x / 0` is 0 and `x mod 0` is `x`.
    pub fn apply(self, ty: Type, left: Word, right: Word) -> Word {
        if ty.is_real() {
            return self.apply_to_reals(ty, left, right);
        }
        let (a, b) = (ty.number(left), ty.number(right));
        let shift = if (0..64).contains(&b) { b } else { 64 };
        let result = match self {
            Self::Multiply => a.wrapping_mul(b),
            Self::Divide => a.checked_div(b).unwrap_or(0),
            Self::Modulo => a.checked_rem(b).unwrap_or(a),
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::ShiftLeft => a << shift,
            Self::ShiftRight => a >> shift,
            Self::BitAnd | Self::And => a & b,
            Self::BitXor => a ^ b,
            Self::BitOr | Self::Or => a | b,
            _ => return self.compare(Some(a.cmp(&b))),
        };
        ty.wrap(result as Word)
    }

    /// A float operation done in doubles and rounded once gives the float result exactly.
    fn apply_to_reals(self, ty: Type, left: Word, right: Word) -> Word {
        let real =
            |word: Word| if ty == Type::Float { f32::from_bits(word as u32).into() } else { f64::from_bits(word) };
        let (a, b) = (real(left), real(right));
        let result = match self {
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Add => a + b,
            Self::Subtract => a - b,
            _ => return self.compare(a.partial_cmp(&b)),
        };
        if ty == Type::Float { (result as f32).to_bits().into() } else { result.to_bits() }
    }

    fn compare(self, order: Option<Ordering>) -> Word {
        Word::from(match self {
            Self::Equal => order.is_some_and(Ordering::is_eq),
            Self::NotEqual => !order.is_some_and(Ordering::is_eq),
            Self::Less => order.is_some_and(Ordering::is_lt),
            Self::LessEqual => order.is_some_and(Ordering::is_le),
            Self::Greater => order.is_some_and(Ordering::is_gt),
            _ => order.is_some_and(Ordering::is_ge),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::BinaryOp::*;
    use super::*;

    fn integer(op: BinaryOp, a: i64, b: i64) -> i64 {
        op.apply(Type::Integer, a as Word, b as Word) as i64
    }

    #[test]
    fn division_rounds_toward_zero_and_wraps() {
        assert_eq!(integer(Divide, -7, 2), -3);
        assert_eq!(integer(Modulo, -7, 2), -1);
        assert_eq!(integer(Divide, i32::MIN.into(), -1), i64::from(i32::MIN));
        assert_eq!(integer(Divide, 1, 0), 0);
    }

    #[test]
    fn odd_shifts_move_everything_out() {
        assert_eq!(integer(ShiftLeft, 1, -1), 0);
        assert_eq!(integer(ShiftLeft, 1, 32), 0);
        assert_eq!(integer(ShiftRight, -8, 64), -1);
        assert_eq!(ShiftRight.apply(Type::UNSIGNED_64, Word::MAX, 63), 1);
    }
}
