//! Rank and select, in the text at any depth.

use succinct_child::kernel::{Entry, Kernel, Routine, Simd};

use super::Engine;
use crate::counts::Twins;
use crate::file::packed::Packed;
use crate::layer::{Layer, Search, with_encoding};
use crate::pool::BLOCK;

/// A byte's twins, a depth, and a position or an occurrence that the text at that depth has.
type Query<'a> = (&'a Twins, usize, u64);

/// In place of a number of layers for which a routine is unrolled.
///
/// Unrolled rank takes only the usual path, which needs no call and so saves no registers. Where
/// that gives up, this one starts over.
const ANY: usize = 0;

impl Engine {
    /// The occurrences before a position.
    pub(crate) fn rank(&self, twins: &Twins, depth: usize, position: u64) -> Option<u64> {
        self.run::<Rank<ANY>>((twins, depth, position))
    }

    /// As [`Engine::rank`] at depth 0, or `None` if the query is in any way unusual.
    #[inline(always)]
    pub(crate) fn quick_rank(&self, byte: u8, position: u64) -> Option<u64> {
        self.quick_rank.as_ref()?.call(self, (byte, position))
    }

    /// The position of an occurrence.
    #[inline]
    pub(crate) fn select(&self, twins: &Twins, depth: usize, occurrence: u64) -> Option<u64> {
        match self.layers.len() {
            1 if depth == 0 => self.run::<Select<1>>((twins, depth, occurrence)),
            _ => self.run::<Select<ANY>>((twins, depth, occurrence)),
        }
    }

    #[inline(always)]
    fn run<'a, T: Routine<Self, Query<'a>, Option<u64>>>(&self, query: Query<'a>) -> Option<u64> {
        self.kernel.entry::<T, _, _, _>().call(self, query)
    }
}

pub(super) type QuickRank = Entry<Engine, (u8, u64), Option<u64>>;

/// The unrolled routine for this shape of index, if there is one.
pub(super) fn entry(layers: &[Layer], kernel: Kernel) -> Option<QuickRank> {
    match layers {
        [Layer::Fast(_)] => Some(kernel.entry::<Quick<1>, _, _, _>()),
        [Layer::Fast(_), Layer::Fast(_)] => Some(kernel.entry::<Quick<2>, _, _, _>()),
        _ => None,
    }
}

struct Quick<const LAYERS: usize>;

impl<const LAYERS: usize> Routine<Engine, (u8, u64), Option<u64>> for Quick<LAYERS> {
    #[inline(always)]
    fn run<S: Simd>(simd: S, engine: &Engine, (byte, position): (u8, u64)) -> Option<u64> {
        Rank::<LAYERS>::run(simd, engine, (engine.counts.of(byte)?, 0, position))
    }
}

/// The entries of a list for the layers that a query passes.
#[inline(always)]
fn passed<const LAYERS: usize, T>(list: &[T], depth: usize) -> Option<&[T]> {
    if LAYERS == ANY { list.get(depth..) } else { list.get(..LAYERS) }
}

/// The bucket of a position. This asks early for the phrase's entry in `beside` too.
#[inline(always)]
fn enter<L: Search>(
    simd: impl Simd,
    layer: &L,
    beside: &Packed,
    position: u64,
) -> Option<L::Bucket> {
    let bucket = layer.bucket(position)?;
    layer.shifts().prefetch(simd, layer.first(bucket));
    beside.prefetch(simd, layer.first(bucket));
    Some(bucket)
}

struct Rank<const LAYERS: usize>;

impl<const LAYERS: usize> Routine<Engine, Query<'_>, Option<u64>> for Rank<LAYERS> {
    #[inline(always)]
    fn run<S: Simd>(simd: S, engine: &Engine, (twins, depth, mut position): Query) -> Option<u64> {
        const HALF: u64 = BLOCK / 2;
        let Some(blocks) = &twins.blocks else { return Some(0) };
        let mut shift = 0;
        let layers = passed::<LAYERS, _>(&engine.layers, depth)?;
        for (layer, twin) in layers.iter().zip(passed::<LAYERS, _>(&twins.layers, depth)?) {
            (LAYERS == ANY || matches!(layer, Layer::Fast(_))).then_some(())?;
            with_encoding!(layer, layer => {
                let bucket = enter(simd, layer, twin.shifts(), position)?;
                let phrase = match LAYERS {
                    ANY => layer.finish(simd, bucket, position)?,
                    _ => layer.compare(simd, bucket, position)?,
                };
                (position, shift) = (layer.follow(phrase, position)?, twin.follow(phrase, shift)?);
            });
        }
        let (block, count) = if position | (BLOCK - 1) < engine.pool.length {
            // Counting from the nearer end of the block unpacks only half of it.
            let matches = engine.pool.half_matches(simd, position & !(HALF - 1), twins.byte)?;
            let back = (position / HALF % 2).wrapping_neg();
            let between = matches & (((1 << (position % HALF)) - 1) ^ back as u32);
            ((position + HALF) / BLOCK, (u64::from(between.count_ones()) ^ back).wrapping_sub(back))
        } else if LAYERS == ANY {
            let matches = engine.pool.matches(simd, position / BLOCK, twins.byte)?;
            (position / BLOCK, (matches & ((1 << (position % BLOCK)) - 1)).count_ones().into())
        } else {
            return None;
        };
        Some(count.wrapping_sub(blocks.follow(block, shift)?) & blocks.shifts().mask())
    }
}

struct Select<const LAYERS: usize>;

impl<const LAYERS: usize> Routine<Engine, Query<'_>, Option<u64>> for Select<LAYERS> {
    #[inline(always)]
    fn run<S: Simd>(
        simd: S,
        engine: &Engine,
        (twins, depth, mut occurrence): Query,
    ) -> Option<u64> {
        let (mut shift, mut mask) = (0, u64::MAX);
        let wide_shifts = passed::<LAYERS, _>(&engine.counts.wide_shifts, depth)?;
        for (twin, shifts) in passed::<LAYERS, _>(&twins.layers, depth)?.iter().zip(wide_shifts) {
            let phrase = twin.finish(simd, enter(simd, twin, shifts, occurrence)?, occurrence)?;
            occurrence = twin.follow(phrase, occurrence)?;
            (shift, mask) = (shifts.add(phrase, shift)?, shifts.mask());
        }
        let blocks = twins.blocks.as_ref()?;
        let bucket = blocks.bucket(occurrence)?;
        let block = blocks.finish(simd, bucket, occurrence)?;
        let matches = engine.pool.matches(simd, block, twins.byte)?;
        let in_block = simd.select_bit(matches, blocks.follow(block, occurrence)?)?;
        Some(block.wrapping_mul(BLOCK).wrapping_add(in_block).wrapping_sub(shift) & mask)
    }
}
