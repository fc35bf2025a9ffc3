//! Cutting a stream into chunks, and numbering the distinct ones.
//!
//! Threads cut *lanes* of the pending items, each as if a chunk began at its start. Cuts depend on
//! the content, so the true ones soon meet a lane's, and from there on they are the same.

use std::mem;
use std::ops::Range;

use rayon::prelude::*;

use crate::Error;
use crate::chunker::Item;
use crate::interner::Interner;
use crate::recent::{Cuts, Recent};
use crate::strings::Strings;

const LANE_BYTES: usize = 128 << 10;
/// The number of a chunk that is not yet in the dictionary.
const NEW: u32 = u32::MAX;

/// One level of the stream: items go in, and the numbers of their chunks come out.
#[derive(Clone, Debug)]
pub(crate) struct Dictionary<T> {
    /// Items that are not yet in a chunk.
    pub(crate) pending: Vec<T>,
    chunks: Interner<T>,
    /// For each chunk, the one that followed it last time. In repetitive text that guess is nearly
    /// always right, and one comparison then replaces the scan, the hash and the look-up.
    successors: Vec<u32>,
    recent: Recent<T>,
}

struct Lane {
    cuts: Cuts,
    /// Which of its chunks no guess gave.
    scanned: Vec<usize>,
}

impl<T: Item> Dictionary<T> {
    pub(crate) fn new() -> Self {
        let (pending, successors) = Default::default();
        Self { pending, chunks: Interner::new(), successors, recent: Recent::new() }
    }

    /// Cuts chunks off the pending items until at most `keep` are left, and appends their numbers
    /// to `ids`. Only at the end of the stream may `keep` be less than the longest chunk.
    pub(crate) fn cut(&mut self, keep: usize, ids: &mut Vec<u32>) -> Result<(), Error> {
        let (end, size) = (self.pending.len().saturating_sub(keep), LANE_BYTES / size_of::<T>());
        let starts = (0..end).into_par_iter().step_by(size);
        let lanes: Vec<_> = starts.map(|start| self.lane(start..end.min(start + size))).collect();
        let (mut next, mut cuts) = self.recent.spare();
        for Lane { cuts: own, scanned } in &lanes {
            while cuts.end() < own.end().min(end) {
                let Ok(first) = own.bounds.binary_search(&(cuts.end() as u32)) else {
                    cuts.push(NEW, T::first_cut(&self.pending[cuts.end()..]));
                    let last = cuts.ids.len() - 1;
                    self.name(&mut cuts, last)?;
                    continue;
                };
                let known = cuts.ids.len();
                cuts.extend(own, first..own.ids.len());
                for index in scanned.iter().filter_map(|index| index.checked_sub(first)) {
                    self.name(&mut cuts, known + index)?;
                }
            }
        }
        ids.extend_from_slice(&cuts.ids);
        next.extend(self.pending.drain(cuts.end()..));
        self.recent.push(mem::replace(&mut self.pending, next), cuts);
        Ok(())
    }

    /// The chunks from the start of `range` on, until one reaches its end.
    fn lane(&self, range: Range<usize>) -> Lane {
        let (mut cuts, mut scanned, mut cursor) = (Cuts::starting_at(range.start), Vec::new(), 0);
        while cuts.end() < range.end {
            if self.recent.follow(&mut cursor, &self.pending, range.end, &mut cuts) {
                continue;
            }
            let rest = &self.pending[cuts.end()..];
            let guess = cuts.ids.last().and_then(|&last| self.successors.get(last as usize));
            let (id, length) = match guess.map(|&id| (id, self.chunks.strings().get(id))) {
                Some((id, chunk)) if rest.starts_with(chunk) => (id, chunk.len()),
                _ => {
                    scanned.push(cuts.ids.len());
                    let chunk = &rest[..T::first_cut(rest)];
                    (self.chunks.find(chunk).unwrap_or(NEW), chunk.len())
                }
            };
            self.recent.seek(&mut cursor, id);
            cuts.push(id, length);
        }
        Lane { cuts, scanned }
    }

    /// Gives a chunk its number if it has none, and makes it the guess after the one before.
    fn name(&mut self, cuts: &mut Cuts, index: usize) -> Result<(), Error> {
        if cuts.ids[index] == NEW {
            cuts.ids[index] = self.chunks.intern(&self.pending[cuts.span(index..index + 1)])?;
            self.successors.resize(self.chunks.strings().len(), cuts.ids[index]);
        }
        if let Some(before) = index.checked_sub(1) {
            self.successors[cuts.ids[before] as usize] = cuts.ids[index];
        }
        Ok(())
    }

    /// About the bytes that the distinct chunks take, with their entries in the tables.
    pub(crate) fn memory(&self) -> u64 {
        let chunks = self.chunks.strings();
        (size_of_val(chunks.items()) + 24 * chunks.len()) as u64
    }

    /// The distinct chunks, in order of first occurrence.
    pub(crate) fn into_chunks(self) -> Strings<T> {
        self.chunks.into_strings()
    }
}

#[cfg(test)]
mod tests {
    use grammar_core::testing::texts;

    use super::{Dictionary, Item};

    #[test]
    fn guesses_give_the_chunks_of_a_plain_scan() {
        // Long enough for the recent items to be replaced, in pieces of several lanes.
        let text = texts::mutated_copies(50_000, 500, 20, b"ACGT", 1);
        let (mut dictionary, mut ids) = (Dictionary::new(), Vec::new());
        for piece in text.chunks(700_001) {
            dictionary.pending.extend_from_slice(piece);
            dictionary.cut(u8::LONGEST, &mut ids).unwrap();
        }
        dictionary.cut(0, &mut ids).unwrap();
        let (chunks, mut rest) = (dictionary.into_chunks(), &text[..]);
        for id in ids {
            assert_eq!(rest.split_off(..u8::first_cut(rest)), Some(chunks.get(id)));
        }
        assert!(rest.is_empty());
    }
}
