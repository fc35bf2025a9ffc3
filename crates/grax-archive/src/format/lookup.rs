//! From the hash of a name to the few rows that may have it.

use std::ops::Range;

use super::fields::Fields;
use crate::Error;

const ROWS_PER_BUCKET: u64 = 8;

pub(super) fn hash(name: &[u8]) -> u64 {
    xxhash_rust::xxh3::xxh3_64(name)
}

/// One byte of a hash, which rules out nearly every other row of a bucket without reading its name.
fn tag(hash: u64) -> u8 {
    (hash >> 56) as u8
}

fn bucket_count(rows: u64) -> u64 {
    rows / ROWS_PER_BUCKET + 1
}

fn entry_bits(rows: u64) -> u64 {
    (u64::BITS - rows.leading_zeros()).into()
}

/// The rows, sorted by bucket and then by number.
pub(super) struct Buckets<'a> {
    hashes: &'a [u64],
    starts: Vec<u32>,
    rows: Vec<u32>,
}

impl<'a> Buckets<'a> {
    /// Sorts fewer than 2^32 rows by the hashes of their names.
    pub(super) fn new(hashes: &'a [u64]) -> Self {
        let count = bucket_count(hashes.len() as u64);
        let mut starts = vec![0; count as usize + 1];
        for hash in hashes {
            starts[(hash % count) as usize] += 1;
        }
        for bucket in 1..starts.len() {
            starts[bucket] += starts[bucket - 1];
        }
        let mut rows = vec![0; hashes.len()];
        for (row, hash) in hashes.iter().enumerate().rev() {
            let start = &mut starts[(hash % count) as usize];
            *start -= 1;
            rows[*start as usize] = row as u32;
        }
        Self { hashes, starts, rows }
    }

    /// The first row of each hash that several rows have, one of them from row `new` on.
    pub(super) fn repeats(mut self, new: u64) -> Vec<u64> {
        let (hashes, mut repeats) = (self.hashes, Vec::new());
        for ends in self.starts.windows(2) {
            let rows = &mut self.rows[ends[0] as usize..ends[1] as usize];
            rows.sort_by_key(|&row| hashes[row as usize]);
            let groups = rows.chunk_by(|&a, &b| hashes[a as usize] == hashes[b as usize]);
            let is_repeat =
                |rows: &&[u32]| matches!(rows, [_, .., last] if u64::from(*last) >= new);
            repeats.extend(groups.filter(is_repeat).map(|rows| u64::from(rows[0])));
        }
        repeats.sort_unstable();
        repeats
    }

    pub(super) fn pack(&self) -> Vec<u8> {
        let bits = entry_bits(self.rows.len() as u64);
        let mut bytes = Vec::from_iter(self.rows.iter().map(|&row| tag(self.hashes[row as usize])));
        let (mut pending, mut filled) = (0, 0);
        for &entry in self.starts.iter().chain(&self.rows) {
            pending |= u64::from(entry) << filled;
            filled += bits;
            while filled >= 8 {
                bytes.push(pending as u8);
                (pending, filled) = (pending >> 8, filled - 8);
            }
        }
        bytes.extend((filled > 0).then_some(pending as u8));
        bytes
    }
}

/// [`Buckets`], as a file holds them.
#[derive(Clone, Copy)]
pub(super) struct Lookup<'a> {
    rows: u64,
    tags: &'a [u8],
    entries: &'a [u8],
}

impl<'a> Lookup<'a> {
    /// Reads the buckets of fewer than 2^32 rows.
    pub(super) fn read(fields: &mut Fields<'a>, rows: u64) -> Result<Self, Error> {
        let bits = (bucket_count(rows) + 1 + rows) * entry_bits(rows);
        Ok(Self { rows, tags: fields.bytes(rows)?, entries: fields.bytes(bits.div_ceil(8))? })
    }

    pub(super) fn holds(&self, buckets: &Buckets) -> bool {
        buckets.pack().split_at_checked(self.tags.len()) == Some((self.tags, self.entries))
    }

    /// The part of the bucket of `name` whose rows are `within` a range.
    pub(super) fn bucket(self, name: &[u8], within: &Range<u64>) -> Bucket<'a> {
        let (hash, count) = (hash(name), bucket_count(self.rows));
        let mut places = self.entry(hash % count)..self.entry(hash % count + 1);
        if *within != (0..self.rows) {
            places =
                self.first_from(within.start, places.clone())..self.first_from(within.end, places);
        }
        Bucket { lookup: self, places, tag: tag(hash) }
    }

    /// The first of these places of one bucket whose row is at least `row`.
    fn first_from(&self, row: u64, Range { mut start, mut end }: Range<u64>) -> u64 {
        while start < end {
            let middle = start.midpoint(end);
            (start, end) = if self.row(middle) < row { (middle + 1, end) } else { (start, middle) };
        }
        start
    }

    fn row(&self, place: u64) -> u64 {
        self.entry(bucket_count(self.rows) + 1 + place)
    }

    fn entry(&self, index: u64) -> u64 {
        let bits = entry_bits(self.rows);
        let rest = self.entries.get((index * bits / 8) as usize..).unwrap_or_default();
        let word = match rest.first_chunk() {
            Some(&bytes) => u64::from_le_bytes(bytes),
            None => rest.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)),
        };
        word >> (index * bits % 8) & ((1 << bits) - 1)
    }
}

/// The rows that may have one name.
pub(crate) struct Bucket<'a> {
    lookup: Lookup<'a>,
    places: Range<u64>,
    tag: u8,
}

impl Bucket<'_> {
    pub(crate) fn len(&self) -> u64 {
        self.places.end.saturating_sub(self.places.start)
    }

    /// The rows with the tag of the name. Unless the file is damaged, they ascend.
    pub(super) fn candidates(&self) -> impl Iterator<Item = u64> {
        let Range { start, end } = self.places;
        let tags = self.lookup.tags.get(start as usize..end as usize).unwrap_or_default();
        let places = (start..).zip(tags).filter(|&(_, &tag)| tag == self.tag);
        places.map(|(place, _)| self.lookup.row(place))
    }
}
