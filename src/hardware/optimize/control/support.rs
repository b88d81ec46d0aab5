//! Finds a few nodes from which a function can be computed, as far as the patterns show.
//!
//! Any pattern where the function is 1 and any where it is 0 must differ in one of the chosen nodes. That is a hitting
//! set problem, with far too many sets to list, so they are added one at a time as candidates fail.

use smallvec::SmallVec;

use super::oracle::{Signature, WORDS};
use super::table::{LUT_INPUTS, Table};
use crate::base::support::spread;

pub const MOST_DIVISORS: usize = 128;
/// Sets looked at before a search gives up.
const MOST_WORK: u64 = 12_000;

pub type Choice = SmallVec<[usize; LUT_INPUTS]>;

pub struct Search<'a> {
    /// Where the function must be 0, and where 1.
    pub values: [Signature; 2],
    /// The best first.
    pub divisors: SmallVec<[&'a Signature; MOST_DIVISORS]>,
    /// Each set, as bits over the divisors.
    pub sets: &'a mut Vec<u128>,
    pub work: u64,
}

/// What `first` and all the `others` share. That is mostly nothing, which a few of them show.
fn common(first: u128, mut others: impl Iterator<Item = u128>) -> u128 {
    others.try_fold(first, |shared, set| (shared != 0).then_some(shared & set)).unwrap_or(0)
}

/// The patterns that are in both.
pub fn both(a: &Signature, b: &Signature) -> Signature {
    let mut shared = *a;
    shared.iter_mut().zip(b).for_each(|(word, other)| *word &= other);
    shared
}

fn overlap(a: &Signature, b: &Signature) -> bool {
    a.iter().zip(b).fold(0, |any, (a, b)| any | a & b) != 0
}

impl Search<'_> {
    /// The fewest divisors, at most `most`, with a function of them.
    pub fn smallest(&mut self, most: usize) -> Option<(Choice, Table)> {
        let all = u128::MAX.checked_shr((MOST_DIVISORS - self.divisors.len()) as u32).unwrap_or(0);
        (0..=most).find_map(|size| self.extend(&mut Choice::new(), 0, all, size))
    }

    /// Adds at most `room` of the `allowed` divisors to those `chosen`, which `hit` has as bits.
    fn extend(&mut self, chosen: &mut Choice, hit: u128, mut allowed: u128, room: usize) -> Option<(Choice, Table)> {
        while self.work < MOST_WORK {
            self.work += 1 + self.sets.len() as u64;
            let mut unhit = self.sets.iter().filter(|&&set| set & hit == 0).map(|set| set & allowed);
            let candidates = match room {
                0 | 1 => unhit.next().map(|first| common(first, unhit)),
                _ => unhit.min_by_key(|set| set.count_ones()),
            };
            match candidates {
                None => match self.function_of(chosen) {
                    Ok(table) => return Some((chosen.clone(), table)),
                    Err(set) => self.sets.push(set),
                },
                Some(set) if set == 0 || room == 0 => break,
                Some(set) => {
                    let divisor = set.trailing_zeros() as usize;
                    allowed &= !(1 << divisor);
                    chosen.push(divisor);
                    if let found @ Some(_) = self.extend(chosen, hit | 1 << divisor, allowed, room - 1) {
                        return found;
                    }
                    chosen.pop();
                }
            }
        }
        None
    }

    /// The function over `chosen`; or else the divisors that tell apart two patterns which those do not.
    fn function_of(&mut self, chosen: &[usize]) -> Result<Table, u128> {
        let mut rows = [0u16; 2];
        for row in 0..1usize << chosen.len() {
            let mut in_row = [u64::MAX; WORDS];
            for (place, &divisor) in chosen.iter().enumerate() {
                let flip = spread(row >> place & 1 == 0);
                in_row.iter_mut().zip(self.divisors[divisor]).for_each(|(word, value)| *word &= value ^ flip);
            }
            let [zeros, ones] = &self.values;
            let is_seen = [overlap(zeros, &in_row), overlap(ones, &in_row)];
            self.work += 40;
            if is_seen == [true; 2] {
                return Err(self.telling_apart(&[both(zeros, &in_row), both(ones, &in_row)]));
            }
            (0..2).for_each(|value| rows[value] |= u16::from(is_seen[value]) << row);
        }
        for unused in chosen.len()..LUT_INPUTS {
            rows = rows.map(|rows| rows | rows << (1 << unused));
        }
        Ok(Table::between(Table(rows[1]), Table(rows[0])))
    }

    /// Of a few pairs of a pattern from each side, the smallest set of divisors on which one differs.
    fn telling_apart(&mut self, patterns: &[Signature; 2]) -> u128 {
        let column = |word: usize, bit: u32| {
            let gather = |half: &[&Signature]| half.iter().rev().fold(0, |set, it| set << 1 | it[word] >> bit & 1);
            let (low, high) = self.divisors.split_at(self.divisors.len().min(64));
            u128::from(gather(high)) << 64 | u128::from(gather(low))
        };
        let samples = patterns.each_ref().map(|words| {
            let start = self.sets.len() * 7;
            let found = (0..WORDS).map(|word| (start + word) % WORDS).find(|&word| words[word] != 0).unwrap_or(0);
            let last = words.iter().rposition(|&word| word != 0).unwrap_or(0);
            [column(found, words[found].trailing_zeros()), column(last, words[last].ilog2())]
        });
        self.work += 2 * self.divisors.len() as u64;
        let pairs = samples[0].iter().flat_map(|off| samples[1].iter().map(move |on| on ^ off));
        pairs.min_by_key(|set| set.count_ones()).unwrap_or(0)
    }
}
