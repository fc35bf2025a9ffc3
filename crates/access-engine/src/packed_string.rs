//! Strings of fixed-width codes.

use std::ops::Range;

use crate::Error;
use crate::memory::zeros;
use crate::space::WORD;

const BITS: u64 = WORD as u64;

/// A string of codes of 1 to 32 bits each, lowest bits first, without gaps between words.
///
/// [`PackedAccess::decode`](crate::PackedAccess::decode) turns the codes into terminals.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PackedString {
    /// At least one word, and one more, so that any code can be read from two.
    words: Vec<u64>,
    len: u64,
    width: u32,
}

impl PackedString {
    pub(crate) fn zeroed(len: u64, width: u32) -> Result<Self, Error> {
        let bits = len.checked_mul(width.into());
        let words = bits.and_then(|bits| zeros(bits.div_ceil(BITS).max(1) + 1));
        Ok(Self { words: words.ok_or(Error::OutOfMemory(len))?, len, width })
    }

    pub(crate) fn from_codes(codes: &[u32], width: u32) -> Result<Self, Error> {
        let mut string = Self::zeroed(codes.len() as u64, width)?;
        (0..).zip(codes).for_each(|(index, &code)| string.write(index, code.into()));
        Ok(string)
    }

    /// The number of codes.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Whether there are no codes.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The bits in each code.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The packed codes. The bits after the last one are 0.
    pub fn words(&self) -> &[u64] {
        &self.words[..self.words_under(&(0..self.len))]
    }

    /// The code at `index`, or `None` past the end.
    pub fn get(&self, index: u64) -> Option<u32> {
        (index < self.len).then(|| self.code(index))
    }

    /// The codes in order.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = u32> {
        (0..self.len).map(|index| self.code(index))
    }

    #[inline]
    pub(crate) fn code(&self, index: u64) -> u32 {
        self.read(index, 1) as u32
    }

    /// The `count` codes from `index` on, which are at least one and fit in a word.
    #[inline]
    fn read(&self, index: u64, count: u64) -> u64 {
        let bit = index * u64::from(self.width);
        let word = (bit / BITS) as usize;
        let pair = u128::from(self.words[word + 1]) << BITS | u128::from(self.words[word]);
        (pair >> (bit % BITS)) as u64 & u64::MAX >> (BITS - count * u64::from(self.width))
    }

    /// Puts up to a word of codes at `index`, where there were zeros.
    #[inline]
    pub(crate) fn write(&mut self, index: u64, codes: u64) {
        let bit = index * u64::from(self.width);
        let (word, pair) = ((bit / BITS) as usize, u128::from(codes) << (bit % BITS));
        self.words[word] |= pair as u64;
        self.words[word + 1] |= (pair >> BITS) as u64;
    }

    /// Copies a range of `source` to `to`, where there were zeros, a word at a time.
    #[inline]
    pub(crate) fn copy_from(&mut self, to: u64, source: &Self, range: Range<u64>) {
        let per_word = u64::from(WORD / self.width);
        let mut from = range.start;
        while from < range.end {
            let count = per_word.min(range.end - from);
            self.write(to + (from - range.start), source.read(from, count));
            from += count;
        }
    }

    /// The number of words that hold a range of codes.
    #[inline]
    pub(crate) fn words_under(&self, range: &Range<u64>) -> usize {
        let width = u64::from(self.width);
        ((range.end * width).div_ceil(BITS) - range.start * width / BITS) as usize
    }

    pub(crate) fn size_in_bytes(&self) -> usize {
        size_of_val(&self.words[..])
    }
}
