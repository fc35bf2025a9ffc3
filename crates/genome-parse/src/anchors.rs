//! The sampled stretches by which a sequence finds its place in the pool.
//!
//! Whether one is an anchor depends on its bases alone, and not on their strand.

use std::ops::Range;

use crate::bases::{Bases, LOW_BITS, WORD, flip};

/// The bases of an anchor.
pub(crate) const K: u64 = 24;
/// One position in this many starts one.
pub(crate) const SPACING: u64 = 16;
/// Each has a rank below this. Leaving out the higher ranks thins them evenly.
pub(crate) const RANKS: u64 = 256;
pub(crate) const TAG_BITS: u32 = 24;

#[derive(Clone, Copy)]
pub(crate) struct Anchor {
    pub(crate) at: u64,
    /// The same on both strands, but for the lowest bit, which tells the strand.
    pub(crate) hash: u64,
}

impl Anchor {
    /// What a table keeps of the hash. Its highest bits are the rank.
    pub(crate) fn tag(self) -> u64 {
        self.hash >> 1 & ((1 << TAG_BITS) - 1)
    }
}

pub(crate) fn rank(tag: u64) -> u64 {
    (tag * RANKS) >> TAG_BITS
}

/// Appends the anchors that lie within `range` and have a rank below `ranks`.
#[inline]
pub(crate) fn scan(bases: &Bases, range: Range<u64>, ranks: u64, anchors: &mut Vec<Anchor>) {
    // The middle 8 bases decide, and a word holds those of this many positions.
    const AT_ONCE: u64 = WORD - 8;
    let end = (range.end + 1).saturating_sub(K);
    for start in (range.start..end).step_by(AT_ONCE as usize) {
        // The other strand swaps the bases of each pair and flips both of their higher bits.
        let word = bases.word(start + 8) >> 1;
        let differ = |first: u32| word >> (2 * first) ^ word >> (2 * (7 - first));
        let places = LOW_BITS >> (2 * (WORD - AT_ONCE.min(end - start)));
        let mut chosen = differ(0) & !differ(1) & differ(2) & differ(3) & places;
        while chosen != 0 {
            let at = start + u64::from(chosen.trailing_zeros() / 2);
            let own = bases.word(at) << (2 * (WORD - K));
            let (own, other) = (own >> (2 * (WORD - K)), flip(own) & ((1 << (2 * K)) - 1));
            let product = u128::from(own.min(other)) * 0x9e37_79b9_7f4a_7c15;
            let hash =
                (product as u64 ^ (product >> 64) as u64).wrapping_mul(0xd6e8_feb8_6659_fd93);
            let anchor = Anchor { at, hash: (hash ^ hash >> 32) & !1 | u64::from(own > other) };
            if rank(anchor.tag()) < ranks {
                anchors.push(anchor);
            }
            chosen &= chosen - 1;
        }
    }
}
