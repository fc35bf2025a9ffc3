//! Many needles at once. One that may have k mismatches is cut in k + 1, so a piece must be exact.

use rustc_hash::FxHashMap;

use super::needle::{Needle, letters};
use super::scan::COMPARE_TIME;

/// Each length of seeds takes a pass of its own, so there are few.
const LENGTHS: [usize; 6] = [16, 12, 10, 8, 6, 4];
/// The most strings that a seed with IUPAC codes may stand for.
const MAX_STRINGS: u32 = 256;
const PASS_TIME: f64 = 0.8;

#[derive(Debug)]
pub(super) struct Seeds {
    length: usize,
    /// For each seed at two bits a letter, the needles that have it and where it ends in them.
    owners: FxHashMap<u32, Vec<(usize, usize)>>,
    filter: Vec<u64>,
}

/// Bases get a code each. Other letters share theirs, which comparing sorts out.
#[inline]
fn code(letter: u8) -> u32 {
    u32::from(letter >> 1 & 3)
}

/// A word of a filter of `size` words, and a bit of it.
#[inline]
fn slot(seed: u32, size: usize) -> (usize, u64) {
    let hash = u64::from(seed).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((hash >> 38) as usize & (size - 1), 1 << (hash >> 32 & 63))
}

/// For each piece, how many strings its plainest seed stands for, and where that starts.
fn choose(needle: &Needle, length: usize, mismatches: usize) -> impl Iterator<Item = (u32, usize)> {
    let piece = needle.sets.len() / (mismatches + 1);
    let strings =
        |seed: &[u16]| seed.iter().fold(1u32, |n, set| n.saturating_mul(set.count_ones()));
    (0..=mismatches).filter_map(move |number| {
        let seeds = needle.sets[number * piece..][..piece].windows(length);
        seeds.map(strings).zip(number * piece..).min()
    })
}

impl Seeds {
    /// The length of the seeds that suit a needle, if any do.
    pub(super) fn length_for(needle: &Needle, mismatches: usize) -> Option<usize> {
        LENGTHS.into_iter().find(|&length| {
            length <= needle.sets.len() / (mismatches + 1)
                && choose(needle, length, mismatches).all(|(strings, _)| strings <= MAX_STRINGS)
        })
    }

    pub(super) fn new<'a>(
        needles: impl Iterator<Item = (usize, &'a Needle)>,
        length: usize,
        mismatches: usize,
    ) -> Self {
        let mut owners = FxHashMap::<_, Vec<_>>::default();
        for (number, needle) in needles {
            for (_, start) in choose(needle, length, mismatches) {
                let mut seeds = vec![0];
                for &set in &needle.sets[start..][..length] {
                    let longer = |seed: u32| letters(set).map(move |l| seed << 2 | code(l));
                    seeds = seeds.into_iter().flat_map(longer).collect();
                }
                for seed in seeds {
                    owners.entry(seed).or_default().push((number, start + length));
                }
            }
        }
        let mut filter = vec![0; (2 * owners.len()).next_power_of_two().clamp(512, 1 << 20)];
        for &seed in owners.keys() {
            let (word, bit) = slot(seed, filter.len());
            filter[word] |= bit;
        }
        Self { length, owners, filter }
    }

    /// Its nanoseconds for each letter of a text.
    pub(super) fn time(&self) -> f64 {
        let count: usize = self.owners.values().map(Vec::len).sum();
        PASS_TIME + count as f64 * COMPARE_TIME / 4f64.powi(self.length as i32)
    }

    /// Hands `take` each start and needle at which a seed fits. Some may come twice.
    #[inline]
    pub(super) fn find(&self, text: &[u8], mut take: impl FnMut(usize, usize)) {
        let (mask, mut seed) = (u32::MAX >> (32 - 2 * self.length), 0u32);
        for (last, &letter) in text.iter().enumerate() {
            seed = seed << 2 | code(letter);
            let (word, bit) = slot(seed & mask, self.filter.len());
            if self.filter[word] & bit != 0 {
                for &(needle, end) in self.owners.get(&(seed & mask)).into_iter().flatten() {
                    (last + 1).checked_sub(end).into_iter().for_each(|start| take(start, needle));
                }
            }
        }
    }
}
