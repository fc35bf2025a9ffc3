//! The leaf variables of a leafy grammar.

use super::packed::Packed;

/// The strings of the leaf variables, numbered from 0 and bit-packed in one array.
///
/// Space: max(1, ⌈log σ⌉) bits a character, and a word a leaf. A character is stored as its *code*,
/// its index in [`alphabet`](Self::alphabet). Every read takes constant time.
///
/// The methods panic on a leaf or a position that does not exist.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Leaves {
    pub(super) packed: Packed,
    pub(super) alphabet: Vec<u32>,
}

impl Leaves {
    /// The number of leaves.
    #[inline]
    pub fn count(&self) -> usize {
        self.packed.count()
    }

    /// The number of characters in a leaf.
    #[inline]
    pub fn length(&self, leaf: u32) -> u64 {
        self.packed.span(leaf).1
    }

    /// The terminal value of each code, in increasing order.
    #[inline]
    pub fn alphabet(&self) -> &[u32] {
        &self.alphabet
    }

    /// The bits that one code takes, from 1 to 32.
    #[inline]
    pub fn code_bits(&self) -> u32 {
        self.packed.width
    }

    /// The most codes that [`codes`](Self::codes) returns at once.
    #[inline]
    pub fn codes_per_word(&self) -> u32 {
        self.packed.per_word()
    }

    /// The codes of `count` characters from `start` on, the first in the lowest bits, and zeros
    /// above the last. `count` is at most [`codes_per_word`](Self::codes_per_word).
    #[inline]
    pub fn codes(&self, leaf: u32, start: u64, count: u32) -> u64 {
        let (first, length) = self.packed.span(leaf);
        assert!(start <= length && u64::from(count) <= length - start, "past the end of the leaf");
        assert!(u64::from(count) * u64::from(self.code_bits()) <= 64, "more than a word of codes");
        self.packed.read(first + start, count)
    }

    /// The terminal value at `index` in a leaf.
    #[inline]
    pub fn get(&self, leaf: u32, index: u64) -> u32 {
        self.alphabet[self.codes(leaf, index, 1) as usize]
    }

    /// The terminal values of a leaf, in order.
    pub fn values(&self, leaf: u32) -> impl DoubleEndedIterator<Item = u32> {
        (0..self.length(leaf)).map(move |index| self.get(leaf, index))
    }

    /// The memory that the leaves and the alphabet take.
    pub fn heap_bytes(&self) -> usize {
        self.packed.heap_bytes() + size_of_val(&self.alphabet[..])
    }
}
