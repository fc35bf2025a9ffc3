//! Cutting a stream into chunks, and numbering the distinct ones.

use crate::Error;
use crate::chunker::Item;
use crate::interner::Interner;
use crate::recent::Recent;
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
    recent: Recent<T>,
}

impl<T: Item> Dictionary<T> {
    pub(crate) fn new() -> Self {
        Self {
            pending: Vec::new(),
            chunks: Interner::new(),
            successors: Vec::new(),
            last: 0,
            recent: Recent::new(),
        }
    }

    /// Cuts chunks off the pending items until at most `keep` are left, and appends their numbers
    /// to `ids`. Only at the end of the stream may `keep` be less than the longest chunk.
    pub(crate) fn cut(&mut self, keep: usize, ids: &mut Vec<u32>) -> Result<(), Error> {
        let mut rest = &self.pending[..];
        while rest.len() > keep {
            let (id, length) = if let Some(chunk) = self.recent.follow(rest) {
                chunk
            } else {
                let id = match self.successors.get(self.last as usize) {
                    Some(&guess) if rest.starts_with(self.chunks.strings().get(guess)) => guess,
                    _ => {
                        let id = self.chunks.intern(&rest[..T::first_cut(rest)])?;
                        self.successors.resize(self.chunks.strings().len(), id);
                        self.successors[self.last as usize] = id;
                        id
                    }
                };
                self.recent.seek(id);
                (id, self.chunks.strings().get(id).len())
            };
            self.recent.push(id, length);
            rest = &rest[length..];
            self.last = id;
            ids.push(id);
        }
        let done = self.pending.len() - rest.len();
        self.recent.extend(&self.pending[..done]);
        self.pending.drain(..done);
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
        // Long enough for the recent items to be halved.
        let text = texts::mutated_copies(50_000, 400, 20, b"ACGT", 1);
        let (mut dictionary, mut ids) = (Dictionary::new(), Vec::new());
        for piece in text.chunks(30_000) {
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
