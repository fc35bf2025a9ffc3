//! The fast encoding: a table of buckets, and the low 16 bits of each phrase's end.
//!
//! Neither a bucket nor a phrase is longer than 2^15. So from the phrase at a bucket's start up to
//! the answer, every end is within 2^15 of the position, and comparing modulo 2^16 is exact. The
//! search needs no mask for the bucket's size, and a walk needs no table.

use succinct_child::kernel::{LANES, Simd};

use super::{Phrase, Search, ends, shifts};
use crate::Error;
use crate::file::fields::{Reader, Writer};
use crate::file::mapping::View;
use crate::file::packed::{Packed, width_of};

const MAX_BUCKET_BITS: u32 = 15;
pub(crate) const MAX_PHRASE: u64 = 1 << MAX_BUCKET_BITS;

#[derive(Clone)]
pub(crate) struct FastLayer {
    bucket_bits: u32,
    /// For each bucket, the phrase that holds its first position, in 32 bits.
    table: View,
    ends: View,
    shifts: Packed,
    pub(super) length: u64,
    pub(super) count: u64,
}

impl FastLayer {
    pub(crate) fn read(fields: &mut Reader) -> Result<Self, Error> {
        let length = fields.number("length", 0..=u64::MAX)?;
        let count = fields.number("phrase count", 0..=u32::MAX.into())?;
        let bucket_bits = fields.number("bucket size", 1..=MAX_BUCKET_BITS.into())? as u32;
        let table = fields.array("table", (length >> bucket_bits) + 2, 32)?;
        let ends = fields.array("ends", count, 16)?;
        let shifts = fields.packed("shifts", count)?;
        Ok(Self { bucket_bits, table, ends, shifts, length, count })
    }

    #[inline(always)]
    fn table(&self, bucket: u64) -> Option<u64> {
        Some(u32::from_le_bytes(*self.table.window(bucket.wrapping_mul(4))?).into())
    }

    #[inline(always)]
    fn end(&self, phrase: u64) -> Option<u16> {
        Some(u16::from_le_bytes(*self.ends.window(phrase.wrapping_mul(2))?))
    }

    /// As [`Search::descend`], but `None` if one compare does not reach the answer.
    #[inline(always)]
    pub(crate) fn try_descend(&self, simd: impl Simd, position: u64) -> Option<u64> {
        let first = self.bucket(position)?;
        simd.prefetch(self.shifts.address(first + 4));
        let lane = simd.first_word_ahead(self.ends.window(2 * first)?, position as u16);
        self.follow((lane < LANES).then_some(first + lane as u64)?, position)
    }

    /// The search in a bucket where one compare did not reach the answer, which is `low` or later.
    #[cold]
    #[inline(never)]
    fn search_crowded(&self, mut low: u64, position: u64) -> Option<u64> {
        // Only the last candidate can end beyond the bucket, and it is never compared.
        let mut high = self.table((position >> self.bucket_bits) + 1)?;
        while low < high {
            let middle = low.midpoint(high);
            if ((position as u16).wrapping_sub(self.end(middle)?) as i16) < 0 {
                high = middle;
            } else {
                low = middle + 1;
            }
        }
        Some(low)
    }
}

impl Search for FastLayer {
    type Bucket = u64;

    fn bucket_size(&self) -> u64 {
        1 << self.bucket_bits
    }

    #[inline(always)]
    fn bucket(&self, position: u64) -> Option<u64> {
        self.table(position >> self.bucket_bits)
    }

    #[inline(always)]
    fn prefetch(&self, simd: impl Simd, first: u64) {
        simd.prefetch(self.ends.address(2 * first as usize));
        simd.prefetch(self.shifts.address(first));
    }

    #[inline(always)]
    fn finish(&self, simd: impl Simd, first: u64, position: u64) -> Option<u64> {
        match simd.first_word_ahead(self.ends.window(2 * first)?, position as u16) {
            LANES => self.search_crowded(first + LANES as u64, position),
            lane => Some(first + lane as u64),
        }
    }

    #[inline(always)]
    fn follow(&self, phrase: u64, position: u64) -> Option<u64> {
        self.shifts.add(phrase, position)
    }

    #[inline(always)]
    fn step(&self, phrase: u64, position: u64) -> Option<(u64, u64, u64)> {
        Some((self.end(phrase)?.wrapping_sub(position as u16).into(), phrase, phrase + 1))
    }
}

/// Splits the phrases that are too long for this encoding.
pub(crate) fn split_long(phrases: &[Phrase]) -> Vec<Phrase> {
    let parts = |&Phrase { length, target }: &Phrase| {
        (0..length.div_ceil(MAX_PHRASE)).map(move |part| Phrase {
            length: MAX_PHRASE.min(length - part * MAX_PHRASE),
            target: target + part * MAX_PHRASE,
        })
    };
    phrases.iter().flat_map(parts).collect()
}

/// The section for phrases that [`split_long`] made.
pub(crate) fn write(phrases: &[Phrase], next_length: u64) -> Vec<u8> {
    let ends: Vec<u64> = ends(phrases).collect();
    let length = ends.last().copied().unwrap_or(0);
    let bucket_bits = bucket_bits(&ends, length);
    let mut phrase = 0;
    let table = (0..(length >> bucket_bits) + 2).map(|bucket| {
        phrase += ends[phrase..].iter().take_while(|&&end| end <= bucket << bucket_bits).count();
        phrase as u64
    });

    let mut fields = Writer::default();
    fields.number(length);
    fields.number(ends.len() as u64);
    fields.number(bucket_bits.into());
    fields.array(32, table);
    fields.array(16, ends.iter().copied());
    fields.packed(width_of(next_length.saturating_sub(1)), shifts(phrases));
    fields.finish()
}

/// The largest buckets in which one compare answers nearly every position, within a bounded table.
fn bucket_bits(ends: &[u64], length: u64) -> u32 {
    const PHRASES_PER_BUCKET: u64 = 3;
    const ONE_MISS_IN: u64 = 100;
    let misses = |bits: u32| -> u64 {
        let buckets = ends.chunk_by(|a, b| (a - 1) >> bits == (b - 1) >> bits);
        buckets
            .filter_map(|ends| ends.get(LANES - 1))
            .map(|end| end.wrapping_neg() % (1 << bits))
            .sum()
    };
    let is_last = |bits: u32| (length >> (bits - 1)) * PHRASES_PER_BUCKET > ends.len() as u64;
    let likely = width_of(length / (ends.len() as u64).max(1) * LANES as u64);
    (2..=likely.min(MAX_BUCKET_BITS))
        .rev()
        .find(|&bits| is_last(bits) || misses(bits) <= length / ONE_MISS_IN)
        .unwrap_or(1)
}
