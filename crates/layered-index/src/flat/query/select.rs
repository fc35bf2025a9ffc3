//! Select: guess the position from two samples, descend there as for rank, and search the pool nearby.
//!
//! What the pool gives is the answer if it lies in the same phrases as the guess. If not, it is a
//! better guess. Each miss narrows the range, and every other one soon halves it, so even a byte
//! that comes in bursts takes a number of steps that is logarithmic in the gap between two samples.
//! A byte that is asked for often gets a [`Selector`](crate::flat::counts::Selector) instead.

use std::hint::select_unpredictable;
use std::ops::Range;

use succinct_child::kernel::{Kernel, LANES, Routine, Simd};

use super::Engine;
use super::rank::{Quick, Spot, Unusual};
use super::shape::{MOST, Shape, Unrolled};
use crate::flat::counts::{Column, NARROW};
use crate::flat::layer::fast::FastLayer;
use crate::flat::layer::{Layer, Search};
use crate::flat::pool::{BLOCK, Pool, codes};

/// The guesses that are made before every other one halves the range.
const FREE_GUESSES: u32 = 4;

impl Engine {
    /// The position of an occurrence that the text has.
    pub(crate) fn select(&self, column: &Column, occurrence: u64) -> Option<u64> {
        column.make_selector(|| self.layout().ok());
        self.kernel.entry::<AnyShape, _, _, _>().call(self, (column, occurrence))
    }

    /// As [`Engine::select`], or `None` if the query is in any way unusual.
    #[inline(always)]
    pub(crate) fn quick_select(&self, byte: u8, occurrence: u64) -> Option<u64> {
        self.entries.select.call(self, (byte, occurrence))
    }
}

pub(super) fn entry(shape: &Shape, kernel: Kernel) -> Quick {
    shape.entry::<Usual, Unusual, _, _>(kernel)
}

pub(super) fn guess_entry(shape: &Shape, kernel: Kernel) -> Quick {
    shape.entry::<Guess, Unusual, _, _>(kernel)
}

/// The positions between the samples around an occurrence, and a first guess among them.
#[inline(always)]
fn first_guess(column: &Column, occurrence: u64) -> Option<(Range<u64>, u64)> {
    let bits = column.shape.sample_bits;
    let sample = occurrence >> bits;
    let (start, end) = (column.samples.get(sample)?, column.samples.get(sample + 1)?);
    let part = end.wrapping_sub(start).wrapping_mul(occurrence & !(u64::MAX << bits)) >> bits;
    Some((start..end, start.wrapping_add(part)))
}

/// Of the 32 blocks around a position, the one in which the pool's rank reaches `wanted`.
#[inline(always)]
fn block_near(simd: impl Simd, column: &Column, position: u64, wanted: u64) -> Option<u64> {
    let first = (position / BLOCK).saturating_sub(LANES as u64 / 2 - 1);
    let lane = simd.first_word_ahead(column.blocks.window(first * NARROW)?, wanted as u16);
    Some((first + lane as u64).wrapping_sub(1))
}

struct Usual;

impl Unrolled<(u8, u64), u64> for Usual {
    #[inline(always)]
    fn run<const LAYERS: usize, const CODES: u8>(
        simd: impl Simd,
        engine: &Engine,
        _: &[FastLayer; LAYERS],
        (byte, occurrence): (u8, u64),
    ) -> Option<u64> {
        let column = engine.counts.of(byte).filter(|column| occurrence < column.total)?;
        match column.selector.get() {
            Some(Some(selector)) => selector.select::<LAYERS>(simd, occurrence),
            _ if column.wants_selector() => None,
            _ => engine.entries.guess.call(engine, (byte, occurrence)),
        }
    }
}

struct Guess;

impl Unrolled<(u8, u64), u64> for Guess {
    #[inline(always)]
    fn run<const LAYERS: usize, const CODES: u8>(
        simd: impl Simd,
        engine: &Engine,
        layers: &[FastLayer; LAYERS],
        (byte, occurrence): (u8, u64),
    ) -> Option<u64> {
        let column = engine.counts.of(byte)?;
        let (_, guess) = first_guess(column, occurrence)?;
        match improve::<CODES>(simd, &engine.pool, layers, column, occurrence, guess)? {
            (found, true) => Some(found),
            (guess, false) => try_again(engine, byte, occurrence, guess),
        }
    }
}

