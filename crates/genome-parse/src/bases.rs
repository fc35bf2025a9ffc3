//! Bases at two bits each, which read the same way on both strands.

use std::cell::RefCell;

use page_codec::edits::{STRAND, mirror};
use rayon::prelude::*;

/// The bases of a word.
pub(crate) const WORD: u64 = 32;
/// The lower bit of each base.
pub(crate) const LOW_BITS: u64 = u64::MAX / 3;
/// Forgotten bases are recalled this many at a time, and a reader keeps so many such blocks.
const BLOCK: u64 = 4096;
const BLOCKS: usize = 16;

/// Fills a buffer with the letters of the pool from a position on, which the aligner has forgotten.
pub type Recall<'a> = dyn Fn(u64, &mut [u8]) + Sync + 'a;

/// The codes of up to a word of letters. Any but A, C, G and T gets one of theirs.
#[inline]
fn pack(letters: &[u8; WORD as usize]) -> u64 {
    let eight = |letters: &[u8; 8]| {
        let codes = u64::from_le_bytes(*letters) >> 1 & 0x0303_0303_0303_0303;
        let codes = (codes | codes >> 6) & 0x000f_000f_000f_000f;
        let codes = codes | codes >> 12;
        codes & 0xff | codes >> 24 & 0xff00
    };
    letters.as_chunks().0.iter().rfold(0, |word, letters| word << 16 | eight(letters))
}

/// A word as the other strand reads it.
#[inline]
pub(crate) fn flip(word: u64) -> u64 {
    let word = word.swap_bytes();
    let word = (word & 0x0f0f_0f0f_0f0f_0f0f) << 4 | word >> 4 & 0x0f0f_0f0f_0f0f_0f0f;
    ((word & 0x3333_3333_3333_3333) << 2 | word >> 2 & 0x3333_3333_3333_3333) ^ !LOW_BITS
}

/// A string of bases, whose first ones may have been forgotten.
pub(crate) struct Bases {
    /// They end with a word that is not full, and a spare one.
    words: Vec<u64>,
    /// The position of the first word, a multiple of [`BLOCK`].
    first: u64,
    length: u64,
}

impl Bases {
    /// Packs letters on the current rayon pool.
    pub(crate) fn new(letters: &[u8]) -> Self {
        let (whole, rest) = letters.as_chunks();
        let mut words = Vec::with_capacity(whole.len() + 2);
        words.par_extend(whole.par_iter().with_min_len(4096).map(pack));
        words.extend([pack(&std::array::from_fn(|at| rest.get(at).map_or(0, |&l| l))), 0]);
        Self { words, first: 0, length: letters.len() as u64 }
    }

    pub(crate) fn length(&self) -> u64 {
        self.length
    }

    /// The first base that is not forgotten.
    pub(crate) fn first(&self) -> u64 {
        self.first
    }

    pub(crate) fn memory(&self) -> u64 {
        size_of_val(&self.words[..]) as u64
    }

    /// The word from a position on, which is not forgotten. Past the end it has zeros.
    #[inline]
    pub(crate) fn word(&self, position: u64) -> u64 {
        let at = ((position - self.first) / WORD) as usize;
        let Some(&[low, high]) = self.words.get(at..at + 2) else { return 0 };
        ((u128::from(high) << 64 | u128::from(low)) >> (position % WORD * 2)) as u64
    }

    /// Appends `count` bases of `other`, from `start` on.
    pub(crate) fn extend(&mut self, other: &Self, start: u64, count: u64) {
        let (filled, size) = (self.length % WORD, (self.length + count - self.first) / WORD + 2);
        if self.words.capacity() < size as usize {
            // Doubling would claim far more address space than the limit on memory.
            self.words.reserve_exact(size as usize * 9 / 8 - self.words.len());
        }
        self.words.pop();
        let last = self.words.len() - 1;
        self.words[last] |= other.word(start) << (2 * filled);
        let starts = (start + WORD - filled..).step_by(WORD as usize);
        self.words.extend(starts.take(size as usize - last - 2).map(|at| other.word(at)));
        self.length += count;
        self.words[size as usize - 2] &= !(u64::MAX << (self.length % WORD * 2));
        self.words.push(0);
    }

    /// Forgets about the bases before `position`.
    pub(crate) fn forget(&mut self, position: u64) {
        let first = (position.min(self.length) / BLOCK * BLOCK).max(self.first);
        self.words.drain(..((first - self.first) / WORD) as usize);
        self.first = first;
    }

    /// Fills `out` with the letters from `start` on, which are not forgotten.
    pub(crate) fn spell(&self, start: u64, out: &mut [u8]) {
        const FOURS: [[u8; 4]; 256] = {
            let (mut fours, mut at) = ([[0; 4]; 256], 0);
            while at < 1024 {
                fours[at / 4][at % 4] = b"ACTG"[(at / 4) >> (at % 4 * 2) & 3];
                at += 1;
            }
            fours
        };
        for (part, at) in out.chunks_mut(WORD as usize).zip((start..).step_by(WORD as usize)) {
            let letters = self.word(at).to_le_bytes().map(|four| FOURS[usize::from(four)]);
            part.copy_from_slice(&letters.as_flattened()[..part.len()]);
        }
    }
}

/// One thread's view of both strands of some bases, with the forgotten ones.
pub(crate) struct Strands<'a> {
    bases: &'a Bases,
    recall: &'a Recall<'a>,
    /// Blocks that were recalled, each with its start and a word more than its own.
    recalled: RefCell<[Option<(u64, Bases)>; BLOCKS]>,
}

impl<'a> Strands<'a> {
    pub(crate) fn new(bases: &'a Bases, recall: &'a Recall<'a>) -> Self {
        Self { bases, recall, recalled: RefCell::default() }
    }

    /// The bases from a position to the end of its strand, or 0 if it is on neither.
    #[inline]
    pub(crate) fn room(&self, position: u64) -> u64 {
        match mirror(position) {
            _ if position < STRAND => self.bases.length.saturating_sub(position),
            room if room <= self.bases.length => room,
            _ => 0,
        }
    }

    /// The word from a position of either strand on. Past the end it is meaningless.
    #[inline]
    pub(crate) fn word(&self, position: u64) -> u64 {
        if position < STRAND {
            return self.forward(position);
        }
        match mirror(position) {
            end @ WORD.. => flip(self.forward(end - WORD)),
            end => flip(self.forward(0).unbounded_shl(2 * (WORD - end) as u32)),
        }
    }

    #[inline]
    fn forward(&self, position: u64) -> u64 {
        if position >= self.bases.first { self.bases.word(position) } else { self.old(position) }
    }

    #[cold]
    fn old(&self, position: u64) -> u64 {
        let (start, first) = (position / BLOCK * BLOCK, self.bases.first);
        let slot = &mut self.recalled.borrow_mut()[(position / BLOCK) as usize % BLOCKS];
        slot.take_if(|slot| slot.0 != start);
        let (_, block) = slot.get_or_insert_with(|| {
            let mut letters = [0; (BLOCK + WORD) as usize];
            let (old, held) = letters.split_at_mut((first - start).min(BLOCK + WORD) as usize);
            (self.recall)(start, old);
            self.bases.spell(first, held);
            (start, Bases::new(&letters))
        });
        block.word(position - start)
    }
}
