//! The number of newlines in each block of the text.

use std::ops::Range;

use super::fields::{Fields, put_number};
use crate::Error;

/// Blocks start at 2^16 bytes, and double while the counts take more than this.
const WANTED_BYTES: usize = 900;
const LEAST_SHIFT: u32 = 16;
/// Half a block of 2^21 bytes is scanned in about a millisecond. From there on the table grows.
const MOST_SHIFT: u32 = 21;

pub(crate) fn count(text: &[u8]) -> u64 {
    memchr::memchr_iter(b'\n', text).count() as u64
}

/// Counts a text as it goes by. Its section holds all of its state.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct NewlineCounter {
    shift: u32,
    /// Of each full block, with the least and the most of them.
    counts: Vec<u32>,
    extremes: Option<(u32, u32)>,
    /// The bytes and the newlines after the last full block.
    open: (usize, u32),
}

impl Default for NewlineCounter {
    fn default() -> Self {
        Self { shift: LEAST_SHIFT, counts: Vec::new(), extremes: None, open: (0, 0) }
    }
}

impl NewlineCounter {
    pub(crate) fn push(&mut self, mut text: &[u8]) {
        while let Some(end) = text.split_off(..(1 << self.shift) - self.open.0) {
            self.push_block(self.open.1 + count(end) as u32);
            self.open = (0, 0);
            while self.counts.len() * self.width() > 8 * WANTED_BYTES && self.shift < MOST_SHIFT {
                self.double();
            }
        }
        self.open = (self.open.0 + text.len(), self.open.1 + count(text) as u32);
    }

    fn push_block(&mut self, count: u32) {
        let (least, most) = self.extremes.unwrap_or((count, count));
        self.extremes = Some((least.min(count), most.max(count)));
        self.counts.push(count);
    }

    fn double(&mut self) {
        let counts = std::mem::take(&mut self.counts);
        let (pairs, odd) = counts.as_chunks();
        self.extremes = None;
        pairs.iter().for_each(|[first, second]| self.push_block(first + second));
        if let [odd] = odd {
            self.open = (self.open.0 + (1 << self.shift), self.open.1 + odd);
        }
        self.shift += 1;
    }

    fn width(&self) -> usize {
        let (least, most) = self.extremes.unwrap_or_default();
        ((most - least) | 1).ilog2() as usize + 1
    }

    /// The section, unless the text is short enough to scan.
    pub(crate) fn finish(self) -> Option<Vec<u8>> {
        let ((least, _), width, mut section) = (self.extremes?, self.width(), Vec::new());
        for number in [self.shift, least, width as u32, self.open.1] {
            put_number(&mut section, number.into());
        }
        let (mut bits, mut held) = (0u64, 0);
        for count in self.counts {
            bits |= u64::from(count - least) << held;
            held += width;
            while held >= 8 {
                section.push(bits as u8);
                (bits, held) = (bits >> 8, held - 8);
            }
        }
        section.extend((held > 0).then_some(bits as u8));
        Some(section)
    }
}

/// A stretch of the text, with the numbers of the newlines that lie in it.
#[derive(Clone, Default)]
pub(crate) struct Block {
    pub(crate) text: Range<u64>,
    pub(crate) newlines: Range<u64>,
}

#[derive(Clone, Copy)]
pub(crate) struct Newlines<'a> {
    length: u64,
    shift: u32,
    least: u64,
    width: u64,
    last: u64,
    packed: &'a [u8],
}

impl<'a> Newlines<'a> {
    /// The table of a text of `length` bytes.
    pub(crate) fn read(mut fields: Fields<'a>, length: u64) -> Result<Self, Error> {
        let [shift, least, width, last] = [(); 4].map(|()| fields.number());
        let (shift, least, width, last) = (shift?, least?, width?, last?);
        let is_sound = (LEAST_SHIFT.into()..=MOST_SHIFT.into()).contains(&shift)
            && (1..=shift + 1).contains(&width)
            && least.max(last) <= 1 << shift
            && fields.0.len() as u64 == ((length >> shift) * width).div_ceil(8);
        match is_sound {
            true => Ok(Self { length, shift: shift as u32, least, width, last, packed: fields.0 }),
            false => Err(Error::Damaged("the table of lines does not fit the text")),
        }
    }

    fn count(&self, block: u64) -> u64 {
        if block == self.length >> self.shift {
            return self.last;
        }
        let bit = block * self.width;
        let bytes = self.packed[(bit / 8) as usize..].iter().take(4);
        let bits = bytes.rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte));
        self.least + (bits >> (bit % 8) & ((1 << self.width) - 1))
    }

    /// All blocks. The last is not full, and may be empty.
    pub(crate) fn blocks(self) -> impl Iterator<Item = Block> + 'a {
        (0..=self.length >> self.shift).scan(Block::default(), move |block, number| {
            let (start, before) = (block.text.end, block.newlines.end);
            let text = start..start + (self.length - start).min(1 << self.shift);
            *block = Block { text, newlines: before..before.saturating_add(self.count(number)) };
            Some(block.clone())
        })
    }

    /// The counter that wrote this, to go on with more text.
    pub(crate) fn counter(&self) -> NewlineCounter {
        let open = ((self.length % (1 << self.shift)) as usize, self.last as u32);
        let mut counter = NewlineCounter { shift: self.shift, open, ..Default::default() };
        (0..self.length >> self.shift).for_each(|n| counter.push_block(self.count(n) as u32));
        counter
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_stays_small_and_can_be_carried_on_from_any_length() {
        let mut rng = fastrand::Rng::with_seed(1);
        let lines =
            (0..3000).map(|_| "x".repeat(rng.usize(..2000)) + &"\n".repeat(rng.usize(..900)));
        let text = String::from_iter(lines).into_bytes();
        let (mut whole, mut resumed) = (NewlineCounter::default(), NewlineCounter::default());
        let (mut length, mut newlines) = (0, 0);
        while length < 200 << 20 {
            let piece = &text[rng.usize(..text.len() - 100_000)..];
            piece.chunks(9999).for_each(|piece| whole.push(piece));
            resumed.push(piece);
            (length, newlines) = (length + piece.len() as u64, newlines + count(piece));

            let section = resumed.finish().unwrap();
            assert!(section.len() < WANTED_BYTES + 16);
            let table = Newlines::read(Fields(&section), length).unwrap();
            let last = table.blocks().last().unwrap();
            assert_eq!((last.text.end, last.newlines.end), (length, newlines));
            resumed = table.counter();
            assert_eq!(resumed, whole);
        }
        assert!(whole.shift > LEAST_SHIFT + 1);
    }
}
