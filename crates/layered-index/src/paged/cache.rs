//! Decoded pages, which all threads share, up to a number of bytes.

use std::panic::AssertUnwindSafe;
use std::sync::{Arc, OnceLock};

use page_codec::{letters, phrases};
use quick_cache::{OptionsBuilder, Weighter, sync};

/// A shard must have room for several of the largest pages.
const SHARD_BYTES: u64 = 4 << 20;
const MAX_SHARDS: u64 = 64;
/// What the cache itself takes for an entry.
const ENTRY_BYTES: usize = 160;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Key {
    pub(super) segment: usize,
    pub(super) depth: usize,
    /// `None` for the preface.
    pub(super) page: Option<usize>,
}

/// A phrase, by where it ends in its own text.
#[derive(Clone, Copy)]
pub(super) struct Placed {
    pub(super) end: u64,
    pub(super) source: u64,
}

pub(super) enum Entry {
    Phrases { phrases: Vec<Placed>, reversed: Vec<bool> },
    Letters(Vec<u8>),
    PhraseDecoder(phrases::Decoder),
    LetterDecoder(letters::Decoder),
}

#[derive(Clone, Default)]
struct Bytes;

impl Weighter<Key, Arc<Entry>> for Bytes {
    fn weight(&self, _: &Key, entry: &Arc<Entry>) -> u64 {
        let bytes = match &**entry {
            Entry::Phrases { phrases, reversed } => size_of_val(&phrases[..]) + reversed.len(),
            Entry::Letters(letters) => letters.len(),
            Entry::PhraseDecoder(decoder) => decoder.memory(),
            Entry::LetterDecoder(decoder) => decoder.memory(),
        };
        (bytes + ENTRY_BYTES) as u64
    }
}

type Entries = sync::Cache<Key, Arc<Entry>, Bytes>;

pub(crate) struct Cache {
    limit: u64,
    /// Made by the first cold query. Entries never change, so a panic cannot leave one half done.
    entries: AssertUnwindSafe<OnceLock<Entries>>,
}

impl Cache {
    pub(crate) fn new(limit: u64) -> Self {
        Self { limit, entries: AssertUnwindSafe(OnceLock::new()) }
    }

    fn entries(&self) -> &Entries {
        self.entries.get_or_init(|| {
            let options = OptionsBuilder::new()
                .shards((self.limit / SHARD_BYTES).clamp(1, MAX_SHARDS) as usize)
                .estimated_items_capacity((self.limit >> 14).clamp(64, 1 << 16) as usize)
                .weight_capacity(self.limit.min(1 << 60))
                .build();
            let options = options.expect("both capacities are set");
            Entries::with_options(options, Bytes, Default::default(), Default::default())
        })
    }

    pub(super) fn get(&self, key: Key) -> Option<Arc<Entry>> {
        self.entries().get(&key)
    }

    pub(super) fn insert(&self, key: Key, entry: Entry) -> Arc<Entry> {
        let entry = Arc::new(entry);
        self.entries().insert(key, entry.clone());
        entry
    }

    /// Drops the pages of a segment, and keeps `taken` bytes of the limit free from now on.
    pub(crate) fn make_room(&self, segment: usize, taken: u64) {
        self.entries().retain(|key, _| key.segment != segment);
        self.entries().set_capacity(self.limit.min(1 << 60).saturating_sub(taken));
    }
}
