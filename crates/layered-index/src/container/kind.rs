//! The kinds of section.

/// What formats 1 and 2 have in place of [`CONTENTS`], for each segment.
pub(crate) const TEXT: u32 = 1;
pub(crate) const FAST_LAYER: u32 = 2;
pub(crate) const COMPACT_LAYER: u32 = 3;
pub(crate) const POOL: u32 = 4;
/// Format 1's sections for rank and select, of which only the bytes that they serve are read.
pub(crate) const FIRST_SHIFTS: u32 = 5;
pub(crate) const FIRST_COUNTS: u32 = 6;
pub(crate) const PAGED_LAYER: u32 = 7;
pub(crate) const PAGED_POOL: u32 = 8;
pub(crate) const EXPANSION: u32 = 9;
/// Format 2's chain of files, one for each segment.
pub(crate) const SEGMENTS: u32 = 10;
pub(crate) const COUNTS: u32 = 12;
pub(crate) const CONTENTS: u32 = 13;
pub(crate) const POOL_CASE: u32 = 14;
pub(crate) const UPPER_LAYER: u32 = 15;
pub(crate) const EDITS: u32 = 16;
pub(crate) const PREDICTED_CASE: u32 = 17;
pub(crate) const OWN_CASE: u32 = 18;
pub(crate) const FIRST_CUSTOM: u32 = 256;

pub(crate) fn is_known(kind: u32) -> bool {
    matches!(kind, TEXT..=SEGMENTS | COUNTS..=OWN_CASE)
}

/// Whether it is a [`Book`](page_codec::Book), whose pages are read and checked one by one.
pub(crate) fn is_book(kind: u32) -> bool {
    matches!(kind, PAGED_LAYER | PAGED_POOL | POOL_CASE..=OWN_CASE)
}

/// Whether its owner is a volume.
pub(crate) fn is_of_volume(kind: u32) -> bool {
    matches!(kind, FAST_LAYER..=EXPANSION | COUNTS | POOL_CASE)
}

/// Whether its owner is a segment.
pub(crate) fn is_of_segment(kind: u32) -> bool {
    matches!(kind, UPPER_LAYER..=OWN_CASE)
}
