//! The ways to search one bucket of a [`BucketedRank`](crate::BucketedRank) or a
//! [`ChildIndex`](crate::ChildIndex).
//!
//! | search | time for t keys | constant for t = w^O(1) |
//! |---|---|---|
//! | [`Hybrid`], the default | a scan of up to 8 keys, and then as `Fusion` | yes |
//! | [`Fusion`] | ⌈log₈ t⌉ fusion nodes | yes |
//! | [`Vector`] | ⌈t / 8⌉ compares | no |
//! | [`Binary`] | ⌈log₂ t⌉ + 1 comparisons | no |

use crate::Probe;
use crate::kernel::Simd;
use crate::kernel::words::{KEYS, keys_above};
use crate::packed::Source;
use crate::set::{Bucket, Set};

mod sealed {
    use super::{Bucket, Probe, Simd, Source};

    pub trait Sealed {
        /// A bucket of this many keys or more gets a fusion tree.
        const TREE_FROM: usize = usize::MAX;

        /// How many keys of the bucket are at most `x`.
        fn count(
            simd: impl Simd,
            bucket: Bucket,
            source: &mut impl Source,
            x: u64,
            probe: &mut impl Probe,
        ) -> Option<usize>;
    }
}

/// A way to search a bucket. It is sealed, since it rests on the private layout of the keys.
pub trait Search: Default + sealed::Sealed {}

impl Search for Binary {}
impl Search for Vector {}
impl Search for Fusion {}
impl Search for Hybrid {}

/// How many keys of `set` are at most `x`, which lies in one of its buckets.
#[inline(always)]
pub(crate) fn count<S: Search>(
    simd: impl Simd,
    set: Set,
    source: &mut impl Source,
    x: u64,
    probe: &mut impl Probe,
) -> Option<usize> {
    let (bucket, offset) = set.bucket(source, x, probe)?;
    Some(bucket.start + S::count(simd, bucket, source, offset, probe)?)
}

/// Binary search.
#[derive(Clone, Copy, Debug, Default)]
pub struct Binary;

impl sealed::Sealed for Binary {
    #[inline(always)]
    fn count(
        _: impl Simd,
        bucket: Bucket,
        source: &mut impl Source,
        x: u64,
        probe: &mut impl Probe,
    ) -> Option<usize> {
        let (mut low, mut high) = (0, bucket.len);
        while low < high {
            let middle = low.midpoint(high);
            let is_below = bucket.key(source, middle, probe)? <= x;
            (low, high) = if is_below { (middle + 1, high) } else { (low, middle) };
        }
        Some(low)
    }
}

/// A scan that unpacks eight keys at a time, and compares them at once.
#[derive(Clone, Copy, Debug, Default)]
pub struct Vector;

impl sealed::Sealed for Vector {
    #[inline(always)]
    fn count(
        simd: impl Simd,
        bucket: Bucket,
        source: &mut impl Source,
        x: u64,
        probe: &mut impl Probe,
    ) -> Option<usize> {
        let mut next = 0;
        loop {
            // An offset within a bucket is below 2^63, so the filling is above `x`.
            let mut window = [u64::MAX; KEYS];
            for (key, index) in window.iter_mut().zip(next..bucket.len) {
                *key = bucket.key(source, index, probe)?;
            }
            match keys_above(simd, &window, x) {
                0 => next += KEYS,
                above => return Some(next + above.trailing_zeros() as usize),
            }
        }
    }
}

/// A fusion tree for every bucket, as in the paper.
#[derive(Clone, Debug, Default)]
pub struct Fusion(());

impl sealed::Sealed for Fusion {
    const TREE_FROM: usize = 1;

    #[inline(always)]
    fn count(
        simd: impl Simd,
        bucket: Bucket,
        source: &mut impl Source,
        x: u64,
        probe: &mut impl Probe,
    ) -> Option<usize> {
        if bucket.len == 0 {
            Some(0)
        } else {
            bucket.count_by_tree(Self::TREE_FROM, simd, source, x, probe)
        }
    }
}

/// A scan for a bucket of up to eight keys, and a fusion tree for a larger one.
#[derive(Clone, Debug, Default)]
pub struct Hybrid(());

impl sealed::Sealed for Hybrid {
    const TREE_FROM: usize = KEYS + 1;

    #[inline(always)]
    fn count(
        simd: impl Simd,
        bucket: Bucket,
        source: &mut impl Source,
        x: u64,
        probe: &mut impl Probe,
    ) -> Option<usize> {
        if bucket.len >= Self::TREE_FROM {
            return bucket.count_by_tree(Self::TREE_FROM, simd, source, x, probe);
        }
        let mut count = 0;
        while count < bucket.len && bucket.key(source, count, probe)? <= x {
            count += 1;
        }
        Some(count)
    }
}
