//! The word operators as gates. Words are slices of literals, lowest bit first.

use super::{Aig, Lit};
use crate::hardware::netlist::Operator;

type Bus = Vec<Lit>;

impl Aig {
    /// The function of `index` that has this truth table.
    pub fn tabulate(&mut self, values: impl Iterator<Item = bool>, index: &[Lit]) -> Lit {
        let mut level: Vec<Lit> = values.map(|value| Lit::FALSE.inverted_if(value)).collect();
        for &select in index {
            level = level.chunks(2).map(|pair| self.mux(select, pair[1], pair[0])).collect();
        }
        level[0]
    }

    pub fn operate(&mut self, op: Operator, a: &[Lit], b: &[Lit]) -> Bus {
        let mut bitwise =
            |gate: fn(&mut Self, Lit, Lit) -> Lit| a.iter().zip(b).map(|(&a, &b)| gate(self, a, b)).collect::<Bus>();
        match op {
            Operator::And => bitwise(Self::and),
            Operator::Or => bitwise(Self::or),
            Operator::Xor => bitwise(Self::xor),
            Operator::Equal => {
                let differences = bitwise(Self::xor);
                vec![!self.any(differences)]
            }
            Operator::Add => self.add(a, b, Lit::FALSE).0,
            Operator::Subtract => self.subtract(a, b).0,
            Operator::Multiply => self.multiply(a, b),
            Operator::Less => vec![!self.subtract(a, b).1],
            Operator::LessSigned => {
                let biased = |word: &[Lit]| {
                    (1..).zip(word).map(|(place, bit)| bit.inverted_if(place == word.len())).collect::<Bus>()
                };
                self.operate(Operator::Less, &biased(a), &biased(b))
            }
            Operator::Divide | Operator::Remainder => self.divide(op, a, b),
            Operator::DivideSigned | Operator::RemainderSigned => {
                let (a_sign, b_sign) = (a[a.len() - 1], b[b.len() - 1]);
                let (a, b) = (self.negate_if(a_sign, a), self.negate_if(b_sign, b));
                let magnitude = self.divide(op.unsigned(), &a, &b);
                let sign = if op == Operator::DivideSigned { self.xor(a_sign, b_sign) } else { a_sign };
                self.negate_if(sign, &magnitude)
            }
            Operator::ShiftLeft | Operator::ShiftRight | Operator::ShiftRightSigned => self.shift(op, a, b),
            Operator::Concat => [b, a].concat(),
        }
    }

    pub fn choose(&mut self, select: Lit, then: &[Lit], otherwise: &[Lit]) -> Bus {
        then.iter().zip(otherwise).map(|(&then, &otherwise)| self.mux(select, then, otherwise)).collect()
    }

    /// The sum and the carry out.
    fn add(&mut self, a: &[Lit], b: &[Lit], mut carry: Lit) -> (Bus, Lit) {
        let mut sum = Bus::new();
        for (&a, &b) in a.iter().zip(b) {
            let (half, generated) = (self.xor(a, b), self.and(a, b));
            sum.push(self.xor(half, carry));
            let propagated = self.and(half, carry);
            carry = self.or(generated, propagated);
        }
        (sum, carry)
    }

    /// The difference, and whether `a` is at least `b`.
    fn subtract(&mut self, a: &[Lit], b: &[Lit]) -> (Bus, Lit) {
        self.add(a, &b.iter().map(|&bit| !bit).collect::<Bus>(), Lit::TRUE)
    }

    fn negate_if(&mut self, negate: Lit, word: &[Lit]) -> Bus {
        let flipped: Bus = word.iter().map(|&bit| self.xor(bit, negate)).collect();
        self.add(&flipped, &vec![Lit::FALSE; word.len()], negate).0
    }

    fn multiply(&mut self, a: &[Lit], b: &[Lit]) -> Bus {
        let mut product = vec![Lit::FALSE; a.len()];
        for (place, &bit) in b.iter().enumerate() {
            let row: Bus = a[..a.len() - place].iter().map(|&a| self.and(a, bit)).collect();
            let (sum, _) = self.add(&product[place..], &row, Lit::FALSE);
            product[place..].copy_from_slice(&sum);
        }
        product
    }

    fn divide(&mut self, op: Operator, a: &[Lit], b: &[Lit]) -> Bus {
        let (mut quotient, mut remainder) = (vec![Lit::FALSE; a.len()], Bus::new());
        let is_defined = self.any(b.iter().copied());
        for place in (0..a.len()).rev() {
            remainder.insert(0, a[place]);
            let (low, high) = b.split_at(remainder.len());
            let ((difference, covers_low), is_too_large) =
                (self.subtract(&remainder, low), self.any(high.iter().copied()));
            let fits = self.and(covers_low, !is_too_large);
            quotient[place] = self.and(fits, is_defined);
            remainder = self.choose(fits, &difference, &remainder);
        }
        if op == Operator::Divide { quotient } else { remainder }
    }

    fn shift(&mut self, op: Operator, word: &[Lit], amount: &[Lit]) -> Bus {
        let fill = if op.is_signed() { word[word.len() - 1] } else { Lit::FALSE };
        let (stages, beyond) = amount.split_at(amount.len().min(word.len().next_power_of_two().ilog2() as usize));
        let mut word = word.to_vec();
        for (stage, &select) in stages.iter().enumerate() {
            let distance: isize = if op == Operator::ShiftLeft { -(1 << stage) } else { 1 << stage };
            let source = |place: usize| place.checked_add_signed(distance).and_then(|from| word.get(from).copied());
            let moved: Bus = (0..word.len()).map(|place| source(place).unwrap_or(fill)).collect();
            word = self.choose(select, &moved, &word);
        }
        let is_all_out = self.any(beyond.iter().copied());
        self.choose(is_all_out, &vec![fill; word.len()], &word)
    }
}
