//! Select: guess the position from two samples, descend there as for rank, and search the pool nearby.
//!
//! What the pool gives is the answer if it lies in the same phrases as the guess. If not, it is a
//! better guess. Each miss narrows the range, and every other one soon halves it, so even a byte
//! that comes in bursts takes a number of steps that is logarithmic in the gap between two samples.

use std::ops::Range;

use succinct_child::kernel::{LANES, Routine, Simd};

use super::Engine;
use super::rank::Spot;
use crate::counts::{Column, NARROW};
use crate::layer::Layer;
use crate::pool::{BLOCK, Pool};

/// The guesses that are made before every other one halves the range.
const FREE_GUESSES: u32 = 4;

impl Engine {
    /// The position of an occurrence that the text has.
    #[inline]
    pub(crate) fn select(&self, column: &Column, occurrence: u64) -> Option<u64> {
        let entry = match (&self.layers[..], column.shape.size) {
            ([_], NARROW) => self.kernel.entry::<Unrolled<1>, _, _, _>(),
            ([_, _], NARROW) => self.kernel.entry::<Unrolled<2>, _, _, _>(),
            _ => self.kernel.entry::<AnyShape, _, _, _>(),
        };
        entry.call(self, (column, occurrence))
    }
}

struct Unrolled<const LAYERS: usize>;

impl<const LAYERS: usize> Routine<Engine, (&Column, u64), Option<u64>> for Unrolled<LAYERS> {
    #[inline(always)]
    fn run<S: Simd>(simd: S, engine: &Engine, (column, occurrence): (&Column, u64)) -> Option<u64> {
        select(
            simd,
            engine.layers.first_chunk::<LAYERS>()?,
            &engine.pool,
            column,
            NARROW,
            occurrence,
        )
    }
}

struct AnyShape;

impl Routine<Engine, (&Column, u64), Option<u64>> for AnyShape {
    #[inline(always)]
    fn run<S: Simd>(simd: S, engine: &Engine, (column, occurrence): (&Column, u64)) -> Option<u64> {
        select(simd, &engine.layers, &engine.pool, column, column.shape.size, occurrence)
    }
}

#[inline(always)]
fn select(
    simd: impl Simd,
    layers: &[Layer],
    pool: &Pool,
    column: &Column,
    size: u64,
    occurrence: u64,
) -> Option<u64> {
    let bits = column.shape.sample_bits;
    let sample = occurrence >> bits;
    // The range has so few occurrences that the low bits of a rank tell them apart.
    let mut range = column.samples.get(sample)?..column.samples.get(sample + 1)?;
    let mut ranks = sample << bits..(sample << bits).saturating_add(1 << bits);
    let gap = range.end.wrapping_sub(range.start);
    let mut guess = range.start.wrapping_add(gap.wrapping_mul(occurrence - ranks.start) >> bits);
    let mut guesses = 0;
    loop {
        let spot = Spot::of(simd, layers, column, size, guess)?;
        let mut next = None;
        if let Some(place) = find_near(simd, pool, column, size, &spot, occurrence) {
            let step = place.wrapping_sub(spot.position);
            next = Some(guess.wrapping_add(step)).filter(|found| range.contains(found));
            if next.is_some()
                && step.wrapping_add(spot.before) < spot.before.saturating_add(spot.after)
            {
                return next;
            }
        }
        // Only damage can empty the range.
        range.contains(&guess).then_some(())?;
        let low = spot.rank(simd, pool, column, size)?;
        match ranks.start.wrapping_add(low.wrapping_sub(ranks.start) & column.mask) {
            rank if rank <= occurrence => (range.start, ranks.start) = (guess + 1, rank),
            rank => (range.end, ranks.end) = (guess, rank),
        }
        guesses += 1;
        guess = match next.filter(|next| range.contains(next)) {
            _ if guesses >= FREE_GUESSES && guesses % 2 == 0 => range.start.midpoint(range.end),
            Some(next) => next,
            None => interpolate(&range, &ranks, occurrence),
        };
    }
}

/// A place in the pool, near the spot, whose rank has the low bits that the occurrence asks for.
///
/// If the spot is itself such a place, this finds it.
#[inline(always)]
fn find_near(
    simd: impl Simd,
    pool: &Pool,
    column: &Column,
    size: u64,
    spot: &Spot,
    occurrence: u64,
) -> Option<u64> {
    let (wanted, mut block) = (occurrence.wrapping_sub(spot.shift), spot.position / BLOCK);
    if size == NARROW {
        pool.prefetch(simd, spot.position);
        let first = block.saturating_sub(LANES as u64 / 2 - 1);
        let lane = simd.first_word_ahead(column.blocks.window(first * NARROW)?, wanted as u16);
        block = (first + lane as u64).wrapping_sub(1);
    }
    let inside = wanted.wrapping_sub(column.block(size, block)?) & column.mask;
    let place = simd.select_bit(pool.matches(simd, block, column.byte)?, inside)?;
    Some(block.wrapping_mul(BLOCK) | place)
}

/// Where the occurrence would be if those in the range were evenly spread.
#[inline(always)]
fn interpolate(range: &Range<u64>, ranks: &Range<u64>, occurrence: u64) -> u64 {
    let share = ((occurrence - ranks.start) as f64 + 0.5) / (ranks.end - ranks.start) as f64;
    let last = range.end.saturating_sub(range.start).saturating_sub(1);
    range.start + last.min((last as f64 * share) as u64)
}
