//! Strings of fixed-width codes, back to back in words.

/// An append-only list of packed strings.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Packed {
    /// Bits per code, from 1 to 32.
    pub(super) width: u32,
    /// One word more than the bits need, so that any read may take two.
    words: Vec<u64>,
    /// String `i` holds the codes from `starts[i]` up to `starts[i + 1]`.
    starts: Vec<u64>,
    /// The number of codes written.
    end: u64,
}

impl Packed {
    /// The memory that [`Self::with_room`] takes.
    pub(super) fn bytes_for(width: u32, strings: usize, codes: u64) -> u64 {
        let bytes = (u128::from(codes) * u128::from(width)).div_ceil(8) + 8 * (strings as u128 + 3);
        u64::try_from(bytes).unwrap_or(u64::MAX)
    }

    /// An empty list with room for `codes` codes in all, and for no more.
    pub(super) fn with_room(width: u32, strings: usize, codes: u64) -> Self {
        let words = vec![0; (codes * u64::from(width) / 64) as usize + 2];
        let mut starts = Vec::with_capacity(strings + 1);
        starts.push(0);
        Self { width, words, starts, end: 0 }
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
        let bit = position * u64::from(self.width);
        let index = (bit / 64) as usize;
        let pair = u128::from(self.words[index]) | u128::from(self.words[index + 1]) << 64;
        (pair >> (bit % 64) & ((1 << (count * self.width)) - 1)) as u64
    }

    /// Adds `count` codes to the string being written.
    pub(super) fn write(&mut self, codes: u64, count: u32) {
        let bit = self.end * u64::from(self.width);
        let (index, pair) = ((bit / 64) as usize, u128::from(codes) << (bit % 64));
        self.words[index] |= pair as u64;
        self.words[index + 1] |= (pair >> 64) as u64;
        self.end += u64::from(count);
    }

    /// Adds `length` codes from `position` of `source`, or of this list for `None`.
    pub(super) fn copy(&mut self, source: Option<&Self>, position: u64, length: u64) {
        let per_word = u64::from(self.per_word());
        for done in (0..length).step_by(per_word as usize) {
            let count = per_word.min(length - done) as u32;
            self.write(source.unwrap_or(self).read(position + done, count), count);
        }
    }

    /// Repeats the string being written until it has `length` codes, doubling it each time.
    pub(super) fn repeat_to(&mut self, length: u64) {
        let start = self.starts[self.count()];
        while self.end - start < length {
            let written = self.end - start;
            self.copy(None, start, written.min(length - written));
        }
    }

    /// Ends the string being written.
    pub(super) fn close(&mut self) {
        self.starts.push(self.end);
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(&self.words[..]) + size_of_val(&self.starts[..])
    }
}
