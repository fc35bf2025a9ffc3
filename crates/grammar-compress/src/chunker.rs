//! Content-defined cuts in a stream of bytes or of chunk numbers.

use std::hash::Hash;

/// What a stream is made of.
pub(crate) trait Item: Copy + Eq + Hash + Sync {
    /// The greatest length of a chunk.
    const LONGEST: usize;

    /// The length of the chunk that `items` starts with, or all of them if they hold no cut.
    ///
    /// The answer depends on no item past the cut. So a text that starts with a known chunk is cut
    /// at that chunk's end, and need not be scanned.
    fn first_cut(items: &[Self]) -> usize;
}

/// The golden ratio in 64 bits, which spreads consecutive numbers evenly.
pub(crate) const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// The output function of SplitMix64: a bijection whose values look random.
pub(crate) const fn mix(value: u64) -> u64 {
    let value = value.wrapping_add(GOLDEN);
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}

const GEAR: [u32; 256] = {
    let mut table = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        table[byte] = mix(byte as u64) as u32;
        byte += 1;
    }
    table
};

impl Item for u8 {
    const LONGEST: usize = 256;

    #[inline]
    fn first_cut(bytes: &[u8]) -> usize {
        // Four bits leave the hash at each step, so it sees 8 bytes: the least length of a chunk.
        const SHORTEST: usize = 8;
        const ODDS: u32 = 20;
        let bytes = &bytes[..bytes.len().min(Self::LONGEST)];
        let mut hash = 0u32;
        let cut = bytes.iter().enumerate().position(|(index, &byte)| {
            hash = (hash << 4).wrapping_add(GEAR[usize::from(byte)]);
            index + 1 >= SHORTEST && hash < u32::MAX / ODDS
        });
        cut.map_or(bytes.len(), |last| last + 1)
    }
}

impl Item for u32 {
    const LONGEST: usize = 128;

    #[inline]
    fn first_cut(ids: &[u32]) -> usize {
        const SHORTEST: usize = 4;
        const ODDS: u64 = 16;
        let length = ids.len().min(Self::LONGEST);
        let ends_chunk = |&end: &usize| {
            mix(u64::from(ids[end - 2]) << 32 | u64::from(ids[end - 1])) < u64::MAX / ODDS
        };
        (SHORTEST..length).find(ends_chunk).unwrap_or(length)
    }
}
