//! Splitting the distinct chunks into leaves, so that chunks which differ a little share the rest.

use std::ops::Range;

use rayon::prelude::*;

use crate::Error;
use crate::chunker::{GOLDEN, Item};
use crate::interner::Interner;
use crate::letters::histogram;
use crate::strings::Strings;

/// A run of one byte is set apart from this length on, so that its length affects no other leaf.
const LONG_RUN: usize = 16;

/// Chunks are split in parallel, in this many tasks of this many chunks at a time.
const TASKS: usize = 64;
const TASK_CHUNKS: usize = 1024;

/// How finely to split.
#[derive(Clone, Copy)]
struct Grain {
    /// The least length of the parts of a cut, and the number of bytes that decide where it falls.
    shortest: usize,
    longest: usize,
}

impl Grain {
    /// Single bytes serve best where RePair has the time for them. But over a small alphabet such
    /// as DNA, short repeats are chance, and naming them costs an index more than spelling them.
    fn choose(bytes: &[u8], budget: usize) -> Self {
        let square = |count: u64| u128::from(count).pow(2);
        let equal_pairs: u128 = histogram(bytes).into_iter().map(square).sum();
        if 6 * equal_pairs > square(bytes.len() as u64) || bytes.len() > 8 * budget {
            Self { shortest: 8, longest: 24 }
        } else if bytes.len() > budget {
            Self { shortest: 4, longest: 12 }
        } else {
            Self { shortest: 1, longest: 1 }
        }
    }

    /// Appends the lengths of the leaves of a chunk.
    fn split(self, chunk: &[u8], lengths: &mut Vec<u16>) {
        if self.longest == 1 {
            return lengths.extend(std::iter::repeat_n(1, chunk.len()));
        }
        // A cut's rank is a hash of the bytes before it, with its position in the low 8 bits.
        let mut ranks = [0u32; u8::LONGEST];
        let (mut window, mut run, mut done) = (0u64, 0, 0);
        for (index, &byte) in chunk.iter().enumerate() {
            let hash = (window << (64 - 8 * self.shortest)).swap_bytes().wrapping_mul(GOLDEN);
            ranks[index] = (hash >> 32) as u32 & !0xff | index as u32;
            run = if byte == window as u8 { run + 1 } else { 1 };
            window = window << 8 | u64::from(byte);
            if run >= LONG_RUN && chunk.get(index + 1) != Some(&byte) {
                self.bisect(&ranks, done..index + 1 - run, lengths);
                // Powers of two let runs of all lengths share a few leaves.
                while run > 0 {
                    let part = if run < LONG_RUN { run } else { 1 << run.ilog2() };
                    lengths.push(part as u16);
                    run -= part;
                }
                done = index + 1;
            }
        }
        self.bisect(&ranks, done..chunk.len(), lengths);
    }

    /// Cuts at the least rank until the parts are short, so that an edit seldom moves another cut.
    fn bisect(self, ranks: &[u32], Range { start, end }: Range<usize>, lengths: &mut Vec<u16>) {
        if end - start > self.longest {
            let allowed = &ranks[start + self.shortest..=end - self.shortest];
            let cut = (allowed.iter().copied().fold(u32::MAX, u32::min) & 0xff) as usize;
            self.bisect(ranks, start..cut, lengths);
            self.bisect(ranks, cut..end, lengths);
        } else if start < end {
            lengths.push((end - start) as u16);
        }
    }
}

/// The distinct leaves, and each chunk as their numbers. RePair has time for `budget` of those.
pub(crate) fn split(
    chunks: Strings<u8>,
    budget: usize,
) -> Result<(Strings<u8>, Strings<u32>), Error> {
    let grain = Grain::choose(chunks.items(), budget);
    let (mut leaves, mut spelled) = (Interner::new(), Strings::new());
    let mut rest = chunks.iter();
    loop {
        let batch: Vec<&[u8]> = rest.by_ref().take(TASKS * TASK_CHUNKS).collect();
        if batch.is_empty() {
            return Ok((leaves.into_strings(), spelled));
        }
        let task = |chunks: &[&[u8]]| {
            let mut lengths = Vec::new();
            chunks.iter().for_each(|chunk| grain.split(chunk, &mut lengths));
            lengths
        };
        let lengths: Vec<Vec<u16>> = batch.par_chunks(TASK_CHUNKS).map(task).collect();
        let mut lengths = lengths.into_iter().flatten();
        for mut chunk in batch {
            while !chunk.is_empty() {
                let length = lengths.next().expect("the leaves cover the chunk");
                let (leaf, after) = chunk.split_at(length.into());
                spelled.push_item(leaves.intern(leaf)?);
                chunk = after;
            }
            spelled.end_string();
        }
    }
}
