//! Where the kept text has each anchor, as far as there is room to remember.

use rayon::prelude::*;

use crate::anchors::Anchor;

pub(crate) const WAYS: usize = 8;
/// The table doubles at this many anchors a bucket.
const LOAD: usize = 4;
const EMPTY: Anchor = Anchor { at: u32::MAX, key: 0 };
/// Every part reads the whole list of new anchors, so more would not be faster.
pub(crate) const MAX_PARTS: usize = 8;

/// One cache line of anchors, newest first.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Bucket([Anchor; WAYS]);

impl Bucket {
    const EMPTY: Self = Self([EMPTY; WAYS]);

    /// Returns whether there was room, so that no anchor was forgotten.
    #[inline]
    fn push(&mut self, anchor: Anchor) -> bool {
        let had_room = self.0[WAYS - 1].at == EMPTY.at;
        self.0.copy_within(..WAYS - 1, 1);
        self.0[0] = anchor;
        had_room
    }
}

#[inline]
pub(crate) fn bucket_of(key: u32, buckets: usize) -> usize {
    ((u64::from(key) * buckets as u64) >> 32) as usize
}

pub(crate) struct Table {
    buckets: Vec<Bucket>,
    count: usize,
}

impl Table {
    pub(crate) fn new(buckets: usize) -> Self {
        Self { buckets: vec![Bucket::EMPTY; buckets], count: 0 }
    }

    #[inline]
    fn bucket(&self, key: u32) -> &[Anchor; WAYS] {
        &self.buckets[bucket_of(key, self.buckets.len())].0
    }

    /// Reads the buckets of some anchors together, so that their cache misses overlap.
    #[inline]
    pub(crate) fn warm(&self, anchors: &[Anchor]) {
        let firsts = anchors.iter().map(|anchor| self.bucket(anchor.key)[0].at);
        std::hint::black_box(firsts.fold(0, |all, at| all | at));
    }

    /// The anchors with this key on either strand, newest first.
    #[inline]
    pub(crate) fn find(&self, key: u32) -> impl Iterator<Item = &Anchor> {
        self.bucket(key).iter().filter(move |anchor| anchor.key ^ key <= 1 && anchor.at != EMPTY.at)
    }

    /// Adds an anchor without growing, at the cost of an old one.
    #[inline]
    pub(crate) fn overwrite(&mut self, anchor: Anchor) {
        let bucket = bucket_of(anchor.key, self.buckets.len());
        self.buckets[bucket].push(anchor);
    }

    /// Adds anchors in order, and grows to hold them. Each thread fills its own buckets.
    pub(crate) fn extend(&mut self, anchors: &[Anchor]) {
        self.reserve(anchors.len());
        let count = self.buckets.len();
        let size = count.div_ceil(rayon::current_num_threads().min(MAX_PARTS));
        let fill = |(number, part): (usize, &mut [Bucket])| {
            let (mut own, mut added) = ([(0, EMPTY); 64], 0);
            for anchors in anchors.chunks(own.len()) {
                // Sorting them out without a branch lets the cache misses after it overlap.
                let mut found = 0;
                for &anchor in anchors {
                    let bucket = bucket_of(anchor.key, count).wrapping_sub(number * size);
                    own[found] = (bucket, anchor);
                    found += usize::from(bucket < part.len());
                }
                added += own[..found].iter().filter(|own| part[own.0].push(own.1)).count();
            }
            added
        };
        self.count += self.buckets.par_chunks_mut(size).enumerate().map(fill).sum::<usize>();
    }

    /// Grows to hold `more` anchors.
    pub(crate) fn reserve(&mut self, more: usize) {
        let factor = (self.count + more).div_ceil(LOAD * self.buckets.len());
        if factor < 2 {
            return;
        }
        let count = factor * self.buckets.len();
        let share = |number: usize| {
            let (mut share, mut used) = (Bucket::EMPTY, 0);
            for anchor in self.buckets[number / factor].0 {
                // A branch would be a toss-up.
                share.0[used] = anchor;
                used += usize::from(bucket_of(anchor.key, count) == number);
            }
            share.0[used..].iter_mut().take(1).for_each(|way| *way = EMPTY);
            share
        };
        self.buckets = (0..count).into_par_iter().with_min_len(1 << 12).map(share).collect();
    }
}
