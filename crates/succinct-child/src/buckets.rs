//! The bucketed rank of `clm:setrank`.

use std::num::NonZeroU64;
use std::ops::Range;

use crate::kernel::words::KEYS;
use crate::kernel::{Kernel, Routine, Simd};
use crate::search::{Hybrid, Search};
use crate::{Error, Probe};

/// One multiset within [`Sets`].
#[derive(Clone, Copy, Debug)]
pub(crate) enum Set {
    /// A single bucket, which needs no table.
    Whole { first_key: u32, len: u16 },
    /// Buckets of width 2^`shift`.
    Split { first_bucket: u32, shift: u8 },
}

/// Many multisets in shared arrays, each cut into buckets of one width.
#[derive(Clone, Debug)]
pub(crate) struct Sets<S> {
    keys: Vec<u64>,
    /// The paper's `pref`: where each bucket starts in `keys`, and where each set's last one ends.
    starts: Vec<u32>,
    search: S,
}

impl<S: Search> Sets<S> {
    /// No sets yet, with room for this many keys in all.
    pub(crate) fn with_capacity(keys: usize) -> Self {
        Self { keys: Vec::with_capacity(keys + KEYS), starts: Vec::new(), search: S::default() }
    }

    /// Adds ascending `keys`, for queries up to `max`, which no key exceeds.
    pub(crate) fn push(&mut self, keys: &[u64], max: u64, shift: u32) -> Result<Set, Error> {
        let (first_key, first_bucket) = (self.keys.len(), self.starts.len());
        let last_bucket = max >> shift;
        let limit = u64::from(u32::MAX);
        if (first_key + keys.len()) as u64 > limit
            || last_bucket.saturating_add(first_bucket as u64 + 2) > limit
        {
            return Err(Error::TooLarge);
        }
        self.keys.extend_from_slice(keys);
        if let (0, Ok(len)) = (last_bucket, u16::try_from(keys.len())) {
            self.search.add_bucket(&self.keys, first_key..self.keys.len());
            return Ok(Set::Whole { first_key: first_key as u32, len });
        }
        // The width alone sets the table's size, so a few keys can ask for gigabytes.
        self.starts.try_reserve(last_bucket as usize + 2).map_err(|_| Error::OutOfMemory)?;
        let mut start = first_key;
        for bucket in 0..=last_bucket {
            let len = self.keys[start..].iter().take_while(|&&key| key >> shift == bucket).count();
            self.starts.push(start as u32);
            self.search.add_bucket(&self.keys, start..start + len);
            start += len;
        }
        self.starts.push(start as u32);
        Ok(Set::Split { first_bucket: first_bucket as u32, shift: shift as u8 })
    }

    /// Ends the building: a vector compare may now read past the last bucket.
    pub(crate) fn finish(mut self) -> Self {
        self.keys.extend([0; KEYS]);
        self.keys.shrink_to_fit();
        self.starts.shrink_to_fit();
        self
    }

    /// The place among all keys of the bucket of `set` that `x` falls into.
    #[inline(always)]
    pub(crate) fn bucket(&self, set: Set, x: u64, probe: &mut impl Probe) -> Range<usize> {
        match set {
            Set::Whole { first_key, len } => {
                first_key as usize..first_key as usize + usize::from(len)
            }
            Set::Split { first_bucket, shift } => {
                probe.read(2);
                let bucket = first_bucket as usize + (x >> shift) as usize;
                self.starts[bucket] as usize..self.starts[bucket + 1] as usize
            }
        }
    }

    /// The place among all keys that follows the keys up to `x`, given the bucket of `x`.
    #[inline(always)]
    pub(crate) fn place_after(
        &self,
        simd: impl Simd,
        bucket: Range<usize>,
        x: u64,
        probe: &mut impl Probe,
    ) -> usize {
        bucket.start + self.search.count(simd, &self.keys, bucket, x, probe)
    }

    #[inline(always)]
    pub(crate) fn keys(&self) -> &[u64] {
        &self.keys
    }

    /// The bytes of the keys, the bucket tables and the search.
    pub(crate) fn sizes(&self) -> [usize; 3] {
        [size_of_val(&self.keys[..]), size_of_val(&self.starts[..]), self.search.size_in_bytes()]
    }
}

/// `clm:setrank`: rank in a multiset whose keys are spread out.
///
/// Space: O(n + u / s) words for n keys below u and buckets of width s, built in as much time.
///
/// A query looks up its bucket in a table and searches it with `S`. With the default, that takes
/// constant time if no bucket holds more than polylog(u) keys.
///
/// ```
/// use std::num::NonZeroU64;
/// use succinct_child::{BucketedRank, search::Fusion};
///
/// let width = NonZeroU64::new(16).unwrap();
/// let set = BucketedRank::<Fusion>::new(&[3, 20, 20, 21, 90], width)?;
/// assert_eq!([20, 21, 1000].map(|x| set.rank(x)), [1, 3, 5]);
/// # Ok::<(), succinct_child::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct BucketedRank<S = Hybrid> {
    sets: Sets<S>,
    set: Set,
    max: u64,
    kernel: Kernel,
}

impl<S: Search> BucketedRank<S> {
    /// Indexes ascending `keys`. The width is rounded down to a power of two, to save a division.
    pub fn new(keys: &[u64], width: NonZeroU64) -> Result<Self, Error> {
        if !keys.is_sorted() {
            return Err(Error::Unsorted);
        }
        let max = keys.last().copied().unwrap_or(0);
        let mut sets = Sets::with_capacity(keys.len());
        let set = sets.push(keys, max, width.ilog2())?;
        Ok(Self { sets: sets.finish(), set, max, kernel: Kernel::best() })
    }

    /// The same set, searched with another instruction set.
    #[must_use]
    pub fn with_kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    /// The number of keys below `x`.
    pub fn rank(&self, x: u64) -> usize {
        self.rank_probed(x, &mut ())
    }

    /// [`rank`](Self::rank), telling `probe` of its work.
    pub fn rank_probed(&self, x: u64, probe: &mut impl Probe) -> usize {
        struct Count;
        impl<S: Search, P: Probe> Routine<BucketedRank<S>, (u64, &mut P), usize> for Count {
            #[inline(always)]
            fn run<V: Simd>(simd: V, of: &BucketedRank<S>, (x, probe): (u64, &mut P)) -> usize {
                of.sets.place_after(simd, of.sets.bucket(of.set, x, probe), x, probe)
            }
        }
        probe.step();
        let Some(x) = x.checked_sub(1) else { return 0 };
        self.kernel.entry::<Count, _, _, _>().call(self, (x.min(self.max), probe))
    }

    /// The bytes in the set's arrays.
    pub fn size_in_bytes(&self) -> usize {
        self.sets.sizes().iter().sum()
    }
}
