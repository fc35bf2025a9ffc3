//! The bucketed rank of `clm:setrank`.

use std::marker::PhantomData;
use std::num::NonZeroU64;

use crate::kernel::{Kernel, Routine, Simd};
use crate::packed::{Bits, width_of};
use crate::search::{self, Hybrid, Search};
use crate::set::{Format, Set, Writer};
use crate::{Error, Probe};

/// `clm:setrank`: rank in a multiset whose keys are spread out.
///
/// Space: log s bits for each of n keys below u, log n for each of u / s buckets of width s, and the
/// fusion nodes. It is built in O(n + u / s) time.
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
    bits: Bits,
    set: Set,
    max: u64,
    kernel: Kernel,
    search: PhantomData<S>,
}

impl<S: Search> BucketedRank<S> {
    /// Indexes ascending `keys`. The width is rounded down to a power of two, to save a division.
    pub fn new(keys: &[u64], width: NonZeroU64) -> Result<Self, Error> {
        if !keys.is_sorted() {
            return Err(Error::Unsorted);
        }
        let max = keys.last().copied().unwrap_or(0);
        let (shift, count_bits) = (width.ilog2(), width_of(keys.len() as u64));
        let format = Format {
            shift,
            last_bucket: max >> shift,
            count_bits,
            key_bits: shift,
            note_bits: 0,
            tag_bits: 0,
        };
        let mut bits = Bits::default();
        let mut writer = Writer::new(&mut bits, format, keys.len(), S::TREE_FROM)?;
        keys.iter().try_for_each(|&key| writer.key(key, 0))?;
        writer.finish()?;
        let (bits, set) = (bits.finish(), Set::at(0, format));
        Ok(Self { bits, set, max, kernel: Kernel::best(), search: PhantomData })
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
                search::count::<S>(simd, of.set, &mut &of.bits, x, probe).expect("the set is whole")
            }
        }
        probe.step();
        let Some(x) = x.checked_sub(1) else { return 0 };
        self.kernel.entry::<Count, _, _, _>().call(self, (x.min(self.max), probe))
    }

    /// The bytes in the set's arrays.
    pub fn size_in_bytes(&self) -> usize {
        self.bits.size_in_bytes()
    }
}
