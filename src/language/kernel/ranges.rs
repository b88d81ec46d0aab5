//! The least and the greatest value that an integer expression can take, whatever the data.

use std::ops::RangeInclusive;

use super::{ExprId, Op, Symbols};
use crate::base::model::{BinaryOp, UnaryOp};
use crate::base::support::deep;

pub type Range = RangeInclusive<i128>;

pub fn includes(outer: &Range, inner: &Range) -> bool {
    outer.contains(inner.start()) && outer.contains(inner.end())
}

fn spanning(values: impl IntoIterator<Item = i128> + Clone) -> Option<Range> {
    Some(values.clone().into_iter().min()?..=values.into_iter().max()?)
}

impl Symbols {
    pub fn range(&self, id: ExprId) -> Range {
        let whole = self.exprs[id].ty.range();
        deep(|| self.unwrapped_range(id)).filter(|range| includes(&whole, range)).unwrap_or(whole)
    }

    /// The most that a count can be. One below 1 counts as 1.
    pub fn greatest_count(&self, times: ExprId) -> u64 {
        *self.range(times).end().max(&1) as u64
    }

    /// `id` as a number that is never negative, plus a constant, if that sum cannot wrap.
    pub fn as_offset(&self, id: ExprId) -> Option<(ExprId, i128)> {
        let constant =
            |id: ExprId| Some(self.range(id)).filter(|range| range.start() == range.end()).map(|it| *it.start());
        let (base, offset) = match self.exprs[id].op {
            Op::Binary(BinaryOp::Add, [a, b]) => constant(b).map(|b| (a, b)).or_else(|| Some((b, constant(a)?)))?,
            Op::Binary(BinaryOp::Subtract, [a, b]) => (a, -constant(b)?),
            _ => return None,
        };
        let (low, high) = self.range(base).into_inner();
        (low >= 0 && includes(&self.exprs[id].ty.range(), &(low + offset..=high + offset))).then_some((base, offset))
    }

    /// The range before the value wraps to its type; `None` if no more is known than that type.
    fn unwrapped_range(&self, id: ExprId) -> Option<Range> {
        let expr = &self.exprs[id];
        let only = |word| Some(expr.ty.number(word)..=expr.ty.number(word));
        match expr.op {
            Op::Literal(word) => only(word),
            _ if !expr.ty.is_integer() => None,
            Op::Constant(constant) if self.constants[constant].is_known => only(self.constants[constant].value),
            Op::Convert(operand) | Op::Cast(operand) | Op::Checked(operand, _) => Some(self.range(operand)),
            Op::Unary(op, operand) => {
                let (low, high) = self.range(operand).into_inner();
                let offset = i128::from(op == UnaryOp::Complement);
                Some(-high - offset..=-low - offset)
            }
            Op::Binary(op, [left, right]) => of_binary(op, self.range(left), self.range(right)),
            Op::If([_, a, b]) => {
                let (a, b) = (self.range(a), self.range(b));
                spanning([*a.start(), *a.end(), *b.start(), *b.end()])
            }
            _ => None,
        }
    }
}

fn of_binary(op: BinaryOp, left: Range, right: Range) -> Option<Range> {
    let ((a, b), (c, d)) = (left.into_inner(), right.into_inner());
    let all_ones = |most: i128| (most as u128 + 1).next_power_of_two() as i128 - 1;
    match op {
        BinaryOp::Add => Some(a + c..=b + d),
        BinaryOp::Subtract => Some(a - d..=b - c),
        BinaryOp::Multiply => spanning([a.checked_mul(c)?, a.checked_mul(d)?, b.checked_mul(c)?, b.checked_mul(d)?]),
        BinaryOp::Divide if c > 0 => spanning([a / c, a / d, b / c, b / d]),
        BinaryOp::Divide => spanning([a, b, -a, -b]),
        BinaryOp::Modulo if c > 0 => Some(a.clamp(1 - d, 0)..=b.clamp(0, d - 1)),
        BinaryOp::Modulo => spanning([a, b, 0]),
        BinaryOp::ShiftLeft if c >= 0 && d < 63 => spanning([a << c, a << d, b << c, b << d]),
        BinaryOp::ShiftRight if c >= 0 && d < 64 => spanning([a >> c, a >> d, b >> c, b >> d]),
        BinaryOp::ShiftRight => spanning([a, b, 0]),
        BinaryOp::BitAnd if a >= 0 && c >= 0 => Some(0..=b.min(d)),
        BinaryOp::BitAnd if a >= 0 || c >= 0 => Some(0..=if a >= 0 { b } else { d }),
        BinaryOp::BitOr | BinaryOp::BitXor if a >= 0 && c >= 0 => Some(0..=all_ones(b.max(d))),
        _ => None,
    }
}
