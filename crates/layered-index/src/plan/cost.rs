//! Estimated sizes in bits.
//!
//! These use only exactly rounded arithmetic, so every CPU picks the same plan.

use crate::file::packed::width_of;
use crate::layer::compact;
use crate::layer::fast::MAX_PHRASE;

/// What a section costs in headers and padding.
const SECTION_BITS: f64 = 8.0 * 100.0;

/// The family of encodings that a plan uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Fast,
    Compact,
}

impl Encoding {
    /// The encoding of one layer: compact, too, where phrases are far too long for the fast one.
    pub(crate) fn of_layer(self, phrases: u64, length: u64) -> Self {
        if length / MAX_PHRASE <= phrases / 2 + 256 { self } else { Self::Compact }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Costs {
    pub(super) encoding: Encoding,
    pub(super) letter_bits: f64,
}

impl Costs {
    pub(super) fn pool(&self, length: u64) -> f64 {
        length as f64 * self.letter_bits + 3.0 * SECTION_BITS
    }

    pub(super) fn layer(&self, phrases: u64, length: u64, next_length: u64) -> f64 {
        let shift = f64::from(width_of(next_length.saturating_sub(1)));
        let bits = match self.encoding.of_layer(phrases, length) {
            Encoding::Fast => {
                let (phrases, blocks) = (phrases as f64, (length / MAX_PHRASE) as f64);
                let split = phrases.max(blocks) + phrases.min(blocks) / 2.0;
                split * (16.0 + shift) + 32.0 * blocks.max(phrases / 10.0)
            }
            Encoding::Compact => {
                let low_bits = compact::low_bits(phrases, length);
                let table = (length >> (low_bits + 8)) as f64 * f64::from(width_of(phrases));
                phrases as f64 * (f64::from(8 + low_bits) + shift) + table
            }
        };
        bits + SECTION_BITS
    }
}
