//! The last few megabytes of a stream with their chunks, for following a repeat in memory order.
//!
//! After many edits, the chunks of one version lie all over the dictionary, and reading each is a
//! cache miss. Here they lie side by side, and one long comparison gives many. This only makes
//! guesses, so it never changes a result.

use std::collections::VecDeque;
use std::ops::Range;

/// About the most bytes of items that are kept.
const CAPACITY: usize = 12 << 20;
/// One chunk in this many remembers where it was last seen.
const SAMPLING: u32 = 8;
/// How many chunks an edit may replace without the repeat being lost.
const REACH: usize = 8;

/// Chunks in a row.
#[derive(Clone, Debug)]
pub(crate) struct Cuts {
    pub(crate) ids: Vec<u32>,
    /// Where each starts, and where the last ends.
    pub(crate) bounds: Vec<u32>,
}

impl Cuts {
    pub(crate) fn starting_at(start: usize) -> Self {
        Self { ids: Vec::new(), bounds: vec![start as u32] }
    }

    #[inline]
    pub(crate) fn end(&self) -> usize {
        self.bounds[self.ids.len()] as usize
    }

    /// The items of some chunks.
    #[inline]
    pub(crate) fn span(&self, chunks: Range<usize>) -> Range<usize> {
        self.bounds[chunks.start] as usize..self.bounds[chunks.end] as usize
    }

    #[inline]
    pub(crate) fn push(&mut self, id: u32, length: usize) {
        self.bounds.push((self.end() + length) as u32);
        self.ids.push(id);
    }

    /// Appends some `chunks` of another row.
    #[inline]
    pub(crate) fn extend(&mut self, other: &Self, chunks: Range<usize>) {
        let shift = (self.end() as u32).wrapping_sub(other.bounds[chunks.start]);
        let ends = &other.bounds[chunks.start + 1..=chunks.end];
        self.bounds.extend(ends.iter().map(|end| end.wrapping_add(shift)));
        self.ids.extend_from_slice(&other.ids[chunks]);
    }
}

#[derive(Clone, Debug)]
struct Batch<T> {
    /// How many chunks came before it.
    first: u64,
    items: Vec<T>,
    cuts: Cuts,
}

/// A *cursor* is the number of chunks before the one that is expected next.
#[derive(Clone, Debug)]
pub(crate) struct Recent<T> {
    batches: VecDeque<Batch<T>>,
    /// The number of chunks so far.
    count: u64,
    /// The cursor after each sampled chunk's last occurrence. The other chunks share entry 0.
    seen: Vec<u64>,
}

#[inline]
fn slot(id: u32) -> usize {
    if id.is_multiple_of(SAMPLING) { (id / SAMPLING) as usize + 1 } else { 0 }
}

impl<T: Copy + Eq> Recent<T> {
    pub(crate) fn new() -> Self {
        Self { batches: VecDeque::new(), count: 0, seen: Vec::new() }
    }

    #[inline]
    fn find(&self, cursor: u64) -> Option<(&Batch<T>, usize)> {
        let after = self.batches.partition_point(|batch| batch.first <= cursor);
        let batch = self.batches.get(after.checked_sub(1).filter(|_| cursor < self.count)?)?;
        Some((batch, (cursor - batch.first) as usize))
    }

    /// Appends to the `cuts` of `items` the chunks that continue the repeat, until one reaches `end`.
    /// Returns whether there were any.
    #[inline]
    pub(crate) fn follow(
        &self,
        cursor: &mut u64,
        items: &[T],
        end: usize,
        cuts: &mut Cuts,
    ) -> bool {
        let Some((batch, first)) = self.find(*cursor) else { return false };
        let (rest, start) = (&items[cuts.end()..], batch.cuts.bounds[first] as usize);
        // Only a chunk that starts before `end` counts.
        let fits = |chunks: Range<usize>| {
            chunks.end <= batch.cuts.ids.len()
                && batch.cuts.bounds[chunks.end - 1] as usize - start < end - cuts.end()
                && rest[batch.cuts.bounds[chunks.start] as usize - start..]
                    .starts_with(&batch.items[batch.cuts.span(chunks)])
        };
        // Ever more are compared at once, and after a difference ever fewer.
        let (mut last, mut step, mut grows) = (first, 1, true);
        while step > 0 {
            let does_fit = fits(last..last + step);
            last += if does_fit { step } else { 0 };
            grows &= does_fit;
            step = if grows { 2 * step } else { step / 2 };
        }
        cuts.extend(&batch.cuts, first..last);
        *cursor += (last - first) as u64;
        last > first
    }

    /// Looks for a repeat that goes on after a chunk that [`Recent::follow`] did not give.
    #[inline]
    pub(crate) fn seek(&self, cursor: &mut u64, id: u32) {
        let near = self.find(*cursor).map_or(&[][..], |(batch, first)| &batch.cuts.ids[first..]);
        if let Some(skipped) = near.iter().take(REACH).position(|&other| other == id) {
            *cursor += 1 + skipped as u64;
        } else if let (1.., Some(&seen)) = (slot(id), self.seen.get(slot(id))) {
            *cursor = seen;
        }
    }

    /// Empty buffers for the next batch: those of the oldest, once there are enough.
    pub(crate) fn spare(&mut self) -> (Vec<T>, Cuts) {
        let held: usize = self.batches.iter().map(|batch| size_of_val(&batch.items[..])).sum();
        match self.batches.pop_front_if(|_| held > CAPACITY) {
            Some(Batch { mut items, mut cuts, .. }) => {
                items.clear();
                cuts.ids.clear();
                cuts.bounds.truncate(1);
                (items, cuts)
            }
            None => (Vec::new(), Cuts::starting_at(0)),
        }
    }

    /// Records the stream's next items with their chunks.
    pub(crate) fn push(&mut self, items: Vec<T>, cuts: Cuts) {
        let Some(most) = cuts.ids.iter().copied().max() else { return };
        self.seen.resize(self.seen.len().max((most / SAMPLING) as usize + 2), 0);
        let first = self.count;
        cuts.ids.iter().zip(first + 1..).for_each(|(&id, after)| self.seen[slot(id)] = after);
        self.count += cuts.ids.len() as u64;
        self.batches.push_back(Batch { first, items, cuts });
    }
}
