//! Rank: an access that adds up the counts beside the phrases and the block that it passes.

use succinct_child::kernel::{Entry, Kernel, Routine, Simd};

use super::Engine;
use super::shape::{Shape, Unrolled};
use crate::Error;
use crate::flat::counts::{Column, NARROW};
use crate::flat::layer::fast::FastLayer;
use crate::flat::layer::{Layer, Search, with_encoding};
use crate::flat::pool::{BLOCK, Pool, codes};

impl Engine {
    #[inline]
    pub(crate) fn column(&self, byte: u8) -> Result<&Column, Error> {
        match self.counts.of(byte) {
            Some(column) => Ok(column),
            None => self.counts.migrate(byte, (&self.layers, &self.pool), || self.layout().ok()),
        }
    }

    /// The occurrences before a position of the text.
    pub(crate) fn rank(&self, column: &Column, position: u64) -> Option<u64> {
        self.kernel.entry::<AnyShape, _, _, _>().call(self, (column, position))
    }

    /// As [`Engine::rank`], or `None` if the query is in any way unusual.
    #[inline(always)]
    pub(crate) fn quick_rank(&self, byte: u8, position: u64) -> Option<u64> {
        self.entries.rank.call(self, (byte, position))
    }
}

/// A query about a byte, which gives `None` where it is in any way unusual.
pub(super) type Quick = Entry<Engine, (u8, u64), Option<u64>>;

pub(super) fn entry(shape: &Shape, kernel: Kernel) -> Quick {
    shape.entry::<Usual, Unusual, _, _>(kernel)
}

pub(super) struct Unusual;

impl<A> Routine<Engine, A, Option<u64>> for Unusual {
    fn run<S: Simd>(_: S, _: &Engine, _: A) -> Option<u64> {
        None
    }
}

struct Usual;

impl Unrolled<(u8, u64), u64> for Usual {
    #[inline(always)]
    fn run<const LAYERS: usize, const CODES: u8>(
        simd: impl Simd,
        engine: &Engine,
        layers: &[FastLayer; LAYERS],
        (byte, start): (u8, u64),
    ) -> Option<u64> {
        const HALF: u64 = BLOCK / 2;
        let (column, pool) = (engine.counts.of(byte)?, &engine.pool);
        let (mut position, mut sum, mut passed) = (start, 0u64, 0);
        for layer in layers {
            let first = layer.bucket(position)?;
            layer.shifts().prefetch(simd, first);
            column.prefetch(simd, NARROW, passed + first);
            let phrase = layer.compare(simd, first, position)?;
            position = layer.follow(phrase, position)?;
            sum += column.phrase(NARROW, passed + phrase)?;
            passed += layer.count;
        }
        (position < column.usual).then_some(())?;
        let half = position / HALF;
        let (matches, offset) = match CODES {
            codes::PAIRS => {
                (column.pairs.matches(*pool.plain().window(8 * half)?), 2 * position % 64)
            }
            _ => (pool.half_matches::<CODES>(simd, half, byte)?.into(), position % HALF),
        };
        // Counting from the nearer end of the block reads only half of it.
        sum += column.block(NARROW, half.div_ceil(2))?;
        let later = u64::from((matches >> offset).count_ones());
        let whole = u64::from(matches.count_ones()) & (half % 2).wrapping_sub(1);
        column.widen(NARROW, start, (sum + whole).wrapping_sub(later))
    }
}

struct AnyShape;

impl Routine<Engine, (&Column, u64), Option<u64>> for AnyShape {
    #[inline(always)]
    fn run<S: Simd>(simd: S, engine: &Engine, (column, start): (&Column, u64)) -> Option<u64> {
        if column.total == 0 {
            return Some(0);
        }
        let size = column.shape.size;
        let spot = Spot::of(simd, &engine.layers, column, size, start)?;
        column.widen(size, start, spot.rank(simd, &engine.pool, column, size)?)
    }
}

/// Where a position of the text lies in the pool.
pub(super) struct Spot {
    pub(super) position: u64,
    /// What takes a rank in the pool to one in the text, in the bits of the column's mask.
    pub(super) shift: u64,
    /// The text and the pool agree on this many letters before the position,
    pub(super) before: u64,
    /// and on this many from it on.
    pub(super) after: u64,
}

impl Spot {
    #[inline(always)]
    pub(super) fn of(
        simd: impl Simd,
        layers: &[Layer],
        column: &Column,
        size: u64,
        position: u64,
    ) -> Option<Self> {
        let mut spot = Self { position, shift: 0, before: position, after: u64::MAX };
        let mut passed = 0;
        for layer in layers {
            with_encoding!(layer, layer => {
                let bucket = layer.bucket(spot.position)?;
                layer.shifts().prefetch(simd, layer.first(bucket));
                column.prefetch(simd, size, layer.first(bucket).wrapping_add(passed));
                let phrase = layer.finish(simd, bucket, spot.position)?;
                let (before, after) = layer.extent(bucket, phrase, spot.position)?;
                spot = Self {
                    position: layer.follow(phrase, spot.position)?,
                    shift: spot.shift.wrapping_add(column.phrase(size, phrase.wrapping_add(passed))?),
                    before: spot.before.min(before),
                    after: spot.after.min(after),
                };
            });
            passed += layer.phrase_count();
        }
        Some(spot)
    }

    /// The occurrences before the position of the text, in the bits of the column's mask.
    #[inline(always)]
    pub(super) fn rank(
        &self,
        simd: impl Simd,
        pool: &Pool,
        column: &Column,
        size: u64,
    ) -> Option<u64> {
        let block = self.position / BLOCK;
        let before = pool.matches(simd, block, column.byte)? & ((1 << (self.position % BLOCK)) - 1);
        Some(
            self.shift
                .wrapping_add(column.block(size, block)?)
                .wrapping_add(before.count_ones().into()),
        )
    }
}
