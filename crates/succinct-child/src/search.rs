//! The ways to search one bucket of a [`BucketedRank`](crate::BucketedRank) or a
//! [`ChildIndex`](crate::ChildIndex).
//!
//! | search | time for t keys | constant for t = w^O(1) |
//! |---|---|---|
//! | [`Hybrid`], the default | one compare up to 8 keys, and then as `Fusion` | yes |
//! | [`Fusion`] | ⌈log₈ t⌉ fusion nodes | yes |
//! | [`Vector`] | ⌈t / 8⌉ compares | no |
//! | [`Binary`] | ⌈log₂ t⌉ + 1 comparisons | no |

use std::ops::Range;

use crate::Probe;
use crate::fusion::{FusionNode, count_in_tree, push_tree};
use crate::kernel::Simd;
use crate::kernel::words::{KEYS, keys_above};

mod sealed {
    pub trait Sealed {}

    impl Sealed for super::Binary {}
    impl Sealed for super::Vector {}
    impl Sealed for super::Fusion {}
    impl Sealed for super::Hybrid {}
}

/// Searches the buckets of one array of keys. A bucket is a range of it in which the keys ascend.
///
/// It is sealed, since its methods rest on the private layout of that array.
pub trait Search: Default + sealed::Sealed {
    /// Prepares for queries in a bucket. Buckets come from left to right and do not overlap.
    #[doc(hidden)]
    fn add_bucket(&mut self, _keys: &[u64], _bucket: Range<usize>) {}

    /// How many keys of an added bucket are at most `x`. At least 8 more keys follow the bucket.
    #[doc(hidden)]
    fn count(
        &self,
        simd: impl Simd,
        keys: &[u64],
        bucket: Range<usize>,
        x: u64,
        probe: &mut impl Probe,
    ) -> usize;

    /// The bytes that this search stores beside the keys.
    #[doc(hidden)]
    fn size_in_bytes(&self) -> usize {
        0
    }
}

/// Binary search.
#[derive(Clone, Copy, Debug, Default)]
pub struct Binary;

impl Search for Binary {
    #[inline(always)]
    fn count(
        &self,
        _: impl Simd,
        keys: &[u64],
        bucket: Range<usize>,
        x: u64,
        probe: &mut impl Probe,
    ) -> usize {
        keys[bucket].partition_point(|&key| {
            probe.read(1);
            key <= x
        })
    }
}

/// A scan that compares eight keys at a time.
#[derive(Clone, Copy, Debug, Default)]
pub struct Vector;

/// How many of the `len` keys from `start` on are at most `x`, for `len` up to [`KEYS`].
#[inline(always)]
fn compare(simd: impl Simd, keys: &[u64], start: usize, len: usize, x: u64) -> usize {
    let window = keys[start..].first_chunk().expect("the keys are padded");
    (keys_above(simd, window, x) | 1 << len).trailing_zeros() as usize
}

impl Search for Vector {
    #[inline(always)]
    fn count(
        &self,
        simd: impl Simd,
        keys: &[u64],
        bucket: Range<usize>,
        x: u64,
        probe: &mut impl Probe,
    ) -> usize {
        let mut next = bucket.start;
        loop {
            probe.read(KEYS);
            let count = compare(simd, keys, next, KEYS.min(bucket.end - next), x);
            next += count;
            if count < KEYS {
                return next - bucket.start;
            }
        }
    }
}

/// A fusion tree for each bucket of `FEWEST` keys or more.
#[derive(Clone, Debug, Default)]
struct Trees<const FEWEST: usize> {
    nodes: Vec<FusionNode>,
    /// Indexed by a bucket's start over `FEWEST`, which differs between any two such buckets.
    roots: Vec<u32>,
}

impl<const FEWEST: usize> Trees<FEWEST> {
    fn add(&mut self, keys: &[u64], bucket: Range<usize>) {
        if bucket.len() >= FEWEST {
            // There are no more nodes than keys, and those are numbered in 32 bits.
            self.roots.resize(bucket.start / FEWEST + 1, self.nodes.len() as u32);
            push_tree(&mut self.nodes, &keys[bucket]);
        }
    }

    #[inline(always)]
    fn count(
        &self,
        simd: impl Simd,
        keys: &[u64],
        bucket: Range<usize>,
        x: u64,
        probe: &mut impl Probe,
    ) -> usize {
        probe.read(1);
        let root = self.roots[bucket.start / FEWEST] as usize;
        count_in_tree(simd, &self.nodes[root..], &keys[bucket], x, probe)
    }

    fn size_in_bytes(&self) -> usize {
        size_of_val(&self.nodes[..]) + size_of_val(&self.roots[..])
    }
}

/// A fusion tree for every bucket, as in the paper.
#[derive(Clone, Debug, Default)]
pub struct Fusion(Trees<1>);

impl Search for Fusion {
    fn add_bucket(&mut self, keys: &[u64], bucket: Range<usize>) {
        self.0.add(keys, bucket);
    }

    #[inline(always)]
    fn count(
        &self,
        simd: impl Simd,
        keys: &[u64],
        bucket: Range<usize>,
        x: u64,
        probe: &mut impl Probe,
    ) -> usize {
        if bucket.is_empty() { 0 } else { self.0.count(simd, keys, bucket, x, probe) }
    }

    fn size_in_bytes(&self) -> usize {
        self.0.size_in_bytes()
    }
}

/// One vector compare for a bucket of up to eight keys, and a fusion tree for a larger one.
#[derive(Clone, Debug, Default)]
pub struct Hybrid(Trees<{ KEYS + 1 }>);

impl Search for Hybrid {
    fn add_bucket(&mut self, keys: &[u64], bucket: Range<usize>) {
        self.0.add(keys, bucket);
    }

    #[inline(always)]
    fn count(
        &self,
        simd: impl Simd,
        keys: &[u64],
        bucket: Range<usize>,
        x: u64,
        probe: &mut impl Probe,
    ) -> usize {
        let len = bucket.end - bucket.start;
        if len <= KEYS {
            probe.read(KEYS);
            compare(simd, keys, bucket.start, len, x)
        } else {
            self.0.count(simd, keys, bucket, x, probe)
        }
    }

    fn size_in_bytes(&self) -> usize {
        self.0.size_in_bytes()
    }
}
