//! The transitions of the control that a run has met, in a hash table with linear probing.
//!
//! A *state* is a word: a number in the high half, and in the low half a bit for each condition that matters there. A
//! key is a state with those bits cleared whose conditions are 0.

use std::rc::Rc;

use super::split::{MOST_CONDITIONS, Split};
use crate::base::support::{EntityRef, HashMap};
use crate::hardware::netlist::{Cell, Net, Netlist, Operator};
use crate::sim::engines::jit::native::ROW;

/// 2⁶⁴ over the golden ratio.
pub const MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;
const EMPTY: u64 = u64::MAX;
/// Native code looks in one place only, so the table is kept sparse.
const PLACES_PER_ROW: u64 = 4;
const FIRST_PLACES: u32 = 1 << 10;

/// The key, the next state, the one-bit outputs, and the exports.
type Row = [u64; ROW];

pub struct Table {
    pub split: Split,
    /// As native code takes it.
    pub words: Vec<u64>,
    pub initial_state: u64,
    rows: u64,
    /// The values of the registers in each state, by its number; and the way back.
    values: Vec<Rc<[u8]>>,
    states: HashMap<Rc<[u8]>, u64>,
    /// Of each net. The constants are always there.
    nets: Vec<u64>,
}

fn empty(places: u32) -> Vec<u64> {
    let mut words = vec![EMPTY; ROW + ROW * places as usize];
    words[0] = (64 - places.ilog2()).into();
    words
}

impl Table {
    pub fn new(netlist: &Netlist, split: Split) -> Self {
        let nets = netlist.nodes.keys().map(|net| netlist.constant(net).unwrap_or(0)).collect();
        let initial: Vec<u8> = split.registers.iter().map(|&(id, _)| netlist.registers[id].initial as u8).collect();
        let (values, states) = Default::default();
        let mut table = Self { split, words: empty(FIRST_PLACES), initial_state: 0, rows: 0, values, states, nets };
        table.initial_state = table.state(&initial, netlist);
        table
    }

    pub fn rows(&self) -> u64 {
        self.rows
    }

    pub fn registers(&self, state: u64) -> &[u8] {
        &self.values[(state >> MOST_CONDITIONS) as usize]
    }

    /// Makes the row of `key` the first that is looked at.
    pub fn put_in_place(&mut self, key: u64, netlist: &Netlist) {
        let (mut home, mut place) = self.find(key);
        if self.places()[place][0] == EMPTY {
            let row = self.compute(key, netlist);
            self.rows += 1;
            if self.rows * PLACES_PER_ROW > self.places().len() as u64 {
                self.grow();
                (home, place) = self.find(key);
            }
            self.places()[place] = row;
        }
        self.places().swap(home, place);
    }

    fn places(&mut self) -> &mut [Row] {
        self.words[ROW..].as_chunks_mut().0
    }

    /// Where `key` is looked for first, and where it is or would go.
    fn find(&mut self, key: u64) -> (usize, usize) {
        let (home, places) = ((key.wrapping_mul(MULTIPLIER) >> self.words[0]) as usize, self.places());
        let found = (home..places.len()).chain(0..home).find(|&place| [key, EMPTY].contains(&places[place][0]));
        (home, found.expect("the table is never full"))
    }

    fn grow(&mut self) {
        let larger = empty(2 * self.places().len() as u32);
        let old = std::mem::replace(&mut self.words, larger);
        for row in old[ROW..].as_chunks::<ROW>().0.iter().filter(|row| row[0] != EMPTY) {
            let (_, place) = self.find(row[0]);
            self.places()[place] = *row;
        }
    }

    fn compute(&mut self, key: u64, netlist: &Netlist) -> Row {
        let (split, nets) = (&self.split, &mut self.nets);
        let values = self.values[(key >> MOST_CONDITIONS) as usize].iter();
        split.registers.iter().zip(values).for_each(|(&(_, net), &value)| nets[net.index()] = value.into());
        split.conditions.iter().enumerate().for_each(|(place, net)| nets[net.index()] = key >> place & 1);
        for &net in &split.cells {
            let value = |operand: Net| nets[operand.index()];
            nets[net.index()] = match netlist[net].cell {
                Cell::Binary(Operator::And, a, b) => value(a) & value(b),
                Cell::Binary(Operator::Or, a, b) => value(a) | value(b),
                _ => netlist.evaluate(&netlist[net], value).expect("the control has no memory"),
            };
        }
        let bits = split.shown.iter().enumerate().map(|(place, net)| nets[net.index()] << place).sum();
        let exports = split.exports.iter().map(|&(net, low)| nets[net.index()] << low).sum();
        let next: Vec<u8> =
            split.registers.iter().map(|&(id, _)| nets[netlist.registers[id].next.index()] as u8).collect();
        [key, self.state(&next, netlist), bits, exports]
    }

    fn state(&mut self, values: &[u8], netlist: &Netlist) -> u64 {
        if let Some(&known) = self.states.get(values) {
            return known;
        }
        let state = (self.values.len() as u64) << MOST_CONDITIONS | self.conditions_that_matter(values, netlist);
        let values: Rc<[u8]> = values.into();
        self.values.push(values.clone());
        self.states.insert(values, state);
        state
    }

    /// Evaluates the control with the conditions unknown, and sees which of them reach a result.
    fn conditions_that_matter(&mut self, values: &[u8], netlist: &Netlist) -> u64 {
        let (split, nets) = (&self.split, &mut self.nets);
        // For each net, the conditions that it depends on. Its value counts if there are none.
        let mut open = vec![0; nets.len()];
        split.registers.iter().zip(values).for_each(|(&(_, net), &value)| nets[net.index()] = value.into());
        split.conditions.iter().enumerate().for_each(|(place, net)| open[net.index()] = 1 << place);
        for &net in &split.cells {
            let (node, known) =
                (&netlist[net], |operand: Net| (open[operand.index()] == 0).then(|| nets[operand.index()]));
            let decided_by = match node.cell {
                Cell::Binary(Operator::And, a, b) => [a, b].into_iter().find(|&it| known(it) == Some(0)),
                Cell::Binary(Operator::Or, a, b) if node.width == 1 => {
                    [a, b].into_iter().find(|&it| known(it) == Some(1))
                }
                Cell::Mux(select, then, otherwise) => known(select).map(|it| if it == 1 { then } else { otherwise }),
                _ => None,
            };
            (nets[net.index()], open[net.index()]) = match decided_by {
                Some(operand) => (nets[operand.index()], open[operand.index()]),
                None => (
                    netlist.evaluate(node, |operand| nets[operand.index()]).expect("the control has no memory"),
                    node.cell.operands().iter().fold(0, |all, operand| all | open[operand.index()]),
                ),
            };
        }
        let next = split.registers.iter().map(|&(id, _)| netlist.registers[id].next);
        let results = next.chain(split.shown.iter().copied()).chain(split.exports.iter().map(|export| export.0));
        results.fold(0, |all, net| all | open[net.index()])
    }
}
