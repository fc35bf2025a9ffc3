//! Layers and a pool as plain lists, and the encodings that they can be given.

use super::layer::Hop;
use super::layer::fast::MAX_PHRASE;

/// An index before it is encoded.
#[derive(Clone)]
pub(crate) struct Layout {
    pub(crate) layers: Vec<Vec<Hop>>,
    pub(crate) pool: Vec<u8>,
    /// Where the pool's second region starts.
    pub(crate) split: usize,
}

/// Adds a phrase to a list, as part of the last one if it continues that.
#[inline]
pub(crate) fn append(phrases: &mut Vec<Hop>, phrase: Hop) {
    match phrases.last_mut() {
        Some(last) if last.target + last.length == phrase.target => last.length += phrase.length,
        _ => phrases.push(phrase),
    }
}

impl Layout {
    /// The length of the text that the layer at `depth` describes; after the last, of the pool.
    pub(crate) fn length(&self, depth: usize) -> u64 {
        let sum = |phrases: &Vec<Hop>| phrases.iter().map(|phrase| phrase.length).sum();
        self.layers.get(depth).map_or(self.pool.len() as u64, sum)
    }
}

/// The family of encodings that a plan uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Fast,
    Compact,
}

impl Encoding {
    /// The encoding of one layer: compact, too, where phrases are far too long for the fast one.
    pub(crate) fn of_layer(self, phrases: u64, length: u64) -> Self {
        if length / MAX_PHRASE <= phrases / 2 + 256 { self } else { Self::Compact }
    }

    /// The widest letters that are worth packing. Wider ones save little and unpack slowly.
    pub(crate) fn widest_letter(self) -> u32 {
        match self {
            Self::Fast => 4,
            Self::Compact => 7,
        }
    }
}
