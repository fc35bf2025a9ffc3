//! Short strings of packed codes, which the construction of the leaves joins and cuts.

use std::rc::Rc;

/// A string of bits that grows at its end.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Buffer {
    words: Vec<u64>,
    bits: u64,
}

impl Buffer {
    pub(super) fn len(&self) -> u64 {
        self.bits
    }

    /// The `count` bits from `bit` on, at most 64.
    #[inline]
    pub(super) fn get(&self, bit: u64, count: u32) -> u64 {
        word_at(&self.words, bit, count)
    }

    /// `bits` bits from `start` on, as [`Text::words`] gives them.
    pub(super) fn words(&self, start: u64, bits: u64) -> impl Iterator<Item = (u64, u32)> {
        read(&self.words, start, bits)
    }

    pub(super) fn shrink(&mut self) {
        self.words.shrink_to_fit();
    }

    /// Appends `count` bits, at most 64, with zeros above them in `word`.
    pub(super) fn push(&mut self, word: u64, count: u32) {
        // Doubling would make the array of all leaves the peak of a build.
        if self.words.len() == self.words.capacity() {
            self.words.reserve_exact(self.words.len() / 4 + 16);
        }
        let used = (self.bits % 64) as u32;
        match self.words.last_mut() {
            Some(last) if used > 0 => {
                *last |= word << used;
                if used + count > 64 {
                    self.words.push(word >> (64 - used));
                }
            }
            _ => self.words.push(word),
        }
        self.bits += u64::from(count);
    }

    pub(super) fn append(&mut self, text: &Text) {
        text.words().for_each(|(word, count)| self.push(word, count));
    }

    /// Appends `copies` of `text`, doubling it while it is shorter than a word.
    pub(super) fn repeat(&mut self, text: &Text, mut copies: u64) {
        if let (Some((mut word, mut count)), true) = (text.words().next(), text.len() <= 32) {
            while copies > 0 {
                if count > 32 || copies % 2 == 1 {
                    self.push(word, count);
                    copies -= 1;
                } else {
                    (word, count, copies) = (word | word << count, 2 * count, copies / 2);
                }
            }
        }
        (0..copies).for_each(|_| self.append(text));
    }

    /// Removes the first `bits`, and returns them.
    pub(super) fn take(&mut self, bits: u64) -> Text {
        let taken = read(&self.words, 0, bits).map(|(word, _)| word);
        let text = Text(std::iter::once(bits).chain(taken).collect());
        self.bits -= bits;
        let words = self.bits.div_ceil(64) as usize;
        for index in 0..words {
            let done = 64 * index as u64;
            self.words[index] =
                word_at(&self.words, bits + done, (self.bits - done).min(64) as u32);
        }
        self.words.truncate(words);
        text
    }
}

/// A finished string, which is cheap to share: its number of bits, and then its words.
#[derive(Clone)]
pub(super) struct Text(Rc<[u64]>);

impl Text {
    pub(super) fn len(&self) -> u64 {
        self.0[0]
    }

    /// The bits a word at a time, with the number in each.
    pub(super) fn words(&self) -> impl Iterator<Item = (u64, u32)> {
        read(&self.0[1..], 0, self.len())
    }

    /// The bytes of its words if this is its only copy, and otherwise 0.
    pub(super) fn own_bytes(&self) -> u64 {
        if Rc::strong_count(&self.0) == 1 { self.len() / 8 } else { 0 }
    }
}

/// `bits` bits from `start` on, a word at a time, with the number in each.
fn read(words: &[u64], start: u64, bits: u64) -> impl Iterator<Item = (u64, u32)> {
    (0..bits.div_ceil(64)).map(move |index| {
        let count = (bits - 64 * index).min(64) as u32;
        (word_at(words, start + 64 * index, count), count)
    })
}

#[inline]
fn word_at(words: &[u64], bit: u64, count: u32) -> u64 {
    let word = |index: u64| u128::from(words.get(index as usize).copied().unwrap_or(0));
    ((word(bit / 64) | word(bit / 64 + 1) << 64) >> (bit % 64) & ((1 << count) - 1)) as u64
}
