//! A long list of plain strings, such as ids, found by hashing where an automaton would be huge.
//!
//! Every string has a window of up to 8 bytes at each of its first few places in a filter. So only
//! every so many-th place of the text needs a look.

use std::ops::Range;

use regex_automata::util::look::{Look, LookMatcher};
use regex_syntax::hir::Hir;
use rustc_hash::{FxHashMap, FxHashSet};

/// Fewer strings, or shorter ones, are better served by an automaton.
const LEAST_COUNT: usize = 100;
const LEAST_LENGTH: usize = 4;
/// Each length may have to be tried wherever a window is found.
const MOST_LENGTHS: usize = 128;
const MOST_STRIDE: usize = 4;
/// The lengths are shared out among this many classes.
const CLASSES: usize = 64 / MOST_STRIDE;

/// What must hold at the start of a match and at its end: any one of each list, if it has some.
pub(crate) type Borders = [&'static [Look]; 2];

#[derive(Debug)]
pub(crate) struct Words {
    words: FxHashSet<Box<[u8]>>,
    lengths: Vec<usize>,
    /// For each window, a bit for each place in a string and each class of length that has it.
    windows: FxHashMap<u64, u64>,
    filter: Vec<u64>,
    mask: u64,
    stride: usize,
    borders: Borders,
}

/// The 8 bytes from a place on, with zeros past the end.
#[inline]
fn window(text: &[u8], at: usize) -> u64 {
    match text[at..].first_chunk() {
        Some(&bytes) => u64::from_le_bytes(bytes),
        None => text[at..].iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

/// A word of a filter of `size` words, and two bits of it.
#[inline]
fn slot(window: u64, size: usize) -> (usize, u64) {
    let hash = (window ^ window >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((((hash >> 32) * size as u64) >> 32) as usize, 1 << (hash >> 26 & 63) | 1 << (hash >> 20 & 63))
}

impl Words {
    /// Gives `None` for a list that it does not suit.
    pub(crate) fn new(list: &[&[u8]], borders: Borders) -> Option<Self> {
        let mut lengths = Vec::from_iter(FxHashSet::from_iter(list.iter().map(|word| word.len())));
        lengths.sort_unstable();
        let least = *lengths.first().filter(|&&least| least >= LEAST_LENGTH)?;
        (list.len() >= LEAST_COUNT && lengths.len() <= MOST_LENGTHS).then_some(())?;
        let width = least.min(8);
        let (stride, mask) = ((least - width + 1).min(MOST_STRIDE), u64::MAX >> (64 - 8 * width));
        let mut windows =
            FxHashMap::with_capacity_and_hasher(list.len() * stride, Default::default());
        for word in list {
            let class = lengths.partition_point(|&length| length < word.len()) % CLASSES;
            for at in 0..stride {
                *windows.entry(window(word, at) & mask).or_default() |= 1 << (at * CLASSES + class);
            }
        }
        let mut filter = vec![0; (windows.len() / 3).clamp(512, 1 << 30)];
        for &window in windows.keys() {
            let (word, bits) = slot(window, filter.len());
            filter[word] |= bits;
        }
        let words = list.iter().map(|&word| word.into()).collect();
        Some(Self { words, lengths, windows, filter, mask, stride, borders })
    }

    /// The same strings as an expression, without their borders.
    pub(crate) fn any(&self) -> Hir {
        Hir::alternation(self.words.iter().cloned().map(Hir::literal).collect())
    }

    /// Of the matches from `start` on that begin first, the longest.
    #[inline]
    pub(crate) fn find(&self, text: &[u8], start: usize) -> Option<Range<usize>> {
        let mut at = start + self.stride - 1;
        while at < text.len() {
            let window = window(text, at) & self.mask;
            let (word, bits) = slot(window, self.filter.len());
            if self.filter[word] & bits == bits
                && let Some(found) = self.around(text, at, window)
            {
                return Some(found);
            }
            at += self.stride;
        }
        None
    }

    /// The same among the matches that have this window at `at`.
    #[inline(never)]
    fn around(&self, text: &[u8], at: usize, window: u64) -> Option<Range<usize>> {
        let (places, looks) = (*self.windows.get(&window)?, LookMatcher::new());
        let holds = |any: &[Look], at| {
            any.is_empty() || any.iter().any(|&look| looks.matches(look, text, at))
        };
        (0..self.stride).rev().find_map(|back| {
            let (start, classes) = (at - back, places >> (back * CLASSES) & ((1 << CLASSES) - 1));
            (classes != 0 && holds(self.borders[0], start)).then_some(())?;
            let lengths =
                self.lengths.iter().enumerate().filter(|(n, _)| classes >> (n % CLASSES) & 1 == 1);
            lengths.rev().map(|(_, length)| start..start + length).find(|range| {
                text.get(range.clone()).is_some_and(|word| self.words.contains(word))
                    && holds(self.borders[1], range.end)
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_what_trying_every_string_at_every_place_does() {
        let mut rng = fastrand::Rng::with_seed(1);
        for least in 4..14 {
            let text = Vec::from_iter((0..3000).map(|_| rng.choice(*b"ab \0").unwrap()));
            let word = |_| &text[rng.usize(..3000 - least)..];
            let list = Vec::from_iter(
                (0..150).map(word).enumerate().map(|(n, w)| &w[..w.len().min(least + n % 20)]),
            );
            let words = Words::new(&list, [&[Look::WordStartHalfAscii], &[]]).unwrap();
            let longest = |at: usize| {
                let found = list.iter().filter(|word| text[at..].starts_with(word));
                let is_free = at == 0 || !text[at - 1].is_ascii_alphabetic();
                found.map(|word| at + word.len()).max().filter(|_| is_free).map(|end| at..end)
            };
            let all = Vec::from_iter((0..text.len()).filter_map(longest));
            for start in 0..=text.len() {
                assert_eq!(
                    words.find(&text, start).as_ref(),
                    all.iter().find(|m| m.start >= start)
                );
            }
        }
    }
}
