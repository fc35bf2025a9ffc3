//! The archive's sections, each with its writer beside its reader. See `docs/archive-format.md`.

mod blocks;
mod cache;
pub(crate) mod case;
pub(crate) mod fields;
pub(crate) mod layout;
mod lookup;
pub(crate) mod newlines;
mod rows;
pub(crate) mod table;
pub(crate) mod tree;

/// The kinds of section.
pub(crate) mod kind {
    pub(crate) const RECORDS: u32 = 256;
    pub(crate) const FILES: u32 = 257;
    pub(crate) const LAYOUT: u32 = 258;
    pub(crate) const CASE: u32 = 259;
    pub(crate) const LINES: u32 = 270;
    pub(crate) const TREE: u32 = 271;
    /// All that archives may ever use.
    pub(crate) const RESERVED: std::ops::Range<u32> = 256..512;
}
