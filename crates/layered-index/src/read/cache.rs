//! Decoded pages, which all threads share, up to a number of bytes.

use std::any::Any;
use std::sync::{OnceLock, PoisonError};

use crossbeam_utils::sync::ShardedLock;
use quick_cache::{OptionsBuilder, Weighter, unsync};
use rustc_hash::FxBuildHasher;

/// What the cache itself takes for an entry.
const ENTRY_BYTES: usize = 160;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Key {
    /// The number of the book's section.
    pub(super) section: usize,
    /// `None` for the preface.
    pub(super) page: Option<usize>,
}

/// A value and its size. Its type follows from the kind of its section.
struct Entry(Box<dyn Any + Send + Sync>, usize);

#[derive(Clone, Default)]
struct Bytes;

impl Weighter<Key, Entry> for Bytes {
    fn weight(&self, _: &Key, entry: &Entry) -> u64 {
        (entry.1 + ENTRY_BYTES) as u64
    }
}

type Entries = unsync::Cache<Key, Entry, Bytes, FxBuildHasher>;

pub(crate) struct Cache {
    limit: u64,
    /// Made by the first cold query. Each reader locks a part of its own and counts no references,
    /// so threads that read the same pages write to no memory in common.
    entries: OnceLock<ShardedLock<Entries>>,
}

impl Cache {
    pub(crate) fn new(limit: u64) -> Self {
        Self { limit: limit.min(1 << 60), entries: OnceLock::new() }
    }

    /// Whether this many letters fit with room to spare.
    pub(super) fn has_room_for(&self, letters: u64) -> bool {
        letters <= self.limit / 8
    }

    fn entries(&self) -> &ShardedLock<Entries> {
        self.entries.get_or_init(|| {
            let options = OptionsBuilder::new()
                .estimated_items_capacity((self.limit >> 14).clamp(256, 1 << 16) as usize)
                .weight_capacity(self.limit)
                .build();
            let options = options.expect("both capacities are set");
            Entries::with_options(options, Bytes, FxBuildHasher, Default::default()).into()
        })
    }

    /// What `read` makes of an entry, if that is there. Writers wait for it, so it decodes nothing.
    pub(super) fn read<V: Any, T>(&self, key: Key, read: impl FnOnce(&V) -> T) -> Option<T> {
        let entries = self.entries().read().unwrap_or_else(PoisonError::into_inner);
        entries.get(&key)?.0.downcast_ref().map(read)
    }

    pub(super) fn has(&self, key: Key) -> bool {
        self.entries().read().unwrap_or_else(PoisonError::into_inner).contains_key(&key)
    }

    fn change(&self, change: impl FnOnce(&mut Entries)) {
        change(&mut self.entries().write().unwrap_or_else(PoisonError::into_inner));
    }

    pub(super) fn insert(&self, key: Key, value: impl Any + Send + Sync, bytes: usize) {
        self.change(|entries| entries.insert(key, Entry(Box::new(value), bytes)));
    }

    /// Drops the pages of some sections, and keeps `taken` bytes of the limit free from now on.
    pub(super) fn make_room(&self, sections: &[usize], taken: u64) {
        self.change(|entries| {
            entries.retain(|key, _| !sections.contains(&key.section));
            // An index that was loaded in spite of its limit still needs the caller's blocks.
            entries.set_capacity(self.limit.checked_sub(taken).unwrap_or(self.limit / 2));
        });
    }
}
