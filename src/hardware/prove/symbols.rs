//! Visits every state of the control, with symbols for the data. For each it keeps which bits of data are equal on
//! every way there, and visits it again when a new way shows fewer to be.
//!
//! This suits a design that moves data about and compares it, as a queue and its observer do: what the other methods
//! take address by address and value by value is here one equation. It can only prove, since a symbol says nothing of
//! which values can occur.

use std::collections::VecDeque;

use super::portfolio::{Finding, Search};
use super::{Budget, Exhausted, Safety};
use crate::base::support::HashMap;
use crate::hardware::logic::{Aig, Gate, Latch, Lit};

const MOST_CHOICES: usize = 8;
/// The most bits of data to keep, over all states.
const MOST_BITS: usize = 40_000_000;

/// A bit for each latch that no data reaches.
type Control = [u64; 4];
/// For each other latch: a constant, or the first latch that it is equal or opposite to, which may be itself.
type Data = Box<[Lit]>;

struct Visit {
    control: Control,
    data: Data,
    is_pending: bool,
}

pub struct Symbols<'a> {
    safety: &'a Safety,
    /// The inputs that are tried both ways. The others are data.
    choices: Vec<Lit>,
    control: Vec<Latch>,
    data: Vec<Latch>,
    ands: Vec<(usize, Lit, Lit)>,
    visits: Vec<Visit>,
    index: HashMap<Control, usize>,
    pending: VecDeque<usize>,
    /// What each gate is equal to in the instant at hand. If nothing simpler is known, that is itself.
    values: Vec<Lit>,
}

/// Marks the gates that depend on `sources`, in any instant.
fn reached_from(aig: &Aig, sources: impl Iterator<Item = Lit>) -> Vec<bool> {
    let mut readers = vec![Vec::new(); aig.gates.len()];
    for (index, &gate) in aig.gates.iter().enumerate() {
        match gate {
            Gate::And(a, b) => [a, b].iter().for_each(|operand| readers[operand.gate()].push(index)),
            Gate::Latch(latch) => readers[aig.latches[latch as usize].next.gate()].push(index),
            _ => {}
        }
    }
    let (mut marked, mut pending) = (vec![false; aig.gates.len()], Vec::from_iter(sources.map(Lit::gate)));
    while let Some(gate) = pending.pop() {
        marked[gate] = true;
        pending.append(&mut readers[gate]);
    }
    marked
}

fn value_of(values: &[Lit], lit: Lit) -> Lit {
    values[lit.gate()].inverted_if(lit.is_inverted())
}

impl<'a> Symbols<'a> {
    pub fn new(safety: &'a Safety) -> Self {
        let aig = &safety.aig;
        let matters = aig.cone([safety.bad, safety.constraint], true);
        let inputs = || (0..).zip(&aig.inputs).filter(|(_, input)| matters[input.gate()]);
        let is_choice = |index: &usize| safety.single_bits.binary_search(index).is_ok();
        let is_data = reached_from(aig, inputs().filter(|(index, _)| !is_choice(index)).map(|(_, &input)| input));
        let (data, control) = aig.latches.iter().partition(|latch| is_data[latch.output.gate()]);
        let and = |(index, &gate): (usize, &Gate)| if let Gate::And(a, b) = gate { Some((index, a, b)) } else { None };
        Self {
            safety,
            choices: inputs().filter(|(index, _)| is_choice(index)).map(|(_, &input)| input).collect(),
            control,
            data,
            ands: aig.gates.iter().enumerate().filter_map(and).filter(|and| matters[and.0]).collect(),
            visits: Vec::new(),
            index: HashMap::default(),
            pending: VecDeque::new(),
            values: (0..aig.gates.len()).map(Lit::of_gate).collect(),
        }
    }

