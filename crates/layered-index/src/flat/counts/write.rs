//! Counting a byte in every text of a layout.

use rayon::prelude::*;

use super::{NARROW, Shape, WIDEST, position_width};
use crate::container::fields::Writer;
use crate::container::kind;
use crate::container::packed::width_of;
use crate::flat::Layout;
use crate::flat::layer::ends;
use crate::flat::pool::BLOCK;

/// The sections for `bytes`, in which a byte may come twice.
pub(crate) fn write(layout: &Layout, bytes: &[u8]) -> Vec<(u32, Vec<u8>)> {
    let chosen = (0..=u8::MAX).into_par_iter().filter(|byte| bytes.contains(byte));
    chosen.map(|byte| (kind::COUNTS, write_byte(layout, byte))).collect()
}

pub(super) fn write_byte(layout: &Layout, byte: u8) -> Vec<u8> {
    let tally = Tally::new(layout, byte);
    tally.section(best_shape(layout, tally.total))
}

fn best_shape(layout: &Layout, total: u64) -> Shape {
    let phrases = layout.layers.iter().map(|phrases| phrases.len() as u64).sum::<u64>();
    let blocks = layout.pool.len() as u64 / BLOCK;
    // A base takes 8 bytes and up to one sample, where a wider entry takes one byte more.
    let bytes = |size: u64| size * (phrases + blocks) + 12 * (layout.length(0) >> (8 * size));
    // Narrow entries are searched far faster, so they may take twice the space.
    let cost = |&size: &u64| bytes(size) >> u32::from(size == NARROW);
    let size = (NARROW..=WIDEST).min_by_key(cost).unwrap_or(WIDEST);
    // A guess should seldom miss its phrase, and never the blocks that one compare searches.
    // It must hit a phrase in every layer, so more layers need better guesses.
    let samples = phrases / if layout.layers.len() > 1 { 3 } else { 6 } + blocks / 64 + 16;
    Shape { size, sample_bits: width_of(total / samples).min(8 * size as u32 - 1) }
}

/// A phrase, measured in letters and in occurrences.
pub(super) struct Counted {
    end: u64,
    /// What takes a position to the next text.
    pub(super) step: u64,
    /// The occurrences before the end.
    pub(super) rank: u64,
    /// What takes a rank in the next text to this one.
    pub(super) shift: u64,
}

/// Plain rank and select by binary searches. Differences are modulo 2^64.
pub(super) struct Tally<'a> {
    byte: u8,
    length: u64,
    pub(super) total: u64,
    pool: &'a [u8],
    /// The occurrences before each block, up to one that starts past the end.
    blocks: Vec<u64>,
    pub(super) layers: Vec<Vec<Counted>>,
}

impl<'a> Tally<'a> {
    pub(super) fn new(layout: &'a Layout, byte: u8) -> Self {
        let mut blocks = vec![0];
        for block in layout.pool.chunks(BLOCK as usize) {
            blocks.push(blocks[blocks.len() - 1] + count(block, byte));
        }
        blocks.resize(layout.pool.len() / BLOCK as usize + 2, blocks[blocks.len() - 1]);
        let layers = layout.layers.iter().map(|_| Vec::new()).collect();
        let mut tally =
            Self { byte, length: layout.length(0), total: 0, pool: &layout.pool, blocks, layers };
        for (depth, phrases) in layout.layers.iter().enumerate().rev() {
            let mut rank = 0u64;
            let counted = phrases.iter().zip(ends(phrases)).map(|(phrase, end)| {
                let target_end = phrase.target + phrase.length;
                let shift = rank.wrapping_sub(tally.rank(depth + 1, phrase.target));
                rank = shift.wrapping_add(tally.rank(depth + 1, target_end));
                Counted { end, step: target_end.wrapping_sub(end), rank, shift }
            });
            tally.layers[depth] = counted.collect();
        }
        Self { total: tally.rank(0, tally.length), ..tally }
    }

    pub(super) fn section(&self, Shape { size, sample_bits }: Shape) -> Vec<u8> {
        let (width, mut fields) = (8 * size as u32, Writer::default());
        for number in [self.byte.into(), self.total, size, sample_bits.into()] {
            fields.number(number);
        }
        if let Some(last) = self.total.checked_sub(1) {
            fields.array(64, (0..=self.length >> width).map(|base| self.rank(0, base << width)));
            let samples = (0..=last >> sample_bits).map(|i| self.select(i << sample_bits));
            fields.array(position_width(self.length), samples.chain([self.select(last) + 1]));
            fields.array(width, self.blocks.iter().copied());
            fields.array(width, self.layers.iter().flatten().map(|phrase| phrase.shift));
        }
        fields.finish()
    }

    /// The occurrences before a position of the text at `depth`, which may be its length.
    fn rank(&self, depth: usize, mut position: u64) -> u64 {
        let mut shift = 0u64;
        for phrases in &self.layers[depth..] {
            let Some(phrase) = phrases.get(phrases.partition_point(|p| p.end < position)) else {
                return 0;
            };
            position = position.wrapping_add(phrase.step);
            shift = shift.wrapping_add(phrase.shift);
        }
        let (block, position) = ((position / BLOCK) as usize, position as usize);
        let inside = count(&self.pool[block * BLOCK as usize..position], self.byte);
        shift.wrapping_add(self.blocks[block] + inside)
    }

    /// The position of an occurrence that the whole text has.
    fn select(&self, mut occurrence: u64) -> u64 {
        let mut step = 0u64;
        for phrases in &self.layers {
            let phrase = &phrases[phrases.partition_point(|phrase| phrase.rank <= occurrence)];
            occurrence = occurrence.wrapping_sub(phrase.shift);
            step = step.wrapping_add(phrase.step);
        }
        let block = self.blocks.partition_point(|&before| before <= occurrence) - 1;
        let mut places =
            (block * BLOCK as usize..self.pool.len()).filter(|&at| self.pool[at] == self.byte);
        let place = places.nth((occurrence - self.blocks[block]) as usize);
        (place.expect("the block has the occurrence") as u64).wrapping_sub(step)
    }
}

/// The occurrences in at most one block.
fn count(letters: &[u8], byte: u8) -> u64 {
    letters.iter().map(|&letter| u8::from(letter == byte)).fold(0, u8::wrapping_add).into()
}
