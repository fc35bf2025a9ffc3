//! Decoded pages, which all threads share, up to a number of bytes.

use std::sync::{Arc, OnceLock, PoisonError};

use crossbeam_utils::sync::ShardedLock;
use page_codec::{letters, phrases};
use quick_cache::{OptionsBuilder, Weighter, unsync};
use rustc_hash::FxBuildHasher;

use super::placed::Placed;

/// What the cache itself takes for an entry.
const ENTRY_BYTES: usize = 160;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Key {
    pub(super) segment: usize,
    pub(super) depth: usize,
    /// `None` for the preface.
    pub(super) page: Option<usize>,
}

pub(super) enum Entry {
    Phrases(Box<Placed>),
    Letters(Vec<u8>),
    PhraseDecoder(Arc<phrases::Decoder>),
    LetterDecoder(Arc<letters::Decoder>),
}

#[derive(Clone, Default)]
struct Bytes;

impl Weighter<Key, Entry> for Bytes {
    fn weight(&self, _: &Key, entry: &Entry) -> u64 {
        let bytes = match entry {
            Entry::Phrases(phrases) => phrases.memory(),
            Entry::Letters(letters) => letters.len(),
            Entry::PhraseDecoder(decoder) => decoder.memory(),
            Entry::LetterDecoder(decoder) => decoder.memory(),
        };
        (bytes + ENTRY_BYTES) as u64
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
    pub(super) fn read<T>(&self, key: Key, read: impl FnOnce(&Entry) -> T) -> Option<T> {
        self.entries().read().unwrap_or_else(PoisonError::into_inner).get(&key).map(read)
    }

    fn change(&self, change: impl FnOnce(&mut Entries)) {
        change(&mut self.entries().write().unwrap_or_else(PoisonError::into_inner));
    }

    pub(super) fn insert(&self, key: Key, entry: Entry) {
        self.change(|entries| entries.insert(key, entry));
    }

    /// Drops the pages of a segment, and keeps `taken` bytes of the limit free from now on.
    pub(crate) fn make_room(&self, segment: usize, taken: u64) {
        self.change(|entries| {
            entries.retain(|key, _| key.segment != segment);
            entries.set_capacity(self.limit.saturating_sub(taken));
        });
    }
}
