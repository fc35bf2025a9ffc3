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

/// A cut leaves this many bytes on both sides, and the same number before it decide where it falls.
const SHORTEST: usize = size_of::<u64>();
const LONGEST: usize = 3 * SHORTEST;

/// Single bytes are the best leaves where RePair has the time for them. But over a small alphabet
/// such as DNA, short repeats are chance, and naming them costs an index more than spelling them.
fn prefers_bytes(bytes: &[u8], budget: usize) -> bool {
    let square = |count: u64| u128::from(count).pow(2);
    // Two bytes drawn from DNA are equal one time in four, and from prose one time in fifteen.
    let equal_pairs = || histogram(bytes).into_iter().map(square).sum::<u128>();
    bytes.len() <= budget && 6 * equal_pairs() <= square(bytes.len() as u64)
}

/// Appends the lengths of the leaves of a chunk.
fn measure(chunk: &[u8], lengths: &mut Vec<u16>) {
    // A cut's rank is a hash of the bytes before it, with its position in the low 8 bits.
    let mut ranks = [0u32; u8::LONGEST];
    let (mut window, mut run, mut done) = (0u64, 0, 0);
    for (index, &byte) in chunk.iter().enumerate() {
        let hash = window.swap_bytes().wrapping_mul(GOLDEN);
        ranks[index] = (hash >> 32) as u32 & !0xff | index as u32;
        run = if byte == window as u8 { run + 1 } else { 1 };
        window = window << 8 | u64::from(byte);
        if run >= LONG_RUN && chunk.get(index + 1) != Some(&byte) {
            bisect(&ranks, done..index + 1 - run, lengths);
            // Powers of two let runs of all lengths share a few leaves.
            while run > 0 {
                let part = if run < LONG_RUN { run } else { 1 << run.ilog2() };
                lengths.push(part as u16);
                run -= part;
            }
            done = index + 1;
        }
    }
    bisect(&ranks, done..chunk.len(), lengths);
}

/// Cuts at the least rank until the parts are short, so that an edit seldom moves another cut.
fn bisect(ranks: &[u32], Range { start, end }: Range<usize>, lengths: &mut Vec<u16>) {
    if end - start > LONGEST {
        let allowed = &ranks[start + SHORTEST..=end - SHORTEST];
        let cut = (allowed.iter().copied().fold(u32::MAX, u32::min) & 0xff) as usize;
        bisect(ranks, start..cut, lengths);
        bisect(ranks, cut..end, lengths);
    } else if start < end {
        lengths.push((end - start) as u16);
    }
}

/// The distinct leaves, and each chunk as their numbers. RePair has time for `budget` of those.
pub(crate) fn split(
    chunks: Strings<u8>,
    budget: usize,
) -> Result<(Strings<u8>, Strings<u32>), Error> {
    if prefers_bytes(chunks.items(), budget) {
        let mut letters = Strings::new();
        let mut ids = [0; 256];
        for (byte, _) in
            (0..=u8::MAX).zip(histogram(chunks.items())).filter(|&(_, count)| count > 0)
        {
            ids[usize::from(byte)] = letters.len() as u32;
            letters.push(&[byte]);
        }
        let spelled =
            chunks.map(|chunk, out| out.extend(chunk.iter().map(|&byte| ids[usize::from(byte)])));
        return Ok((letters, spelled));
    }
    let (mut leaves, mut spelled) = (Interner::new(), Strings::new());
    let mut rest = chunks.iter();
    loop {
        let batch: Vec<&[u8]> = rest.by_ref().take(TASKS * TASK_CHUNKS).collect();
        if batch.is_empty() {
            return Ok((leaves.into_strings(), spelled));
        }
        let task = |chunks: &[&[u8]]| {
            let mut lengths = Vec::new();
            chunks.iter().for_each(|chunk| measure(chunk, &mut lengths));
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
