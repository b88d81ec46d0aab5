//! Functions of at most four variables, and small formulas for them.

use smallvec::SmallVec;

pub const LUT_INPUTS: usize = 4;

/// Bit `m` is the value when variable `i` has the value of bit `i` of `m`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Table(pub u16);

/// A conjunction, as the variables that it needs to be 1 and those that it needs to be 0.
#[derive(Clone, Copy, PartialEq)]
struct Cube([u8; 2]);

#[derive(Clone, Debug)]
pub enum Formula {
    Constant(bool),
    Variable(usize),
    Not(Box<Formula>),
    And(Box<[Formula; 2]>),
    Or(Box<[Formula; 2]>),
    Xor(Box<[Formula; 2]>),
}

impl Table {
    pub const VARIABLES: [Self; LUT_INPUTS] = [Self(0xAAAA), Self(0xCCCC), Self(0xF0F0), Self(0xFF00)];
    pub const IDENTITY: Self = Self::VARIABLES[0];

    pub fn inverted_if(self, invert: bool) -> Self {
        Self(if invert { !self.0 } else { self.0 })
    }

    /// The function with a variable fixed.
    pub fn given(self, variable: usize, value: bool) -> Self {
        let (ones, distance) = (Self::VARIABLES[variable].0, 1 << variable);
        let half = if value { (self.0 & ones) >> distance } else { self.0 & !ones };
        Self(half | half << distance)
    }

    pub fn depends_on(self, variable: usize) -> bool {
        self.given(variable, false) != self.given(variable, true)
    }

    /// Applies the function to each bit position of the words.
    #[inline(always)]
    pub fn apply(self, [a, b, c, d]: [u64; LUT_INPUTS]) -> u64 {
        let choose = |select: u64, high: u64, low: u64| low ^ (select & (low ^ high));
        let bit = |row: usize| u64::from(self.0 >> row & 1).wrapping_neg();
        let over_a = |row: usize| choose(a, bit(row + 1), bit(row));
        let over_b = |row: usize| choose(b, over_a(row + 2), over_a(row));
        choose(d, choose(c, over_b(12), over_b(8)), choose(c, over_b(4), over_b(0)))
    }

    /// A simple function that is 1 on `on` and 0 on `off`.
    pub fn between(on: Self, off: Self) -> Self {
        let ((direct, of_on), (inverse, of_off)) = (cover(on.0, !off.0, LUT_INPUTS), cover(off.0, !on.0, LUT_INPUTS));
        Self(if literals(&direct) <= literals(&inverse) { of_on } else { !of_off })
    }

    pub fn formula(self) -> Formula {
        if let Some(variable) = (0..LUT_INPUTS).find(|&it| self.given(it, false).0 == !self.given(it, true).0) {
            return match self.given(variable, false) {
                Self(0) => Formula::Variable(variable),
                Self(u16::MAX) => Formula::Not(Formula::Variable(variable).into()),
                rest => Formula::Xor([Formula::Variable(variable), rest.formula()].into()),
            };
        }
        let [direct, inverse] = [self.0, !self.0].map(|bits| factor(&cover(bits, bits, LUT_INPUTS).0));
        if inverse.size() < direct.size() { Formula::Not(inverse.into()) } else { direct }
    }
}

fn literals(cubes: &[Cube]) -> u32 {
    cubes.iter().map(|cube| (cube.0[0] | cube.0[1]).count_ones()).sum()
}

/// An irredundant sum of products between `lower` and `upper`, and its table (Minato and Morreale).
fn cover(lower: u16, upper: u16, variables: usize) -> (SmallVec<[Cube; 8]>, u16) {
    if lower == 0 {
        return (SmallVec::new(), 0);
    }
    if upper == u16::MAX {
        return (smallvec::smallvec![Cube([0, 0])], upper);
    }
    let variable = variables - 1;
    let halves = |bits: u16| [false, true].map(|value| Table(bits).given(variable, value).0);
    let (lower, upper, ones) = (halves(lower), halves(upper), Table::VARIABLES[variable].0);
    let sides = [0, 1].map(|side| cover(lower[side] & !upper[1 - side], upper[side], variable));
    let (mut cubes, shared) = cover(lower[0] & !sides[0].1 | lower[1] & !sides[1].1, upper[0] & upper[1], variable);
    for (side, (own, _)) in sides.iter().enumerate() {
        cubes.extend(own.iter().copied().map(|mut cube| {
            cube.0[side] |= 1 << variable;
            cube
        }));
    }
    (cubes, shared | sides[0].1 & !ones | sides[1].1 & ones)
}

/// Pulls the commonest literal out, again and again.
fn factor(cubes: &[Cube]) -> Formula {
    let has = |cube: &Cube, (variable, side): (usize, usize)| cube.0[side] >> variable & 1 == 1;
    let all = (0..LUT_INPUTS).rev().flat_map(|variable| [(variable, 0), (variable, 1)]);
    let commonest = all.max_by_key(|&literal| cubes.iter().filter(|cube| has(cube, literal)).count());
    let Some(literal @ (variable, side)) = commonest.filter(|_| !cubes.is_empty() && !cubes.contains(&Cube([0, 0])))
    else {
        return Formula::Constant(!cubes.is_empty());
    };
    let (mut with, without): (Vec<Cube>, Vec<Cube>) = cubes.iter().partition(|cube| has(cube, literal));
    with.iter_mut().for_each(|cube| cube.0[side] &= !(1 << variable));
    let head = if side == 1 { Formula::Variable(variable) } else { Formula::Not(Formula::Variable(variable).into()) };
    Formula::Or([Formula::And([head, factor(&with)].into()), factor(&without)].into())
}

impl Formula {
    fn size(&self) -> usize {
        match self {
            Self::Constant(_) => 0,
            Self::Variable(_) => 1,
            Self::Not(inner) => inner.size(),
            Self::And(parts) | Self::Or(parts) | Self::Xor(parts) => parts[0].size() + parts[1].size(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table_of(formula: &Formula) -> u16 {
        match formula {
            Formula::Constant(value) => Table(0).inverted_if(*value).0,
            Formula::Variable(variable) => Table::VARIABLES[*variable].0,
            Formula::Not(inner) => !table_of(inner),
            Formula::And(parts) => table_of(&parts[0]) & table_of(&parts[1]),
            Formula::Or(parts) => table_of(&parts[0]) | table_of(&parts[1]),
            Formula::Xor(parts) => table_of(&parts[0]) ^ table_of(&parts[1]),
        }
    }

    #[test]
    fn every_function_has_a_formula_that_computes_it() {
        for bits in 0..=u16::MAX {
            assert_eq!(table_of(&Table(bits).formula()), bits);
            assert_eq!(Table(bits).apply(Table::VARIABLES.map(|it| it.0.into())) as u16, bits);
        }
    }
}
