//! The fast encoding: a table of buckets, and the low 16 bits of each phrase's end.
//!
//! Neither a bucket nor a phrase is longer than 2^15. So from the phrase at a bucket's start up to
//! the answer, every end is within 2^15 of the position, and comparing modulo 2^16 is exact. The
//! search needs no mask for the bucket's size, and a walk needs no table.

use succinct_child::kernel::{LANES, Simd};

use super::{Hop, Search, ends, shifts};
use crate::Error;
use crate::container::fields::{Reader, Writer};
use crate::container::mapping::View;
use crate::container::packed::{Packed, mask, width_of};

const MAX_BUCKET_BITS: u32 = 15;
pub(crate) const MAX_PHRASE: u64 = 1 << MAX_BUCKET_BITS;

#[derive(Clone)]
pub(crate) struct FastLayer {
    bucket_bits: u32,
    /// For each bucket, the phrase that holds its first position.
    table: View,
    /// An entry of the table has 2 to this power bytes, and the bits of this mask.
    entry_size: u32,
    entry_mask: u32,
    ends: View,
    shifts: Packed,
    pub(super) length: u64,
    pub(crate) count: u64,
}

/// The bits of an entry in the table of a layer with this many phrases.
pub(crate) fn entry_width(phrases: u64) -> u32 {
    if phrases < 1 << 16 { 16 } else { 32 }
}

impl FastLayer {
    pub(crate) fn read(fields: &mut Reader) -> Result<Self, Error> {
        let length = fields.number("length", 0..=u64::MAX)?;
        let count = fields.number("phrase count", 0..=u32::MAX.into())?;
        let bucket_bits = fields.number("bucket size", 1..=MAX_BUCKET_BITS.into())? as u32;
        let table = fields.array("table", (length >> bucket_bits) + 2, entry_width(count))?;
        let ends = fields.array("ends", count, 16)?;
        let shifts = fields.packed("shifts", count)?;
        let (entry_size, entry_mask) =
            ((entry_width(count) / 8).ilog2(), mask(entry_width(count)) as u32);
        Ok(Self { bucket_bits, table, entry_size, entry_mask, ends, shifts, length, count })
    }

    /// A layer without phrases, to fill a place that is never read.
    pub(crate) fn unused(view: &View) -> Self {
        let (table, ends, shifts) = (view.clone(), view.clone(), Packed::zeros(view.clone()));
        Self {
            bucket_bits: 1,
            table,
            entry_size: 0,
            entry_mask: 0,
            ends,
            shifts,
            length: 0,
            count: 0,
        }
    }

    /// How far `position` lies into `phrase`, and the phrase's length. Fails for the first phrase.
    #[inline(always)]
    pub(crate) fn place_in(&self, phrase: u64, position: u64) -> Option<(u16, u16)> {
        let [a, b, c, d] = *self.ends.window(phrase.wrapping_mul(2).wrapping_sub(2))?;
        let (start, end) = (u16::from_le_bytes([a, b]), u16::from_le_bytes([c, d]));
        Some(((position as u16).wrapping_sub(start), end.wrapping_sub(start)))
    }

    #[inline(always)]
    fn table(&self, bucket: u64) -> Option<u64> {
        Some(
            (u32::from_le_bytes(*self.table.window(bucket << self.entry_size)?) & self.entry_mask)
                .into(),
        )
    }

