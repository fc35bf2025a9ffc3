//! Cutting a stream into chunks, and numbering the distinct ones.

use crate::Error;
use crate::chunker::Item;
use crate::interner::Interner;
use crate::strings::Strings;

/// One level of the stream: items go in, and the numbers of their chunks come out.
#[derive(Clone, Debug)]
pub(crate) struct Dictionary<T> {
    /// Items that are not yet in a chunk.
    pub(crate) pending: Vec<T>,
    chunks: Interner<T>,
    /// For each chunk, the one that followed it last time. In repetitive text that guess is nearly
    /// always right, and one comparison then replaces the scan, the hash and the look-up.
    successors: Vec<u32>,
    last: u32,
}

impl<T: Item> Dictionary<T> {
    pub(crate) fn new() -> Self {
        Self { pending: Vec::new(), chunks: Interner::new(), successors: Vec::new(), last: 0 }
    }

    /// Cuts chunks off the pending items until at most `keep` are left, and appends their numbers
    /// to `ids`. Only at the end of the stream may `keep` be less than the longest chunk.
    pub(crate) fn cut(&mut self, keep: usize, ids: &mut Vec<u32>) -> Result<(), Error> {
        let mut rest = &self.pending[..];
        while rest.len() > keep {
            let id = match self.successors.get(self.last as usize) {
                Some(&guess) if rest.starts_with(self.chunks.strings().get(guess)) => guess,
                _ => {
                    let id = self.chunks.intern(&rest[..T::first_cut(rest)])?;
                    self.successors.resize(self.chunks.strings().len(), id);
                    self.successors[self.last as usize] = id;
                    id
                }
            };
            rest = &rest[self.chunks.strings().get(id).len()..];
            self.last = id;
            ids.push(id);
        }
        self.pending.drain(..self.pending.len() - rest.len());
        Ok(())
    }

    /// The distinct chunks, in order of first occurrence.
    pub(crate) fn into_chunks(self) -> Strings<T> {
        self.chunks.into_strings()
    }
}
