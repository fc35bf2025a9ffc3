//! The phrases of a text that is spelled from a pool with two strands.

use std::ops::Range;

/// The positions of the pool are below this. Those from here to twice this are its other strand.
pub const STRAND: u64 = 1 << 56;
/// The most bases of a [`Part::Word`].
pub const MAX_WORD: u64 = 32;

/// The border between the same two letters on the other strand.
#[inline]
pub fn mirror(position: u64) -> u64 {
    (2 * STRAND).wrapping_sub(position)
}

/// A stretch of a text, of at least one letter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Part {
    /// Letters of one strand of the pool.
    Copy {
        /// The first of them; see [`STRAND`].
        head: u64,
        /// Their number.
        length: u64,
    },
    /// Up to [`MAX_WORD`] bases that the pool lacks.
    Word {
        /// Two bits for each, the first lowest: 0 to 3 stand for A, C, T and G.
        codes: u64,
        /// Their number.
        length: u8,
        /// Whether they are likely to have been in lower case.
        lower: bool,
    },
    /// One letter, repeated.
    Run {
        /// Any byte.
        letter: u8,
        /// How often.
        length: u64,
        /// As for a word.
        lower: bool,
    },
}

/// The letter on the other strand. Only A, C, G and T have another.
fn complement(letter: u8) -> u8 {
    match letter {
        b'A' | b'T' => letter ^ b'A' ^ b'T',
        b'C' | b'G' => letter ^ b'C' ^ b'G',
        _ => letter,
    }
}

impl Part {
    /// The number of letters.
    #[inline]
    pub fn length(self) -> u64 {
        match self {
            Self::Copy { length, .. } | Self::Run { length, .. } => length,
            Self::Word { length, .. } => length.into(),
        }
    }

    /// Some of its letters, counted from its first. The range must be inside it and not empty.
    #[inline]
    pub fn slice(self, range: Range<u64>) -> Self {
        let length = range.end - range.start;
        match self {
            Self::Copy { head, .. } => Self::Copy { head: head + range.start, length },
            Self::Word { codes, lower, .. } => {
                let codes = codes >> (2 * range.start) & u64::MAX >> (64 - 2 * length);
                Self::Word { codes, length: length as u8, lower }
            }
            Self::Run { letter, lower, .. } => Self::Run { letter, length, lower },
        }
    }

    /// The part as the other strand reads it.
    #[inline]
    pub fn mirrored(self) -> Self {
        match self {
            Self::Copy { head, length } => Self::Copy { head: mirror(head + length), length },
            Self::Word { codes, length, lower } => {
                let other = |word, at| word << 2 | (codes >> (2 * at) & 3) ^ 2;
                Self::Word { codes: (0..length).fold(0, other), length, lower }
            }
            Self::Run { letter, length, lower } => {
                Self::Run { letter: complement(letter), length, lower }
            }
        }
    }

    /// Fills `out`, which is as long as the part, unless it is a copy.
    #[inline]
    pub fn spell(self, out: &mut [u8]) {
        match self {
            Self::Copy { .. } => {}
            Self::Word { codes, .. } => {
                let letters = (0..MAX_WORD).map(|at| b"ACTG"[(codes >> (2 * at) & 3) as usize]);
                out.iter_mut().zip(letters).for_each(|(place, letter)| *place = letter);
            }
            Self::Run { letter, .. } => out.fill(letter),
        }
    }
}
