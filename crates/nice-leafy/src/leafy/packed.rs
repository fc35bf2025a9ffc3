//! Strings of fixed-width codes, back to back in words.

use super::text::{Buffer, Text};

/// An append-only list of packed strings.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Packed {
    /// Bits per code, from 1 to 32.
    pub(super) width: u32,
    bits: Buffer,
    /// String `i` holds the codes from `starts[i]` up to `starts[i + 1]`.
    starts: Vec<u64>,
}

impl Packed {
    pub(super) fn new(width: u32) -> Self {
        Self { width, bits: Buffer::default(), starts: vec![0] }
    }

    #[inline]
    pub(super) fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// Where a string starts among all codes, and its length.
    #[inline]
    pub(super) fn span(&self, string: u32) -> (u64, u64) {
        let start = self.starts[string as usize];
        (start, self.starts[string as usize + 1] - start)
    }

    #[inline]
    pub(super) fn per_word(&self) -> u32 {
        64 / self.width
    }

    /// `count` codes from `position` on, the first in the lowest bits. They must fit in a word.
    #[inline]
    pub(super) fn read(&self, position: u64, count: u32) -> u64 {
        self.bits.get(position * u64::from(self.width), count * self.width)
    }

    /// The bits of a string, as [`Text::words`] gives them.
    pub(super) fn words(&self, string: u32) -> impl Iterator<Item = (u64, u32)> {
        let ((start, length), width) = (self.span(string), u64::from(self.width));
        self.bits.words(start * width, length * width)
    }

    pub(super) fn push(&mut self, text: &Text) {
        self.bits.append(text);
        self.starts.push(self.bits.len() / u64::from(self.width));
    }

    pub(super) fn shrink(&mut self) {
        self.bits.shrink();
        self.starts.shrink_to_fit();
    }

    pub(super) fn heap_bytes(&self) -> usize {
        8 * self.bits.len().div_ceil(64) as usize + size_of_val(&self.starts[..])
    }
}
