//! The compact encoding: an Elias–Fano code of the phrases' ends, with its upper part as a table.
//!
//! An end is its bucket, one middle byte that a vector compare searches, and the remaining low
//! bits, which matter only on a tie. Any lengths are allowed.

use succinct_child::kernel::{LANES, Simd};

use super::{Hop, Search, ends, shifts};
use crate::Error;
use crate::container::fields::{Reader, Writer};
use crate::container::mapping::View;
use crate::container::packed::{Packed, width_of};

const MAX_LOW_BITS: u32 = 55;

#[derive(Clone)]
pub(crate) struct CompactLayer {
    low_bits: u32,
    /// For each bucket, the number of ends before it.
    table: Packed,
    middles: View,
    lows: Packed,
    shifts: Packed,
    pub(super) length: u64,
    pub(super) count: u64,
}

impl CompactLayer {
    pub(crate) fn read(fields: &mut Reader) -> Result<Self, Error> {
        let length = fields.number("length", 0..=u64::MAX)?;
        let count = fields.number("phrase count", 0..=u32::MAX.into())?;
        let low_bits = fields.number("bucket size", 0..=MAX_LOW_BITS.into())? as u32;
        let buckets = (length >> (low_bits + 8)) + 1;
        // Every bucket takes space in the file, which bounds the time of a walk over all of them.
        let table = fields.packed_as("table", buckets + 1, width_of(count).max(1))?;
        let middles = fields.array("middle bytes", count, 8)?;
        let lows = fields.packed_as("low bits", count, low_bits)?;
        let shifts = fields.packed("shifts", count)?;
        Ok(Self { low_bits, table, middles, lows, shifts, length, count })
    }

    #[inline(always)]
    fn offset_in_bucket(&self, position: u64) -> u64 {
        position & (self.bucket_size() - 1)
    }

    /// Where a phrase ends, within the bucket of that end.
    #[inline(always)]
    fn end(&self, phrase: u64) -> Option<u64> {
        let [middle] = *self.middles.window(phrase)?;
        Some(u64::from(middle) << self.low_bits | self.lows.get(phrase)?)
    }

    /// The first phrase from `low` to `high` that ends after `offset`, where `high` is known to.
    #[cold]
    #[inline(never)]
    fn search_crowded(&self, mut low: u64, mut high: u64, offset: u64) -> Option<u64> {
        while low < high {
            let middle = low.midpoint(high);
            (low, high) =
                if self.end(middle)? > offset { (low, middle) } else { (middle + 1, high) };
        }
        Some(low)
    }
}

impl Search for CompactLayer {
    /// The phrases that end in the bucket.
    type Bucket = (u64, u64);

    #[inline(always)]
    fn bucket_size(&self) -> u64 {
        256 << self.low_bits
    }

    #[inline(always)]
    fn bucket(&self, position: u64) -> Option<(u64, u64)> {
        let bucket = position >> (self.low_bits + 8);
        Some((self.table.get(bucket)?, self.table.get(bucket + 1)?))
    }

    #[inline(always)]
    fn first(&self, (first, _): (u64, u64)) -> u64 {
        first
    }

    #[inline(always)]
    fn prefetch_ends(&self, simd: impl Simd, (first, _): (u64, u64)) {
        simd.prefetch(self.middles.address(first as usize));
        self.lows.prefetch(simd, first);
    }

    #[inline(always)]
    fn shifts(&self) -> &Packed {
        &self.shifts
    }

    #[inline(always)]
    fn compare(&self, simd: impl Simd, (first, last): (u64, u64), position: u64) -> Option<u64> {
        let offset = self.offset_in_bucket(position);
        let key = (offset >> self.low_bits) as u8;
        let lane = simd.first_byte_above(self.middles.window(first)?, key) as u64;
        let phrase = first + lane.min(last.wrapping_sub(first));
        // Ends that share the position's middle byte were all counted, but some may be after it.
        let is_late = || {
            self.low_bits > 0
                && (phrase > first) & (self.end(phrase.saturating_sub(1)) > Some(offset))
        };
        (phrase - first < LANES as u64 && !is_late()).then_some(phrase)
    }

    #[inline(always)]
    fn bisect(&self, (first, last): (u64, u64), position: u64) -> Option<u64> {
        self.search_crowded(first, last, self.offset_in_bucket(position))
    }

    #[inline(always)]
    fn extent(&self, (first, last): (u64, u64), phrase: u64, position: u64) -> Option<(u64, u64)> {
        let start = if phrase > first { self.end(phrase - 1)? } else { 0 };
        let end = if phrase < last { self.end(phrase)? } else { self.bucket_size() };
        let offset = self.offset_in_bucket(position);
        Some((offset.checked_sub(start)?, end.checked_sub(offset)?))
    }

    #[inline(always)]
    fn step(&self, mut phrase: u64, position: u64) -> Option<(u64, u64, u64)> {
        // A phrase that ends in a later bucket is taken a bucket at a time, so no step scans.
        let (bucket, offset) = (position >> (self.low_bits + 8), self.offset_in_bucket(position));
        let last = self.table.get(bucket + 1)?;
        // The phrase before may have ended exactly where this bucket starts.
        phrase += u64::from(offset == 0 && phrase < last && self.end(phrase)? == 0);
        Some(match phrase < last {
            true => (self.end(phrase)?.checked_sub(offset)?, phrase, phrase + 1),
            false => (self.bucket_size() - offset, phrase, phrase),
        })
    }
}

/// The low bits that make `count` ends in a text of `length` smallest, at up to 12 a bucket.
pub(crate) fn low_bits(count: u64, length: u64) -> u32 {
    let bucket = (length / count.max(1)).saturating_mul(12).max(1);
    bucket.ilog2().saturating_sub(8).min(MAX_LOW_BITS)
}

/// The section for these phrases.
pub(crate) fn write(phrases: &[Hop], next_length: u64) -> Vec<u8> {
    let ends: Vec<u64> = ends(phrases).collect();
    let (count, length) = (ends.len() as u64, ends.last().copied().unwrap_or(0));
    let low_bits = low_bits(count, length);
    let mut before = 0;
    let table = (0..(length >> (low_bits + 8)) + 2).map(|bucket| {
        before += ends[before..].iter().take_while(|&&end| end >> (low_bits + 8) < bucket).count();
        before as u64
    });

    let mut fields = Writer::default();
    fields.number(length);
    fields.number(count);
    fields.number(low_bits.into());
    fields.array(width_of(count).max(1), table);
    fields.array(8, ends.iter().map(|end| end >> low_bits));
    fields.array(low_bits, ends.iter().copied());
    fields.packed(width_of(next_length.saturating_sub(1)), shifts(phrases));
    fields.finish()
}
