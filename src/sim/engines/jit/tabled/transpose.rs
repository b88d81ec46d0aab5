//! A frame has a word for each one-bit channel, with a bit for each instant. A look-up wants a word for each instant,
//! with a bit for each channel. For few channels, the first steps of transposing a square of bits can be left out.

use crate::base::support::mask;

/// Transposes each square of `N` by `N` bits that the rows hold side by side.
#[inline(always)]
fn transpose<const N: usize>(rows: &mut [u64; N]) {
    for step in 0..N.ilog2() {
        let distance = 1 << step;
        // The low half of each group of twice so many bits.
        let low = u64::MAX / ((1 << distance) + 1);
        for group in rows.chunks_exact_mut(2 * distance) {
            let (first, second) = group.split_at_mut(distance);
            for (a, b) in first.iter_mut().zip(second) {
                let differing = (*a >> distance ^ *b) & low;
                *a ^= differing << distance;
                *b ^= differing;
            }
        }
    }
}

fn spread<const N: usize>(block: &[u64], channels: &[usize], instants: &mut [u64]) {
    let mut rows = [0; N];
    rows.iter_mut().zip(channels).for_each(|(row, &channel)| *row = block[channel]);
    transpose(&mut rows);
    for (square, words) in instants.as_chunks_mut::<N>().0.iter_mut().enumerate() {
        *words = rows.map(|row| row >> (square * N) & mask(N as u32));
    }
}

fn gather<const N: usize>(instants: &[u64], channels: &[usize], block: &mut [u64]) {
    let mut rows = [0; N];
    for (square, words) in instants.as_chunks::<N>().0.iter().enumerate() {
        rows.iter_mut().zip(words).for_each(|(row, word)| *row |= word << (square * N));
    }
    transpose(&mut rows);
    channels.iter().zip(rows).for_each(|(&channel, row)| block[channel] = row);
}

/// `channels` are offsets in `block`, and at most 32.
pub fn to_instants(block: &[u64], channels: &[usize], instants: &mut [u64]) {
    match channels.len() {
        ..=8 => spread::<8>(block, channels, instants),
        9..=16 => spread::<16>(block, channels, instants),
        _ => spread::<32>(block, channels, instants),
    }
}

/// The way back, for at most 64. No word of `instants` has more bits than there are channels.
pub fn to_channels(instants: &[u64], channels: &[usize], block: &mut [u64]) {
    match channels.len() {
        ..=8 => gather::<8>(instants, channels, block),
        9..=16 => gather::<16>(instants, channels, block),
        17..=32 => gather::<32>(instants, channels, block),
        _ => gather::<64>(instants, channels, block),
    }
}

#[test]
fn each_bit_lands_where_it_belongs() {
    let mut random = crate::base::support::random::Random::new(1);
    for count in 0..=64 {
        let (block, channels): (Vec<u64>, Vec<usize>) =
            (0..count).map(|index| (random.word(), count - 1 - index)).unzip();
        let word = |instant: usize| (0..count).map(|place| (block[channels[place]] >> instant & 1) << place).sum();
        let expected: Vec<u64> = (0..64).map(word).collect();
        let (mut instants, mut back) = (vec![0; 64], vec![0; count]);
        to_channels(&expected, &channels, &mut back);
        assert_eq!(back, block);
        if count <= 32 {
            to_instants(&block, &channels, &mut instants);
            assert_eq!(instants, expected);
        }
    }
}
