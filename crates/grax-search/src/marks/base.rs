//! The text that is spelled out, with a bit at the newline of each marked line.

use std::ops::Range;

use memchr::{memchr, memrchr};
use rayon::prelude::*;

use super::{Cut, Select};

/// The words that one thread fills at a time.
const TASK_WORDS: usize = 1024;

pub(super) struct Base {
    text: Vec<u8>,
    /// For each 64 bytes, their bits and the marks before them.
    words: Vec<[u64; 2]>,
}

impl Base {
    pub(super) fn new(text: Vec<u8>, select: Select) -> Self {
        let mut words = vec![[0u64; 2]; text.len().div_ceil(64)];
        let tasks = words.par_chunks_mut(TASK_WORDS).zip(text.par_chunks(64 * TASK_WORDS));
        tasks.enumerate().for_each(|(task, (words, bytes))| {
            let (first, Some(last)) = (task * 64 * TASK_WORDS, memrchr(b'\n', bytes)) else {
                return;
            };
            let start = memrchr(b'\n', &text[..first]).map_or(0, |newline| newline + 1);
            select(&text[start..=first + last], &mut |end| {
                let bit = start + end - 1 - first;
                words[bit / 64][0] |= 1 << (bit % 64);
            });
        });
        let mut total = 0;
        for [bits, before] in &mut words {
            *before = total;
            total += u64::from(bits.count_ones());
        }
        Self { text, words }
    }

    #[inline]
    fn cut_after(&self, newline: usize) -> Cut {
        let [bits, before] = self.words[newline / 64];
        let rank = before + u64::from((bits << (63 - newline % 64)).count_ones());
        Cut { position: newline as u64 + 1, rank }
    }

    #[inline]
    pub(super) fn head(&self, range: Range<u64>, out: &mut Vec<u8>) -> Option<Cut> {
        let bytes = &self.text[range.start as usize..range.end as usize];
        let newline = memchr(b'\n', bytes);
        out.extend_from_slice(newline.map_or(bytes, |newline| &bytes[..=newline]));
        Some(self.cut_after(range.start as usize + newline?))
    }

    #[inline]
    pub(super) fn tail(&self, range: Range<u64>, out: &mut Vec<u8>) -> Option<Cut> {
        let bytes = &self.text[range.start as usize..range.end as usize];
        let newline = memrchr(b'\n', bytes)?;
        out.extend_from_slice(&bytes[newline + 1..]);
        Some(self.cut_after(range.start as usize + newline))
    }

    pub(super) fn select(&self, rank: u64) -> u64 {
        let word = self.words.partition_point(|&[_, before]| before <= rank) - 1;
        let [bits, before] = self.words[word];
        let bits = (before..rank).fold(bits, |bits, _| bits & (bits - 1));
        64 * word as u64 + u64::from(bits.trailing_zeros()) + 1
    }
}
