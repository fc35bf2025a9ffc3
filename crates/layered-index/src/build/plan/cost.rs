//! Estimated sizes in bits.
//!
//! These use only exactly rounded arithmetic, so every CPU picks the same plan.

use crate::container::packed::width_of;
use crate::flat::Encoding;
use crate::flat::layer::compact;
use crate::flat::layer::fast::{MAX_PHRASE, entry_width};

/// What a section costs in headers and padding.
const SECTION_BITS: f64 = 8.0 * 100.0;

#[derive(Clone, Copy)]
pub(super) struct Costs {
    pub(super) encoding: Encoding,
    pub(super) letter_bits: f64,
    /// How many letters of the text get rank and select.
    pub(super) ranked: u32,
    /// Whether phrases are entropy-coded, whatever the encoding.
    pub(super) is_paged: bool,
}

impl Costs {
    /// A letter of the pool, with its share of the blocks' counts.
    fn pool_letter(&self) -> f64 {
        self.letter_bits + 0.26 * f64::from(self.ranked)
    }

    /// What rank and select add to a phrase: for each byte an entry, and a share of the samples.
    fn counts(&self) -> f64 {
        f64::from(19 * self.ranked)
    }

    pub(super) fn pool(&self, length: u64) -> f64 {
        length as f64 * self.pool_letter() + 3.0 * SECTION_BITS
    }

    /// What one more phrase adds to a layer.
    pub(super) fn phrase(&self, phrases: u64, length: u64, next_length: u64) -> f64 {
        if self.is_paged {
            // Fitted to histories and genomes, where most sources follow from the phrases before.
            return 6.0 + f64::from(width_of(next_length)) / 2.0;
        }
        let end = match self.encoding.of_layer(phrases, length) {
            Encoding::Fast => 19,
            Encoding::Compact => 8 + compact::low_bits(phrases, length),
        };
        f64::from(end + width_of(next_length)) + self.counts()
    }

    /// What one more letter of a text adds, given the phrases into it and, unless it is the pool,
    /// those that spell it. A longer text takes wider numbers in both.
    pub(super) fn letter(&self, phrases_above: u64, length: u64, phrases: Option<u64>) -> f64 {
        let widening = |phrases: u64| phrases as f64 * std::f64::consts::LOG2_E / length as f64;
        let own = phrases.map_or(self.pool_letter(), |phrases| {
            match self.encoding.of_layer(phrases, length) {
                Encoding::Fast => 48.0 / MAX_PHRASE as f64,
                Encoding::Compact => widening(phrases),
            }
        });
        own + widening(phrases_above)
    }

    pub(super) fn layer(&self, phrases: u64, length: u64, next_length: u64) -> f64 {
        if self.is_paged {
            let tables = (phrases as f64 * 32.0).min(8.0 * 600.0);
            return phrases as f64 * self.phrase(phrases, length, next_length)
                + tables
                + SECTION_BITS;
        }
        let shift = f64::from(width_of(next_length.saturating_sub(1)));
        let bits = match self.encoding.of_layer(phrases, length) {
            Encoding::Fast => {
                let (phrases, blocks) = (phrases as f64, (length / MAX_PHRASE) as f64);
                let split = phrases.max(blocks) + phrases.min(blocks) / 2.0;
                split * (16.0 + shift)
                    + f64::from(entry_width(split as u64)) * blocks.max(phrases / 8.0)
            }
            Encoding::Compact => {
                let low_bits = compact::low_bits(phrases, length);
                let table = (length >> (low_bits + 8)) as f64 * f64::from(width_of(phrases));
                phrases as f64 * (f64::from(8 + low_bits) + shift) + table
            }
        };
        bits + phrases as f64 * self.counts() + SECTION_BITS
    }
}
