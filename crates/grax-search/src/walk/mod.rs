//! The walk that lines and sequences share: from files to segments, and up through their layers.
//!
//! What lies inside one phrase is a copy of something in the next text. So one deep text is spelled
//! out and searched, and each layer above it only at the borders of its phrases. Where that would
//! not pay, blocks of the text are decoded and searched on all cores.

mod layer;
mod ordered;

use std::io;
use std::ops::Range;

pub(crate) use layer::{Layer, Place, Run, Shift};
use layered_index::{Index, Layers, Profile, Target};
pub(crate) use ordered::Ordered;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// A block stays in the cache while it is searched.
pub(crate) const BLOCK: u64 = 256 << 10;
/// A phrase takes about as long as decoding and searching this many bytes of a text.
pub(crate) const PHRASE_COST: u64 = 128;
/// A byte that is kept or gathered takes about as long as this many that only go by.
pub(crate) const BYTE_COST: u64 = 2;
const PHRASE_MEMORY: u64 = 40;
const MAX_GATHERED: u64 = 16 << 20;

/// The length of a block of the text. It is made of whole pages of a pool, which need no caching then.
pub(crate) fn text_block(index: &Index) -> u64 {
    let has_long_pages = matches!(index.build_options().target, Target::Profile(Profile::Small));
    if has_long_pages { 2 * BLOCK } else { BLOCK }
}

/// Threads that end with a search. The global pool would leave a forked child waiting for ever.
pub(crate) fn threads() -> io::Result<ThreadPool> {
    ThreadPoolBuilder::new().build().map_err(io::Error::other)
}

/// The part of a file that lies in one segment.
pub(crate) struct Span {
    /// The file's place in the search.
    pub(crate) file: usize,
    pub(crate) segment: usize,
    pub(crate) text: Range<u64>,
    pub(crate) ends_file: bool,
}

/// Cuts the text of a file at the borders of segments. An empty one has one span.
pub(crate) fn cut(file: usize, mut text: Range<u64>, segments: &[Layers], spans: &mut Vec<Span>) {
    let first = segments.partition_point(|layers| layers.range().start <= text.start) - 1;
    for (segment, layers) in segments.iter().enumerate().skip(first) {
        let part = text.start..text.end.min(layers.range().end);
        text.start = part.end;
        spans.push(Span { file, segment, text: part, ends_file: text.is_empty() });
        if text.is_empty() {
            break;
        }
    }
}

/// The depth of the text to spell out, unless decoding `wanted` bytes is quicker or none fits.
pub(crate) fn choose_depth(layers: &Layers, wanted: u64, memory: u64) -> Option<usize> {
    let mut phrases = 0u64;
    let costs = (1..=layers.count()).filter_map(|depth| {
        phrases = phrases.saturating_add(layers.phrase_count(depth - 1));
        let weigh = |phrase: u64, byte: u64| {
            phrases.saturating_mul(phrase).saturating_add(layers.length(depth).saturating_mul(byte))
        };
        (weigh(PHRASE_MEMORY, 2) <= memory).then(|| (weigh(PHRASE_COST, BYTE_COST), depth))
    });
    costs.min().filter(|&(cost, _)| cost < wanted).map(|(_, depth)| depth)
}

/// The most that a thread gathers from borders at a time. A text that needs more is decoded.
pub(crate) fn most_gathered(memory: u64) -> u64 {
    (memory / 16).clamp(BLOCK, MAX_GATHERED)
}
