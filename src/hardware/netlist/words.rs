//! Building and folding word operators.

use super::{Builder, Cell, Net, Operator};
use crate::base::support::{bit_length, mask};

impl Builder {
    pub fn slice(&mut self, net: Net, low: u32, width: u32) -> Net {
        self.add(Cell::Slice(net, low), width)
    }

    /// Truncates or extends.
    pub fn resize(&mut self, net: Net, width: u32, signed: bool) -> Net {
        match () {
            () if width <= self.width(net) => self.slice(net, 0, width),
            () if signed => self.add(Cell::SignExtend(net), width),
            () => self.add(Cell::ZeroExtend(net), width),
        }
    }

    /// Applies an operator whose second operand is a constant as wide as the first.
    pub fn with_constant(&mut self, op: Operator, net: Net, value: u64) -> Net {
        let constant = self.word(value, self.width(net));
        self.binary(op, net, constant)
    }

    /// The first value whose condition holds, or else `default`. Conditions of equal neighbours are joined.
    pub fn first_of(&mut self, choices: &[(Net, Net)], default: Net) -> Net {
        choices.chunk_by(|a, b| a.1 == b.1).rev().fold(default, |rest, alike| {
            let select = if alike[0].1 == rest { Net::FALSE } else { self.any(alike.iter().map(|choice| choice.0)) };
            self.mux(select, alike[0].1, rest)
        })
    }

    pub(super) fn fold_word(&mut self, cell: Cell, width: u32) -> Option<Net> {
        match cell {
            Cell::Slice(a, _) | Cell::ZeroExtend(a) | Cell::SignExtend(a) if self.width(a) == width => Some(a),
            Cell::Slice(a, low) => self.fold_slice(a, low, width),
            Cell::ZeroExtend(a) | Cell::SignExtend(a) => match (cell, self[a].cell) {
                (_, inner @ Cell::ZeroExtend(_)) | (Cell::SignExtend(_), inner @ Cell::SignExtend(_)) => {
                    Some(self.add(inner, width))
                }
                _ => None,
            },
            Cell::Binary(op, a, b) => self.fold_operator(op, a, b, width),
            _ => None,
        }
    }

    fn fold_slice(&mut self, word: Net, low: u32, width: u32) -> Option<Net> {
        Some(match self[word].cell {
            Cell::Slice(inner, base) => self.slice(inner, base + low, width),
            cell @ (Cell::ZeroExtend(inner) | Cell::SignExtend(inner)) => {
                let (signed, top) = (matches!(cell, Cell::SignExtend(_)), self.width(inner) - 1);
                if low > top && !signed {
                    return Some(self.word(0, width));
                }
                let kept = self.slice(inner, low.min(top), width.min(top + 1 - low.min(top)));
                self.resize(kept, width, signed)
            }
            Cell::Binary(Operator::Concat, high, rest) => match self.width(rest) {
                split if low >= split => self.slice(high, low - split, width),
                split if low + width <= split => self.slice(rest, low, width),
                split => {
                    let (high, rest) = (self.slice(high, 0, low + width - split), self.slice(rest, low, split - low));
                    self.binary(Operator::Concat, high, rest)
                }
            },
            _ => return None,
        })
    }

    fn fold_operator(&mut self, op: Operator, a: Net, b: Net, width: u32) -> Option<Net> {
        use Operator::*;
        Some(match (op, self.constant(b)) {
            (Xor | Subtract | Less | LessSigned, _) if a == b => self.word(0, width),
            (Equal, _) if a == b => Net::TRUE,
            (Less | LessSigned, _) if self.is_past_the_end(op, a, b) => Net::FALSE,
            (Concat, _) if self.constant(a) == Some(0) => self.resize(b, width, false),
            (
                Xor | Add | Subtract | Remainder | RemainderSigned | ShiftLeft | ShiftRight | ShiftRightSigned,
                Some(0),
            ) => a,
            (Multiply | Divide | DivideSigned | Less, Some(0)) => self.word(0, width),
            (Or | Xor | Add, _) if let Some(joined) = self.side_by_side(a, b).or_else(|| self.side_by_side(b, a)) => {
                joined
            }
            (Xor, Some(value)) if value == mask(width) => self.not(a),
            (Add | Subtract, _) if width == 1 => self.binary(Xor, a, b),
            (Equal, _) if self.width(a) == 1 => {
                let differ = self.binary(Xor, a, b);
                self.not(differ)
            }
            (LessSigned, Some(0)) => self.slice(a, self.width(a) - 1, 1),
            (Multiply, Some(value)) if value.is_power_of_two() => self.shift(ShiftLeft, a, value.ilog2().into()),
            (Divide, Some(value)) if value.is_power_of_two() => self.shift(ShiftRight, a, value.ilog2().into()),
            (Remainder, Some(value)) if value.is_power_of_two() => self.with_constant(And, a, value - 1),
            (ShiftLeft | ShiftRight | ShiftRightSigned, Some(amount)) => self.shift(op, a, amount),
            _ => return None,
        })
    }

    /// Whether `a < b` asks for a number above the greatest, or below the least.
    fn is_past_the_end(&self, op: Operator, a: Net, b: Net) -> bool {
        let greatest = mask(self.width(a) - u32::from(op.is_signed()));
        self.constant(a) == Some(greatest) || self.constant(b) == Some(!greatest & mask(self.width(b)))
    }

    /// `high` and `low` as one concatenation, if the first has zeros wherever the second has anything else.
    fn side_by_side(&mut self, high: Net, low: Net) -> Option<Net> {
        let zeros = match self[high].cell {
            Cell::Constant(value) if value != 0 => value.trailing_zeros(),
            Cell::Binary(Operator::Concat, _, rest) if self.constant(rest) == Some(0) => self.width(rest),
            _ => return None,
        };
        let used = match self[low].cell {
            Cell::Constant(value) => bit_length(value),
            Cell::ZeroExtend(inner) => self.width(inner),
            _ => return None,
        };
        (zeros > 0 && used <= zeros).then(|| {
            let (high, low) = (self.slice(high, zeros, self.width(high) - zeros), self.slice(low, 0, zeros));
            self.binary(Operator::Concat, high, low)
        })
    }

    /// A shift by a constant is only wiring.
    fn shift(&mut self, op: Operator, word: Net, amount: u64) -> Net {
        let width = self.width(word);
        let amount = amount.min(u64::from(width) - u64::from(op.is_signed())) as u32;
        if amount == width {
            return self.word(0, width);
        }
        if op != Operator::ShiftLeft || amount == 0 {
            let kept = self.slice(word, amount, width - amount);
            return self.resize(kept, width, op.is_signed());
        }
        let (kept, zeros) = (self.slice(word, 0, width - amount), self.word(0, amount));
        self.binary(Operator::Concat, kept, zeros)
    }
}
