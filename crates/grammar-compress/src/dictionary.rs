//! Cutting a stream into chunks, and numbering the distinct ones.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::Error;
use crate::chunker::Item;
use crate::pairing::MAX_LENGTH;

/// Strings that lie end to end in one array, numbered from 0.
#[derive(Clone, Debug)]
pub(crate) struct Strings<T> {
    pub(crate) items: Vec<T>,
    /// String `i` is `items[starts[i]..starts[i + 1]]`.
    pub(crate) starts: Vec<usize>,
}

impl<T: Copy> Strings<T> {
    pub(crate) fn new() -> Self {
        Self { items: Vec::new(), starts: vec![0] }
    }

    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub(crate) fn get(&self, id: u32) -> &[T] {
        &self.items[self.starts[id as usize]..self.starts[id as usize + 1]]
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &[T]> {
        self.starts.windows(2).map(|ends| &self.items[ends[0]..ends[1]])
    }

    pub(crate) fn push(&mut self, string: &[T]) {
        self.items.extend_from_slice(string);
        self.starts.push(self.items.len());
    }
}

/// One level of the stream: items go in, and the numbers of their chunks come out.
#[derive(Clone, Debug)]
pub(crate) struct Dictionary<T> {
    /// The distinct chunks, in order of first occurrence.
    chunks: Strings<T>,
    /// Items that are not yet in a chunk.
    pub(crate) pending: Vec<T>,
    /// Each chunk's hash and number. Keeping the hash saves reading the chunks when the table grows.
    table: HashTable<(u32, u32)>,
    /// For each chunk, the one that followed it last time.
    successors: Vec<u32>,
    last: u32,
}

impl<T: Item> Dictionary<T> {
    pub(crate) fn new() -> Self {
        Self {
            chunks: Strings::new(),
            pending: Vec::new(),
            table: HashTable::new(),
            successors: Vec::new(),
            last: 0,
        }
    }

    /// Cuts chunks off the pending items until at most `keep` are left, and appends their numbers
    /// to `ids`. Only at the end of the stream may `keep` be less than the longest chunk.
    pub(crate) fn cut(&mut self, keep: usize, ids: &mut Vec<u32>) -> Result<(), Error> {
        let mut pending = std::mem::take(&mut self.pending);
        let mut rest = &pending[..];
        while rest.len() > keep {
            let id = match self.successors.get(self.last as usize) {
                Some(&guess) if rest.starts_with(self.chunks.get(guess)) => guess,
                _ => {
                    let id = self.intern(&rest[..T::first_cut(rest)])?;
                    self.successors[self.last as usize] = id;
                    id
                }
            };
            rest = &rest[self.chunks.get(id).len()..];
            self.last = id;
            ids.push(id);
        }
        let done = pending.len() - rest.len();
        pending.drain(..done);
        self.pending = pending;
        Ok(())
    }

    /// The distinct chunks, without the memory that finding them took.
    pub(crate) fn into_chunks(self) -> Strings<T> {
        self.chunks
    }

    fn intern(&mut self, chunk: &[T]) -> Result<u32, Error> {
        // The table takes its slot from the low bits and its tag from the high ones.
        let widen = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let hash = FxBuildHasher.hash_one(chunk) as u32;
        let same = |&(other, id): &(u32, u32)| other == hash && self.chunks.get(id) == chunk;
        if let Some(&(_, id)) = self.table.find(widen(hash), same) {
            return Ok(id);
        }
        if self.chunks.len() == MAX_LENGTH {
            return Err(Error::TooMuchContent);
        }
        let id = self.chunks.len() as u32;
        self.chunks.push(chunk);
        self.successors.push(id);
        self.table.insert_unique(widen(hash), (hash, id), |&(hash, _)| widen(hash));
        Ok(id)
    }
}
