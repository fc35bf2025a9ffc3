//! Rank and select, in the text at any depth.

use succinct_child::kernel::{Routine, Simd};
use sucds::broadword::select_in_word;

use super::Engine;
use crate::counts::Twins;
use crate::layer::{Search, with_encoding};
use crate::pool::BLOCK;

impl Engine {
    /// The occurrences before `position`, which must lie inside the text at `depth`.
    #[inline]
    pub(crate) fn rank(&self, twins: &Twins, depth: usize, position: u64) -> Option<u64> {
        self.kernel.entry::<Rank, _, _, _>().call(self, (twins, depth, position))
    }

    /// The position of an occurrence that the text at `depth` has.
    #[inline]
    pub(crate) fn select(&self, twins: &Twins, depth: usize, occurrence: u64) -> Option<u64> {
        self.kernel.entry::<Select, _, _, _>().call(self, (twins, depth, occurrence))
    }
}

struct Rank;

impl Routine<Engine, (&Twins, usize, u64), Option<u64>> for Rank {
    #[inline(always)]
    fn run<S: Simd>(simd: S, engine: &Engine, query: (&Twins, usize, u64)) -> Option<u64> {
        let (twins, depth, mut position) = query;
        let Some(blocks) = &twins.blocks else { return Some(0) };
        let mut shift = 0;
        for (layer, twin) in engine.layers.get(depth..)?.iter().zip(twins.layers.get(depth..)?) {
            let phrase;
            (phrase, position) = with_encoding!(layer, layer => {
                let phrase = layer.find(simd, position)?;
                (phrase, layer.follow(phrase, position)?)
            });
            shift = twin.follow(phrase, shift)?;
        }
        let matches = engine.pool.matches(simd, position / BLOCK, twins.byte)?;
        let in_block = u64::from((matches & ((1 << (position % BLOCK)) - 1)).count_ones());
        Some(in_block.wrapping_sub(blocks.follow(position / BLOCK, shift)?) & blocks.shift_mask())
    }
}

struct Select;

impl Routine<Engine, (&Twins, usize, u64), Option<u64>> for Select {
    #[inline(always)]
    fn run<S: Simd>(simd: S, engine: &Engine, query: (&Twins, usize, u64)) -> Option<u64> {
        let (twins, depth, mut occurrence) = query;
        let (mut shift, mut mask) = (0, u64::MAX);
        let wide_shifts = engine.counts.wide_shifts.get(depth..)?;
        for (twin, shifts) in twins.layers.get(depth..)?.iter().zip(wide_shifts) {
            let phrase = twin.find(simd, occurrence)?;
            occurrence = twin.follow(phrase, occurrence)?;
            (shift, mask) = (shifts.add(phrase, shift)?, shifts.mask());
        }
        let blocks = twins.blocks.as_ref()?;
        let block = blocks.find(simd, occurrence)?;
        let matches = engine.pool.matches(simd, block, twins.byte)?;
        let in_block = select_in_word(matches, blocks.follow(block, occurrence)? as usize)?;
        Some((block.wrapping_mul(BLOCK) + in_block as u64).wrapping_sub(shift) & mask)
    }
}