    fn evaluate(&mut self, visit: usize, chosen: usize) {
        let (Visit { control, data, .. }, values) = (&self.visits[visit], &mut self.values[..]);
        for (place, input) in self.choices.iter().enumerate() {
            values[input.gate()] = Lit::FALSE.inverted_if(chosen >> place & 1 == 1);
        }
        for (place, latch) in self.control.iter().enumerate() {
            values[latch.output.gate()] = Lit::FALSE.inverted_if(control[place / 64] >> (place % 64) & 1 == 1);
        }
        self.data.iter().zip(data).for_each(|(latch, &symbol)| values[latch.output.gate()] = symbol);
        for &(gate, a, b) in &self.ands {
            let (a, b) = (value_of(values, a), value_of(values, b));
            let (low, high) = (a.min(b), a.max(b));
            let unless_false = if low == Lit::TRUE || low == high { high } else { Lit::of_gate(gate) };
            values[gate] = if low == Lit::FALSE || low == !high { Lit::FALSE } else { unless_false };
        }
    }

    /// Notes a way into the state in which each latch has the value that `of` gives it.
    fn arrive(&mut self, of: impl Fn(&[Lit], &Latch) -> Lit) {
        let mut control = Control::default();
        for (place, latch) in self.control.iter().enumerate() {
            control[place / 64] |= u64::from(of(&self.values, latch) == Lit::TRUE) << (place % 64);
        }
        let arriving = self.data.iter().map(|latch| of(&self.values, latch));
        let index = *self.index.entry(control).or_insert(self.visits.len());
        let Some(visit) = self.visits.get_mut(index) else {
            let data = common_equations(&self.data, arriving.clone().zip(arriving));
            self.visits.push(Visit { control, data, is_pending: true });
            return self.pending.push_back(index);
        };
        let aig = &self.safety.aig;
        let as_it_arrives = |symbol: Lit| match aig.latch_index(Lit::of_gate(symbol.gate())) {
            Some(latch) => of(&self.values, &aig.latches[latch]).inverted_if(symbol.is_inverted()),
            None => symbol,
        };
        if !visit.data.iter().map(|&symbol| as_it_arrives(symbol)).eq(arriving.clone()) {
            visit.data = common_equations(&self.data, visit.data.iter().copied().zip(arriving));
            self.pending.extend((!std::mem::replace(&mut visit.is_pending, true)).then_some(index));
        }
    }
}

/// What holds of `latches` both with the first value of each pair and with the second.
fn common_equations(latches: &[Latch], pairs: impl Iterator<Item = (Lit, Lit)>) -> Data {
    let mut classes = HashMap::from_iter([((Lit::FALSE, Lit::FALSE), Lit::FALSE)]);
    let symbol = |(latch, (a, b)): (&Latch, (Lit, Lit))| {
        let flip = a.is_inverted();
        let class = classes.entry((a.inverted_if(flip), b.inverted_if(flip))).or_insert(latch.output.inverted_if(flip));
        class.inverted_if(flip)
    };
    latches.iter().zip(pairs).map(symbol).collect()
}

impl Search for Symbols<'_> {
    fn go_on(&mut self, budget: &mut Budget) -> Result<Finding, Exhausted> {
        if self.data.is_empty() || self.choices.len() > MOST_CHOICES || self.control.len() > 8 * size_of::<Control>() {
            return Ok(Finding::Nothing);
        }
        if self.visits.is_empty() {
            self.arrive(|_, latch| Lit::FALSE.inverted_if(latch.initial));
        }
        while !self.pending.is_empty() {
            if self.visits.len() * (self.data.len() + 32) > MOST_BITS {
                return Ok(Finding::Nothing);
            }
            budget.spend_on_gates((self.ands.len() / 2 + self.data.len()) << self.choices.len())?;
            let visit = self.pending.pop_front().expect("one is pending");
            self.visits[visit].is_pending = false;
            for chosen in 0..1 << self.choices.len() {
                self.evaluate(visit, chosen);
                if value_of(&self.values, self.safety.constraint) == Lit::FALSE {
                    continue;
                }
                if value_of(&self.values, self.safety.bad) != Lit::FALSE {
                    return Ok(Finding::Nothing);
                }
                self.arrive(|values, latch| value_of(values, latch.next));
            }
        }
        Ok(Finding::AllVisited)
    }
}