    #[inline(always)]
    fn end(&self, phrase: u64) -> Option<u16> {
        Some(u16::from_le_bytes(*self.ends.window(phrase.wrapping_mul(2))?))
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
    fn first(&self, first: u64) -> u64 {
        first
    }

    #[inline(always)]
    fn prefetch_ends(&self, simd: impl Simd, first: u64) {
        simd.prefetch(self.ends.address(2 * first as usize));
    }

    #[inline(always)]
    fn shifts(&self) -> &Packed {
        &self.shifts
    }

    #[inline(always)]
    fn compare(&self, simd: impl Simd, first: u64, position: u64) -> Option<u64> {
        let lane = simd.first_word_ahead(self.ends.window(2 * first)?, position as u16);
        (lane < LANES).then_some(first + lane as u64)
    }

    #[inline(always)]
    fn bisect(&self, first: u64, position: u64) -> Option<u64> {
        self.search_crowded(first + LANES as u64, position)
    }

    #[inline(always)]
    fn extent(&self, _: u64, phrase: u64, position: u64) -> Option<(u64, u64)> {
        let start = if phrase == 0 { 0 } else { self.end(phrase - 1)? };
        let position = position as u16;
        Some((position.wrapping_sub(start).into(), self.end(phrase)?.wrapping_sub(position).into()))
    }

    #[inline(always)]
    fn target_ahead(&self, phrase: u64, position: u64) -> Option<u64> {
        let distance = self.end(phrase + 3)?.wrapping_sub(position as u16);
        self.follow(phrase + 4, position.wrapping_add(distance.into()))
    }

    #[inline(always)]
    fn step(&self, phrase: u64, position: u64) -> Option<(u64, u64, u64)> {
        Some((self.end(phrase)?.wrapping_sub(position as u16).into(), phrase, phrase + 1))
    }
}

/// Splits the phrases that are too long for this encoding.
pub(crate) fn split_long(phrases: &mut Vec<Hop>) {
    let parts = |&Hop { length, target }: &Hop| {
        (0..length.div_ceil(MAX_PHRASE)).map(move |part| Hop {
            length: MAX_PHRASE.min(length - part * MAX_PHRASE),
            target: target + part * MAX_PHRASE,
        })
    };
    let count = phrases.iter().map(|phrase| phrase.length.div_ceil(MAX_PHRASE) as usize).sum();
    // Filling in from the end needs no second list.
    let (before, mut free) = (phrases.len(), count);
    phrases.resize(count, Hop { length: 0, target: 0 });
    for number in (0..before).rev() {
        if free == number + 1 {
            break;
        }
        for part in parts(&{ phrases[number] }).rev() {
            free -= 1;
            phrases[free] = part;
        }
    }
}

/// The section for phrases that [`split_long`] made, tuned for queries like `samples`.
pub(crate) fn write(phrases: &[Hop], next_length: u64, samples: &[u64]) -> Vec<u8> {
    let ends: Vec<u64> = ends(phrases).collect();
    let length = ends.last().copied().unwrap_or(0);
    let bucket_bits = bucket_bits(&ends, length, samples);
    let mut phrase = 0;
    let table = (0..(length >> bucket_bits) + 2).map(|bucket| {
        phrase += ends[phrase..].iter().take_while(|&&end| end <= bucket << bucket_bits).count();
        phrase as u64
    });

    let mut fields = Writer::default();
    fields.number(length);
    fields.number(ends.len() as u64);
    fields.number(bucket_bits.into());
    fields.array(entry_width(ends.len() as u64), table);
    fields.array(16, ends.iter().copied());
    fields.packed(width_of(next_length.saturating_sub(1)), shifts(phrases));
    fields.finish()
}

/// The buckets that best trade the table's size against the queries that one compare misses.
fn bucket_bits(ends: &[u64], length: u64, samples: &[u64]) -> u32 {
    // A miss costs about two more queries, and an index takes about 80 bits for each phrase of one
    // layer. A hundredth more time counts as much as a hundredth more space.
    let miss_cost = 2.0 / samples.len().max(1) as f64;
    let entry_cost = f64::from(entry_width(ends.len() as u64)) / (80 * ends.len().max(1)) as f64;
    let phrase_of = |position: u64| ends.partition_point(|&end| end <= position);
    let too_early =
        |&position: &u64| Some((position, ends[phrase_of(position).checked_sub(LANES)?]));
    let limits: Vec<(u64, u64)> = samples.iter().filter_map(too_early).collect();
    let cost = |bits: u32| {
        let misses = limits.iter().filter(|&&(position, end)| position >> bits << bits < end);
        misses.count() as f64 * miss_cost + (length >> bits) as f64 * entry_cost
    };
    (1..=MAX_BUCKET_BITS).min_by(|&a, &b| cost(a).total_cmp(&cost(b))).unwrap_or(MAX_BUCKET_BITS)
}
