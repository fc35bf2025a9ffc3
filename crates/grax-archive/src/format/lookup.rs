//! From the hash of a name to the few rows that may have it.

use super::fields::Fields;
use crate::Error;

const ROWS_PER_BUCKET: u64 = 4;

pub(super) fn hash(name: &[u8]) -> u64 {
    xxhash_rust::xxh3::xxh3_64(name)
}

fn bucket_count(rows: u64) -> u64 {
    rows / ROWS_PER_BUCKET + 1
}

fn entry_bits(rows: u64) -> u64 {
    (u64::BITS - rows.leading_zeros()).into()
}

/// The rows, sorted by bucket and then by number.
pub(super) struct Buckets {
    starts: Vec<u32>,
    rows: Vec<u32>,
}

impl Buckets {
    /// Sorts fewer than 2^32 rows by the hashes of their names.
    pub(super) fn new(hashes: &[u64]) -> Self {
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
        Self { starts, rows }
    }

    /// The first row of each hash that several rows have, in order.
    pub(super) fn repeats(mut self, hashes: &[u64]) -> Vec<u64> {
        let mut repeats = Vec::new();
        for ends in self.starts.windows(2) {
            let rows = &mut self.rows[ends[0] as usize..ends[1] as usize];
            rows.sort_by_key(|&row| hashes[row as usize]);
            let groups = rows.chunk_by(|&a, &b| hashes[a as usize] == hashes[b as usize]);
            repeats.extend(groups.filter(|rows| rows.len() > 1).map(|rows| u64::from(rows[0])));
        }
        repeats.sort_unstable();
        repeats
    }

    pub(super) fn pack(&self) -> Vec<u8> {
        let bits = entry_bits(self.rows.len() as u64);
        let (mut bytes, mut pending, mut filled) = (Vec::new(), 0, 0);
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
    pub(super) packed: &'a [u8],
}

impl<'a> Lookup<'a> {
    /// Reads the buckets of fewer than 2^32 rows.
    pub(super) fn read(fields: &mut Fields<'a>, rows: u64) -> Result<Self, Error> {
        let bits = (bucket_count(rows) + 1 + rows) * entry_bits(rows);
        Ok(Self { rows, packed: fields.bytes(bits.div_ceil(8))? })
    }

    /// The rows in the bucket of `name`. Unless the file is damaged, they ascend.
    pub(super) fn candidates(self, name: &[u8]) -> impl Iterator<Item = u64> + use<'a> {
        let count = bucket_count(self.rows);
        let bucket = hash(name) % count;
        let places = self.entry(bucket)..self.entry(bucket + 1).min(self.rows);
        places.map(move |place| self.entry(count + 1 + place))
    }

    fn entry(&self, index: u64) -> u64 {
        let bits = entry_bits(self.rows);
        let rest = self.packed.get((index * bits / 8) as usize..).unwrap_or_default();
        let word = match rest.first_chunk() {
            Some(&bytes) => u64::from_le_bytes(bytes),
            None => rest.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)),
        };
        word >> (index * bits % 8) & ((1 << bits) - 1)
    }
}
