//! Rank and select, in the text at any depth.

use std::ops::Range;

use succinct_child::kernel::{Routine, Simd};
use sucds::broadword::select_in_word;

use super::Engine;
use crate::counts::Twins;
use crate::file::packed::Packed;
use crate::layer::{Search, with_encoding};
use crate::pool::BLOCK;

/// A byte's twins, a depth, and a position or an occurrence that the text at that depth has.
type Query<'a> = (&'a Twins, usize, u64);

impl Engine {
    /// The occurrences before a position.
    #[inline]
    pub(crate) fn rank(&self, twins: &Twins, depth: usize, position: u64) -> Option<u64> {
        let entry = match self.layers.len() {
            1 if depth == 0 => self.kernel.entry::<Rank<1>, _, _, _>(),
            2 if depth == 0 => self.kernel.entry::<Rank<2>, _, _, _>(),
            _ => self.kernel.entry::<Rank<ANY>, _, _, _>(),
        };
        entry.call(self, (twins, depth, position))
    }

    /// The position of an occurrence.
    #[inline]
    pub(crate) fn select(&self, twins: &Twins, depth: usize, occurrence: u64) -> Option<u64> {
        let entry = match self.layers.len() {
            1 if depth == 0 => self.kernel.entry::<Select<1>, _, _, _>(),
            _ => self.kernel.entry::<Select<ANY>, _, _, _>(),
        };
        entry.call(self, (twins, depth, occurrence))
    }
}

/// In place of a number of layers for which a routine is unrolled.
const ANY: usize = 0;

/// The layers that a query passes.
#[inline(always)]
fn passed<const LAYERS: usize>(engine: &Engine, depth: usize) -> Range<usize> {
    if LAYERS == ANY { depth..engine.layers.len() } else { 0..LAYERS }
}

struct Rank<const LAYERS: usize>;

impl<const LAYERS: usize> Routine<Engine, Query<'_>, Option<u64>> for Rank<LAYERS> {
    #[inline(always)]
    fn run<S: Simd>(simd: S, engine: &Engine, (twins, depth, mut position): Query) -> Option<u64> {
        const HALF: u64 = BLOCK / 2;
        let Some(blocks) = &twins.blocks else { return Some(0) };
        let range = passed::<LAYERS>(engine, depth);
        let mut shift = 0;
        for (layer, twin) in engine.layers.get(range.clone())?.iter().zip(twins.layers.get(range)?)
        {
            let phrase;
            (phrase, position) = with_encoding!(layer, layer => {
                let phrase = find_beside(simd, layer, twin.shifts(), position)?;
                (phrase, layer.follow(phrase, position)?)
            });
            shift = twin.follow(phrase, shift)?;
        }
        let (block, count) = if position | (BLOCK - 1) < engine.pool.length {
            // Counting from the nearer end of the block unpacks only half of it.
            let matches = engine.pool.half_matches(simd, position & !(HALF - 1), twins.byte)?;
            let back = (position / HALF % 2).wrapping_neg();
            let between = matches & (((1 << (position % HALF)) - 1) ^ back as u32);
            ((position + HALF) / BLOCK, (u64::from(between.count_ones()) ^ back).wrapping_sub(back))
        } else {
            (position / BLOCK, count_in_last_block(engine, position, twins.byte)?)
        };
        Some(count.wrapping_sub(blocks.follow(block, shift)?) & blocks.shifts().mask())
    }
}

#[cold]
#[inline(never)]
fn count_in_last_block(engine: &Engine, position: u64, byte: u8) -> Option<u64> {
    let mut before = position - position % BLOCK..position;
    before.try_fold(0, |count, at| {
        Some(count + u64::from(engine.pool.region(at).letter(at)? == byte))
    })
}

/// As [`Search::find`], and asks early for the phrase's entry in `beside` too.
#[inline(always)]
fn find_beside(
    simd: impl Simd,
    layer: &impl Search,
    beside: &Packed,
    position: u64,
) -> Option<u64> {
    let bucket = layer.bucket(position)?;
    layer.shifts().prefetch(simd, layer.first(bucket));
    beside.prefetch(simd, layer.first(bucket));
    layer.finish(simd, bucket, position)
}

struct Select<const LAYERS: usize>;

impl<const LAYERS: usize> Routine<Engine, Query<'_>, Option<u64>> for Select<LAYERS> {
    #[inline(always)]
    fn run<S: Simd>(simd: S, engine: &Engine, query: Query) -> Option<u64> {
        let (twins, depth, mut occurrence) = query;
        let (mut shift, mut mask) = (0, u64::MAX);
        let range = passed::<LAYERS>(engine, depth);
        let wide_shifts = engine.counts.wide_shifts.get(range.clone())?;
        for (twin, shifts) in twins.layers.get(range)?.iter().zip(wide_shifts) {
            let phrase = find_beside(simd, twin, shifts, occurrence)?;
            occurrence = twin.follow(phrase, occurrence)?;
            (shift, mask) = (shifts.add(phrase, shift)?, shifts.mask());
        }
        let blocks = twins.blocks.as_ref()?;
        let block = blocks.finish(simd, blocks.bucket(occurrence)?, occurrence)?;
        let matches = engine.pool.matches(simd, block, twins.byte)?;
        let in_block = select_in_word(matches, blocks.follow(block, occurrence)? as usize)?;
        Some((block.wrapping_mul(BLOCK) + in_block as u64).wrapping_sub(shift) & mask)
    }
}
