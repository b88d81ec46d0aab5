//! The gates of a machine as the operations that vectors have, in an order that keeps few values live.

use crate::base::support::{HashMap, PrimaryMap, deep, ids};
use crate::hardware::logic::{Aig, Gate, Lit};
use crate::sim::batch::machine::Machine;

ids!(ValueId);

#[derive(Clone, Copy, PartialEq)]
pub enum Logic {
    And,
    /// Of the first operand's complement and the second. The others are commutative.
    NotAnd,
    Or,
    Xor,
    Equal,
}

#[derive(Clone, Copy)]
pub enum Operation {
    Compute(ValueId, Logic, [ValueId; 2]),
    /// Into a slot of the next bank.
    Store(ValueId, usize),
}

#[derive(Default)]
pub struct Operations {
    /// The slot of this instant's bank that holds a value from the start, if one does.
    pub slots: PrimaryMap<ValueId, Option<usize>>,
    pub list: Vec<Operation>,
    /// Those slots come before this one.
    pub first_free_slot: usize,
}

/// A value, and whether the wanted bits are its complement. An inverter thus costs nothing.
#[derive(Clone, Copy)]
struct Signed(ValueId, bool);

struct Orderer<'a> {
    aig: &'a Aig,
    operations: Operations,
    known: HashMap<usize, Signed>,
}

pub fn of(machine: &Machine) -> Operations {
    let operations = Operations { first_free_slot: machine.bank_length() + 1, ..Operations::default() };
    let mut orderer = Orderer { aig: &machine.aig, operations, known: HashMap::default() };
    for (&source, slot) in machine.sources.iter().zip(0..).chain([(&Lit::FALSE, machine.bank_length())]) {
        orderer.known.insert(source.gate(), Signed(orderer.operations.slots.push(Some(slot)), false));
    }
    let Signed(zero, _) = orderer.value(Lit::FALSE);
    let ones = orderer.compute(Logic::Equal, [zero, zero]);
    for (slot, &sink) in (machine.inputs()..).zip(&machine.sinks) {
        let Signed(value, is_inverted) = orderer.value(sink);
        let value = if is_inverted { orderer.compute(Logic::Xor, [value, ones]) } else { value };
        orderer.operations.list.push(Operation::Store(value, slot));
    }
    orderer.operations
}

impl Orderer<'_> {
    fn compute(&mut self, logic: Logic, operands: [ValueId; 2]) -> ValueId {
        let value = self.operations.slots.push(None);
        self.operations.list.push(Operation::Compute(value, logic, operands));
        value
    }

    /// Depth first.
    fn value(&mut self, lit: Lit) -> Signed {
        if let (false, Gate::And(a, b)) = (self.known.contains_key(&lit.gate()), self.aig.gates[lit.gate()]) {
            let value = deep(|| self.and(a, b));
            self.known.insert(lit.gate(), value);
        }
        let Signed(value, is_inverted) = self.known[&lit.gate()];
        Signed(value, is_inverted != lit.is_inverted())
    }

    fn and(&mut self, a: Lit, b: Lit) -> Signed {
        if let Some(operands) = self.as_exclusive_or(a, b) {
            let [Signed(x, x_is_inverted), Signed(y, y_is_inverted)] = operands.map(|lit| self.value(lit));
            return Signed(self.compute(Logic::Xor, [x, y]), x_is_inverted != y_is_inverted);
        }
        match [a, b].map(|lit| self.value(lit)) {
            [Signed(x, false), Signed(y, false)] => Signed(self.compute(Logic::And, [x, y]), false),
            [Signed(x, true), Signed(y, true)] => Signed(self.compute(Logic::Or, [x, y]), true),
            [Signed(inverted, true), Signed(plain, false)] | [Signed(plain, false), Signed(inverted, true)] => {
                Signed(self.compute(Logic::NotAnd, [inverted, plain]), false)
            }
        }
    }

    /// `x` and `y`, if `a and b` is `not (x and y) and not (not x and not y)`.
    fn as_exclusive_or(&self, a: Lit, b: Lit) -> Option<[Lit; 2]> {
        let [Gate::And(x, y), Gate::And(u, v)] = [a, b].map(|lit| self.aig.gates[lit.gate()]) else { return None };
        (a.is_inverted() && b.is_inverted() && [(!x, !y), (!y, !x)].contains(&(u, v))).then_some([x, y])
    }
}
