//! The last few megabytes of a stream with their chunks, for following a repeat in memory order.
//!
//! After many edits, the chunks of one version lie all over the dictionary, and reading each is a
//! cache miss. Here they lie side by side. This only makes guesses, so it never changes a result.

/// The most bytes of items that are kept. The older half goes when there are more.
const CAPACITY: usize = 16 << 20;
/// One chunk in this many remembers where it was last seen.
const SAMPLING: u32 = 8;
/// How many chunks an edit may replace without the repeat being lost.
const REACH: usize = 8;

#[derive(Clone, Debug)]
pub(crate) struct Recent<T> {
    items: Vec<T>,
    /// Each chunk's number and its end in `items`, after one entry that only marks the start.
    chunks: Vec<(u32, u32)>,
    /// How many entries have been dropped from the front of `chunks`, modulo 2^32.
    dropped: u32,
    /// For the sampled chunks, their last entry plus `dropped`.
    seen: Vec<u32>,
    /// The entry that matched last.
    cursor: usize,
}

impl<T: Copy + Eq> Recent<T> {
    pub(crate) fn new() -> Self {
        Self { items: Vec::new(), chunks: vec![(0, 0)], dropped: 0, seen: Vec::new(), cursor: 0 }
    }

    /// The number and length of the chunk that continues the repeat, if `rest` starts with it.
    #[inline]
    pub(crate) fn follow(&mut self, rest: &[T]) -> Option<(u32, usize)> {
        let &[(_, start), (id, end)] = self.chunks.get(self.cursor..)?.first_chunk()?;
        let chunk = self.items.get(start as usize..end as usize)?;
        let matches = rest.starts_with(chunk);
        self.cursor += usize::from(matches);
        matches.then_some((id, chunk.len()))
    }

    /// Looks for a repeat that goes on after a chunk that [`Recent::follow`] did not give.
    #[inline]
    pub(crate) fn seek(&mut self, id: u32) {
        let mut near = self.chunks.iter().skip(self.cursor + 1).take(REACH);
        if let Some(skipped) = near.position(|&(other, _)| other == id) {
            self.cursor += 1 + skipped;
        } else if id.is_multiple_of(SAMPLING)
            && let Some(seen) = self.seen.get((id / SAMPLING) as usize)
            && let entry = seen.wrapping_sub(self.dropped) as usize
            && entry < self.chunks.len()
        {
            self.cursor = entry;
        }
    }

    /// Records the stream's next chunk. Its items come later, with [`Recent::extend`].
    #[inline]
    pub(crate) fn push(&mut self, id: u32, length: usize) {
        if id.is_multiple_of(SAMPLING) {
            let slot = (id / SAMPLING) as usize;
            self.seen.resize(self.seen.len().max(slot + 1), 0);
            self.seen[slot] = self.dropped.wrapping_add(self.chunks.len() as u32);
        }
        self.chunks.push((id, self.chunks[self.chunks.len() - 1].1 + length as u32));
    }

    /// Records the items of the chunks that were pushed since the last call.
    pub(crate) fn extend(&mut self, items: &[T]) {
        self.items.extend_from_slice(items);
        if size_of_val(&self.items[..]) > CAPACITY {
            let half = self.chunks.len() / 2;
            let start = self.chunks[half].1;
            self.items.drain(..start as usize);
            self.chunks.drain(..half);
            self.chunks.iter_mut().for_each(|(_, end)| *end -= start);
            self.dropped = self.dropped.wrapping_add(half as u32);
            self.cursor = self.cursor.saturating_sub(half);
        }
    }
}
