//! Where the anchors of the pool are. A full table thins out.

use std::hint::black_box;
use std::ops::Range;

use page_codec::edits::mirror;
use rayon::prelude::*;

use crate::anchors::{self, Anchor, K, RANKS, SPACING, TAG_BITS};
use crate::bases::Bases;

const PLACE_BITS: u32 = u64::BITS - TAG_BITS;
/// The places that a frequent anchor keeps.
const MOST_ALIKE: usize = 3;
/// The entries that a bucket is meant to have, of its 8.
const LOAD: u64 = 6;
/// A larger pool has fewer anchors, whose cache misses would take most of a build's time.
const LARGE_POOL: u64 = 64 << 20;
/// Anchors are found for this many bases by one thread, and for so many such parts at once.
const PART: u64 = 128 << 10;
const PARTS: u64 = 16;

/// Entries in the order of the pool, and then zeros. Each is a tag, a position plus 1 and a strand.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Bucket([u64; 8]);

impl Bucket {
    #[inline]
    fn insert(&mut self, anchor: Anchor) {
        let place = (anchor.at + 1) << 1 | anchor.hash & 1;
        let alike = self.0.iter().filter(|&&entry| entry >> PLACE_BITS == anchor.tag()).count();
        let used = self.0.iter().filter(|&&entry| entry != 0).count();
        if alike < MOST_ALIKE && used < self.0.len() && place >> PLACE_BITS == 0 {
            self.0[used] = anchor.tag() << PLACE_BITS | place;
        }
    }
}

pub(crate) struct Table {
    buckets: Vec<Bucket>,
    most_buckets: u64,
    /// It has the anchors of this range of the pool whose rank is below `ranks`.
    pub(crate) range: Range<u64>,
    pub(crate) ranks: u64,
}

fn bucket(anchor: Anchor, buckets: usize) -> usize {
    ((u128::from(anchor.hash >> 32) * buckets as u128) >> 32) as usize
}

impl Table {
    /// An empty table of at most `memory` bytes, for the pool from `start` on.
    pub(crate) fn new(memory: u64, start: u64) -> Self {
        let most_buckets = (memory / size_of::<Bucket>() as u64).clamp(1, u32::MAX.into());
        Self { buckets: Vec::new(), most_buckets, range: start..start, ranks: RANKS }
    }

    pub(crate) fn memory(&self) -> u64 {
        size_of_val(&self.buckets[..]) as u64
    }

    /// Adds the anchors of the pool up to `end`, on the current rayon pool.
    pub(crate) fn extend(&mut self, pool: &Bases, end: u64) {
        self.make_room(pool, end);
        // The anchors that the old end cut short come now.
        let first = self.range.end.saturating_sub(K - 1).max(self.range.start).max(pool.first());
        for start in (first..end).step_by((PART * PARTS) as usize) {
            let part = |number: u64| {
                let (start, mut anchors) = (start + number * PART, Vec::new());
                anchors::scan(pool, start..end.min(start + PART + K - 1), self.ranks, &mut anchors);
                anchors
            };
            let parts = (end - start).div_ceil(PART).min(PARTS);
            let parts: Vec<_> = (0..parts).into_par_iter().map(part).collect();
            self.insert(&parts);
        }
        self.range.end = end;
    }

    fn insert(&mut self, parts: &[Vec<Anchor>]) {
        let count = self.buckets.len();
        let share = count.div_ceil(rayon::current_num_threads().min(parts.len()));
        self.buckets.par_chunks_mut(share).enumerate().for_each(|(number, buckets)| {
            let place = |anchor: Anchor| bucket(anchor, count).wrapping_sub(number * share);
            let mut own = [Anchor { at: 0, hash: 0 }; 64];
            for anchors in parts.iter().flat_map(|part| part.chunks(64)) {
                let mut found = 0;
                for &anchor in anchors {
                    // A branch would be a toss-up.
                    own[found] = anchor;
                    found += usize::from(place(anchor) < buckets.len());
                }
                let own = &own[..found];
                // Reading them all first lets their cache misses overlap.
                black_box(own.iter().fold(0, |sum, &anchor| sum ^ buckets[place(anchor)].0[0]));
                own.iter().for_each(|&anchor| buckets[place(anchor)].insert(anchor));
            }
        });
    }

    /// Grows, after which all anchors are to be found again, or else thins out.
    fn make_room(&mut self, pool: &Bases, end: u64) {
        let length = end - self.range.start;
        let needed = |ranks: u64| length / SPACING * ranks / RANKS / LOAD + 1;
        let buckets = self.buckets.len() as u64;
        if needed(self.ranks) > buckets
            && buckets < self.most_buckets
            && pool.first() <= self.range.start
        {
            self.ranks = if length > LARGE_POOL { RANKS * 3 / 8 } else { RANKS };
            // The old one goes first, so that the two are never in memory together.
            self.buckets = Vec::new();
            let size = (3 * buckets).max(needed(self.ranks) * 5 / 4).min(self.most_buckets);
            let empty = rayon::iter::repeat_n(Bucket::default(), size as usize);
            self.buckets = empty.with_min_len(1 << 12).collect();
            self.range.end = self.range.start;
        }
        self.buckets.resize(self.buckets.len().max(1), Bucket::default());
        let before = self.ranks;
        while self.ranks > 1 && needed(self.ranks) > self.buckets.len() as u64 {
            self.ranks = self.ranks * 3 / 4;
        }
        if self.ranks < before {
            self.buckets.par_iter_mut().for_each(|Bucket(entries)| {
                let stays = |entry: &u64| anchors::rank(entry >> PLACE_BITS) < self.ranks;
                let mut kept = (*entries).into_iter().filter(stays);
                entries.fill_with(|| kept.next().unwrap_or(0));
            });
        }
    }

    /// Lets the cache misses of these anchors overlap.
    #[inline]
    pub(crate) fn warm(&self, anchors: &[Anchor]) {
        black_box(anchors.iter().fold(0, |sum, &anchor| sum ^ self.entries(anchor)[0]));
    }

    #[inline]
    fn entries(&self, anchor: Anchor) -> &[u64; 8] {
        self.buckets.get(bucket(anchor, self.buckets.len())).map_or(&[0; 8], |bucket| &bucket.0)
    }

    /// The positions, on either strand, at which the pool probably has the bases of `anchor`.
    #[inline]
    pub(crate) fn find(&self, anchor: Anchor) -> impl Iterator<Item = u64> {
        let is_it = move |entry: &&u64| **entry != 0 && **entry >> PLACE_BITS == anchor.tag();
        self.entries(anchor).iter().filter(is_it).map(move |entry| {
            let at = (entry << TAG_BITS >> TAG_BITS >> 1) - 1;
            if (entry ^ anchor.hash) & 1 == 0 { at } else { mirror(at + K) }
        })
    }
}
