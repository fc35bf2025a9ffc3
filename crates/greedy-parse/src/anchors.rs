//! The sampled windows by which repeats are found.
//!
//! Whether a window is an anchor depends on its letters alone, and not on their strand. So two
//! copies have the same anchors, and only those need a look-up.

use std::ops::Range;

use rayon::prelude::*;

use crate::Complement;
use crate::batch::Batch;

const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

#[derive(Clone, Copy)]
pub(crate) struct Anchor {
    pub(crate) at: u32,
    /// A hash that both strands share, with the lowest bit for the strand that gave it.
    pub(crate) key: u32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Sampling {
    /// The letters of a window, at least 8.
    pub(crate) window: usize,
    /// The average distance between anchors.
    pub(crate) spacing: usize,
}

#[inline]
fn word(bytes: &[u8]) -> u64 {
    u64::from_le_bytes(*bytes.first_chunk().expect("a window has 8 letters"))
}

fn hash(window: &[u8]) -> u64 {
    let mix = |hash: u64, word: u64| (hash.rotate_left(29) ^ word).wrapping_mul(MULTIPLIER);
    let words = window.as_chunks().0.iter().map(|&bytes| u64::from_le_bytes(bytes));
    mix(words.fold(0, mix), word(&window[window.len() - 8..]))
}

/// A bit for each of 64 positions, set if the hash of the 8 letters from there on is below `limit`.
///
/// The hash has 16 bits, so that any CPU's vectors work on 8 at once.
#[inline]
fn chosen(text: &[u8], limit: i16) -> u64 {
    const FACTORS: [i16; 4] = [0x79b9, 0x4a7b, -0x3c15, -0x61c9];
    let mut padded = [0; 72];
    let text = text.first_chunk().unwrap_or_else(|| {
        padded[..text.len()].copy_from_slice(text);
        &padded
    });
    let hashes = |first: usize| {
        let mut sums = [0i16; 32];
        for (factor, start) in FACTORS.into_iter().zip((first..).step_by(2)) {
            for (sum, &pair) in sums.iter_mut().zip(text[start..start + 64].as_chunks().0) {
                *sum = sum.wrapping_add(i16::from_le_bytes(pair).wrapping_mul(factor));
            }
        }
        sums
    };
    let (even, odd) = (hashes(0), hashes(1));
    let flags: [[u8; 2]; 32] = std::array::from_fn(|at| {
        (u16::from(even[at] < limit) | u16::from(odd[at] < limit) << 8).to_le_bytes()
    });
    // Without this barrier the compiler takes the vectors apart again.
    let eights = std::hint::black_box(&flags).as_flattened().as_chunks().0.iter();
    let bits = eights.map(|&eight| u64::from_le_bytes(eight).wrapping_mul(0x0102_0408_1020_4080));
    bits.rfold(0, |mask, bits| mask << 8 | bits >> 56)
}

impl Sampling {
    /// A sampling that finds most copies of `least` letters, and nearly all of twice as many.
    pub(crate) fn for_copies_of(least: usize) -> Self {
        Self::with_window((least / 2 + 4).clamp(8, 128), least)
    }

    /// The anchors for longer copies are among those for shorter ones with the same window.
    pub(crate) fn with_window(window: usize, least: usize) -> Self {
        Self { window, spacing: (least.saturating_sub(window) * 2 / 5).max(2) }
    }

    /// Appends the anchors that start in `range`.
    #[inline]
    pub(crate) fn scan(self, batch: &Batch, range: Range<usize>, anchors: &mut Vec<Anchor>) {
        let Some(last) = batch.text.len().checked_sub(self.window) else { return };
        let (limit, end) = (u64::MAX / self.spacing as u64, range.end.min(last + 1));
        let is_chosen = |word: u64| word.wrapping_mul(MULTIPLIER) < limit;
        let (first, short_limit) = (anchors.len(), (limit >> 48) as i16 ^ i16::MIN);
        for start in (range.start..end).step_by(64) {
            // A mask spares the branch that each anchor would mispredict.
            let count = (end - start).min(64);
            let head = &batch.text[start..start + count + 7];
            let mut mask = if batch.other.is_empty() {
                chosen(&batch.text[start..], short_limit) & u64::MAX >> (64 - count)
            } else {
                let words = head.windows(8).map(word).rev();
                let others = batch.other[last + 1 - start - count..last + 8 - start].windows(8);
                let sums = words.zip(others).map(|(own, other)| own.wrapping_add(word(other)));
                sums.fold(0, |mask, word| mask << 1 | u64::from(is_chosen(word)))
            };
            // In a run all windows are alike: all would be chosen or none, and one is right.
            if (mask == 0 || mask == u64::MAX) && head.iter().all(|&letter| letter == head[0]) {
                mask = 1;
            }
            while mask != 0 {
                let anchor = self.anchor(batch, start + mask.trailing_zeros() as usize);
                if anchors[first..].last().is_none_or(|before| before.key != anchor.key) {
                    anchors.push(anchor);
                }
                mask &= mask - 1;
            }
        }
    }

    #[inline]
    fn anchor(self, batch: &Batch, at: usize) -> Anchor {
        let own = hash(&batch.text[at..at + self.window]);
        let end = batch.text.len() - at;
        let other = batch.other.get(end - self.window..end).map_or(0, hash);
        let key = (own.wrapping_add(other) >> 32) as u32 & !1 | u32::from(own < other);
        Anchor { at: at as u32, key }
    }
}

/// About what share of a text lies in repeats that a [`Parser`](crate::Parser) for copies of
/// `least` letters could find. This takes a small part of the parser's time.
pub fn repeated_share(text: &[u8], least: usize, complement: Option<&Complement>) -> f64 {
    // So few keys seldom collide.
    let spacing = (text.len() >> 16).max(64);
    let sampling = Sampling { window: least.clamp(8, 128), spacing: spacing.min(1024) };
    let keys = text.par_chunks(256 << 10).flat_map_iter(|part| {
        let mut anchors = Vec::new();
        sampling.scan(&Batch::new(part, complement), 0..part.len(), &mut anchors);
        anchors.into_iter().map(|anchor| anchor.key >> 1)
    });
    let mut keys: Vec<u32> = keys.collect();
    keys.par_sort_unstable();
    keys.windows(2).filter(|pair| pair[0] == pair[1]).count() as f64 / keys.len().max(1) as f64
}
