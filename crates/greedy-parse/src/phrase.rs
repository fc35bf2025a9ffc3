//! What a parse is made of.

/// A stretch of one text that is a copy from the next, shorter one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Phrase {
    /// The number of letters, at least 1.
    pub length: u64,
    /// The lowest position of the next text that it reads.
    pub source: u64,
    /// Whether it reads from the highest position down, as the other strand of DNA does.
    pub reversed: bool,
}

impl Phrase {
    /// The border in the next text at which it starts to read.
    #[inline]
    pub fn head(self) -> u64 {
        self.source + if self.reversed { self.length } else { 0 }
    }

    /// The border at which it stops.
    #[inline]
    pub fn tail(self) -> u64 {
        self.source + if self.reversed { 0 } else { self.length }
    }

    /// The same phrase if both texts are read from their ends. The next one has `next_length` letters.
    #[inline]
    pub fn mirrored(self, next_length: u64) -> Self {
        Self { source: next_length - self.source - self.length, ..self }
    }
}