/// A routine of its own, so that the first guess holds on to nothing for it.
#[cold]
#[inline(never)]
fn try_again(engine: &Engine, byte: u8, occurrence: u64, guess: u64) -> Option<u64> {
    engine
        .shape
        .entry::<Again, Unusual, _, _>(engine.kernel)
        .call(engine, (byte, occurrence, guess))
}

struct Again;

impl Unrolled<(u8, u64, u64), u64> for Again {
    #[inline(always)]
    fn run<const LAYERS: usize, const CODES: u8>(
        simd: impl Simd,
        engine: &Engine,
        layers: &[FastLayer; LAYERS],
        (byte, occurrence, mut guess): (u8, u64, u64),
    ) -> Option<u64> {
        let column = engine.counts.of(byte)?;
        // These guesses stray by too few occurrences for 16 bits of a rank to mislead them.
        for _ in 1..FREE_GUESSES {
            (guess < engine.length(0)).then_some(())?;
            match improve::<CODES>(simd, &engine.pool, layers, column, occurrence, guess)? {
                (found, true) => return Some(found),
                (better, false) => guess = better,
            }
        }
        None
    }
}

/// The position that the pool suggests near a guess, and whether it lies in the guess's phrases.
#[inline(always)]
fn improve<const CODES: u8>(
    simd: impl Simd,
    pool: &Pool,
    layers: &[FastLayer],
    column: &Column,
    occurrence: u64,
    guess: u64,
) -> Option<(u64, bool)> {
    let (mut position, mut wanted, mut passed) = (guess, occurrence, 0);
    let mut places = [(0, 0); MOST];
    for (layer, place) in layers.iter().zip(&mut places) {
        let first = layer.bucket(position)?;
        layer.shifts().prefetch(simd, first);
        column.prefetch(simd, NARROW, passed + first);
        let phrase = layer.compare(simd, first, position)?;
        *place = layer.place_in(phrase, position)?;
        position = layer.follow(phrase, position)?;
        wanted = wanted.wrapping_sub(column.phrase(NARROW, passed + phrase)?);
        passed += layer.count;
    }
    pool.prefetch_first::<CODES>(simd, position);
    let block = block_near(simd, column, position, wanted)?;
    let start = Some(block.wrapping_mul(BLOCK)).filter(|&start| start < column.usual)?;
    let inside = u64::from(wanted.wrapping_sub(column.block(NARROW, block)?) as u16);
    let place = if CODES == codes::PAIRS {
        let (halves, _) = pool.plain().window::<16>(start / 4)?.as_chunks();
        let (low, high) = (column.pairs.matches(halves[0]), column.pairs.matches(halves[1]));
        let (later, is_low) = inside.overflowing_sub(low.count_ones().into());
        let (word, inside, half) =
            select_unpredictable(is_low, (low, inside, 0), (high, later, 32));
        half + simd.select_bit(word, inside)? / 2
    } else {
        let low = pool.half_matches::<CODES>(simd, 2 * block, column.byte)?;
        let high = pool.half_matches::<CODES>(simd, 2 * block + 1, column.byte)?;
        simd.select_bit(u64::from(low) | u64::from(high) << LANES, inside)?
    };
    let step = (start + place).wrapping_sub(position);
    let holds =
        |all, &(offset, length): &(u16, u16)| all & (offset.wrapping_add(step as u16) < length);
    Some((guess.wrapping_add(step), places[..layers.len()].iter().fold(true, holds)))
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
    // The range has so few occurrences that the low bits of a rank tell them apart.
    let (mut range, mut guess) = first_guess(column, occurrence)?;
    let count = 1 << column.shape.sample_bits;
    let first = occurrence & !(count - 1);
    let mut ranks = first..first.saturating_add(count);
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
        block = block_near(simd, column, spot.position, wanted)?;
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
