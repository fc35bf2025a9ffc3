//! Strings of fixed-width codes.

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
        &self.words[..(self.len * u64::from(self.width)).div_ceil(BITS) as usize]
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
    fn code(&self, index: u64) -> u32 {
        let bit = index * u64::from(self.width);
        let word = (bit / BITS) as usize;
        let pair = u128::from(self.words[word + 1]) << BITS | u128::from(self.words[word]);
        (pair >> (bit % BITS)) as u32 & u32::MAX >> (u32::BITS - self.width)
    }

    /// Puts up to a word of codes at `index`, where there were zeros.
    #[inline]
    pub(crate) fn write(&mut self, index: u64, codes: u64) {
        let bit = index * u64::from(self.width);
        let (word, pair) = ((bit / BITS) as usize, u128::from(codes) << (bit % BITS));
        self.words[word] |= pair as u64;
        self.words[word + 1] |= (pair >> BITS) as u64;
    }
}
