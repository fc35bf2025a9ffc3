//! Where the kept text has each anchor, as far as there is room to remember.

use crate::anchors::Anchor;

const WAYS: usize = 8;
/// The table doubles at this many anchors a bucket.
const LOAD: usize = 4;
const EMPTY: Anchor = Anchor { at: u32::MAX, key: 0 };

/// One cache line of anchors, newest first.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Bucket([Anchor; WAYS]);

pub(crate) struct Table {
    buckets: Vec<Bucket>,
    count: usize,
}

impl Table {
    pub(crate) fn new() -> Self {
        Self { buckets: vec![Bucket([EMPTY; WAYS]); 1 << 10], count: 0 }
    }

    #[inline]
    fn bucket(&self, key: u32) -> usize {
        ((u64::from(key) * self.buckets.len() as u64) >> 32) as usize
    }

    /// Reads the buckets of some anchors together, so that their cache misses overlap.
    #[inline]
    pub(crate) fn warm(&self, anchors: &[Anchor]) {
        let firsts = anchors.iter().map(|anchor| self.buckets[self.bucket(anchor.key)].0[0].at);
        std::hint::black_box(firsts.fold(0, |all, at| all | at));
    }

    /// The anchors with this key on either strand, newest first.
    #[inline]
    pub(crate) fn find(&self, key: u32) -> impl Iterator<Item = &Anchor> {
        let bucket = self.buckets[self.bucket(key)].0.iter();
        bucket.filter(move |anchor| anchor.key ^ key <= 1 && anchor.at != EMPTY.at)
    }

    #[inline]
    pub(crate) fn insert(&mut self, anchor: Anchor) {
        self.place(anchor);
        if self.count > LOAD * self.buckets.len() {
            let doubled = vec![Bucket([EMPTY; WAYS]); 2 * self.buckets.len()];
            self.count = 0;
            for bucket in std::mem::replace(&mut self.buckets, doubled) {
                let anchors = bucket.0.into_iter().rev().filter(|anchor| anchor.at != EMPTY.at);
                anchors.for_each(|anchor| self.place(anchor));
            }
        }
    }

    #[inline]
    fn place(&mut self, anchor: Anchor) {
        let bucket = self.bucket(anchor.key);
        let ways = &mut self.buckets[bucket].0;
        self.count += usize::from(ways[WAYS - 1].at == EMPTY.at);
        ways.copy_within(..WAYS - 1, 1);
        ways[0] = anchor;
    }
}
