//! A memory as a latch for each bit, where it is small enough.

use super::{Aig, Lit};
use crate::hardware::netlist::{Memory, Net};

/// The bits of each word, and then of each clocked read port.
pub struct Expanded {
    pub words: Vec<Vec<Lit>>,
    pub fetched: Vec<Vec<Lit>>,
}

impl Expanded {
    /// A memory that is never written is constants.
    pub fn new(memory: &Memory, aig: &mut Aig) -> Self {
        let mut word = |initial: u64, is_constant: bool| -> Vec<Lit> {
            let bits = (0..memory.width).map(|place| initial >> place & 1 == 1);
            bits.map(|bit| if is_constant { Lit(bit.into()) } else { aig.latch(bit) }).collect()
        };
        let words =
            memory.contents.expanded(memory.length as usize).map(|it| word(it, memory.writes.is_empty())).collect();
        Self { words, fetched: memory.fetches.iter().map(|_| word(0, false)).collect() }
    }

    pub fn read(&self, address: &[Lit], aig: &mut Aig) -> Vec<Lit> {
        let (mut level, zero) = (self.words.clone(), vec![Lit::FALSE; self.words[0].len()]);
        for &select in address {
            level = level.chunks(2).map(|pair| aig.choose(select, pair.get(1).unwrap_or(&zero), &pair[0])).collect();
        }
        level.remove(0)
    }

    /// Gives the latches their next values. `bits` gives those of a net.
    pub fn connect(&self, memory: &Memory, bits: impl Fn(Net) -> Vec<Lit>, aig: &mut Aig) {
        for (port, held) in memory.fetches.iter().zip(&self.fetched) {
            let word = self.read(&bits(port.address), aig);
            let next = aig.choose(bits(port.enable)[0], &word, held);
            aig.set_next(held, &next);
        }
        for (position, held) in self.words.iter().enumerate().filter(|_| !memory.writes.is_empty()) {
            let mut next = held.clone();
            for port in &memory.writes {
                let matching = bits(port.address)
                    .into_iter()
                    .enumerate()
                    .map(|(place, bit)| bit.inverted_if(position >> place & 1 == 0));
                let is_written = aig.all(matching.chain(bits(port.enable)));
                next = aig.choose(is_written, &bits(port.data), &next);
            }
            aig.set_next(held, &next);
        }
    }
}
