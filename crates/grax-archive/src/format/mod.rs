//! The archive's sections, each with its writer beside its reader. See `docs/archive-format.md`.

mod blocks;
pub(crate) mod cache;
pub(crate) mod case;
pub(crate) mod fields;
pub(crate) mod layout;
mod lookup;
pub(crate) mod newlines;
mod rows;
mod stamps;
pub(crate) mod table;
pub(crate) mod tree;

use xxhash_rust::xxh3::Xxh3Default;

/// The hasher for an input file, given the hash of the one before. So a later build can go on.
pub(crate) fn chained_hasher(before: Option<u64>) -> Xxh3Default {
    let mut hasher = Xxh3Default::new();
    before.into_iter().for_each(|hash| hasher.update(&hash.to_le_bytes()));
    hasher
}

/// The kinds of section.
pub(crate) mod kind {
    pub(crate) const RECORDS: u32 = 256;
    pub(crate) const FILES: u32 = 257;
    pub(crate) const LAYOUT: u32 = 258;
    pub(crate) const CASE: u32 = 259;
    pub(crate) const LINES: u32 = 270;
    pub(crate) const TREE: u32 = 271;
    pub(crate) const KNOWN: [u32; 6] = [RECORDS, FILES, LAYOUT, CASE, LINES, TREE];
    /// All that archives may ever use.
    pub(crate) const RESERVED: std::ops::Range<u32> = 256..512;
}
