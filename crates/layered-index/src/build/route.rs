//! Telling bases from other bytes.

use std::ops::Range;

use greedy_parse::{Complement, repeated_share};
use rayon::prelude::*;

use super::group::Group;

const BLOCK: usize = 4 << 10;
/// The most other letters, and runs of N, in a block of bases. Each costs an edit.
const MOST_ODD: usize = 32;
/// Fewer bases in a row do not start a pool of their own.
const LEAST_BASES: usize = 64 << 10;

fn is_bases(block: &[u8]) -> bool {
    let is_other = |l: u8| (l != b'A') & (l != b'C') & (l != b'G') & (l != b'T');
    // Without an early exit these counts are a few vector instructions.
    let odd_in = |(letters, before): (&[u8], &[u8])| {
        let is_odd = |(&letter, &before): (&u8, &u8)| {
            is_other(letter) & ((letter != b'N') | (before != b'N'))
        };
        usize::from(
            letters.iter().zip(before).fold(0u8, |count, pair| count + u8::from(is_odd(pair))),
        )
    };
    let mut left = MOST_ODD * block.len() / BLOCK;
    let mut counts = block[1..].chunks(128).zip(block.chunks(128)).map(odd_in);
    counts.all(|odd| left.checked_sub(odd).map(|rest| left = rest).is_some())
}

/// Chooses between the aligner and the draft.
#[derive(Default)]
pub(super) struct Router {
    /// Whether the last bases went to the draft.
    drafts_bases: bool,
}

impl Router {
    /// The stretches of a group in order, each with whether it is for the aligner.
    pub(super) fn split(&mut self, group: &Group, has_pool: bool) -> Vec<(Range<usize>, bool)> {
        let letters = &group.letters;
        let kinds: Vec<bool> = letters.par_chunks(BLOCK).with_min_len(64).map(is_bases).collect();
        let (mut stretches, mut start, mut has_pool) =
            (Vec::<(Range<usize>, bool)>::new(), 0, has_pool);
        for alike in kinds.chunk_by(|a, b| a == b) {
            let end = letters.len().min(start + alike.len() * BLOCK);
            let aligns = alike[0]
                && (has_pool || self.starts_pool(&letters[start..end], group.sequences > 1));
            match stretches.last_mut() {
                Some((last, kind)) if *kind == aligns => last.end = end,
                _ => stretches.push((start..end, aligns)),
            }
            (start, has_pool) = (end, has_pool || aligns);
        }
        stretches
    }

    /// Thousands of tiny genomes can only be aligned if they `are_apart`. Run together they are like
    /// a history, which a grammar serves best.
    fn starts_pool(&mut self, bases: &[u8], are_apart: bool) -> bool {
        if bases.len() < LEAST_BASES {
            return false;
        } else if are_apart && !self.drafts_bases {
            return true;
        }
        let share = repeated_share(bases, 32, Complement::of_nucleotides(b"ACGT").as_ref());
        // A run of N repeats too, but says nothing of what follows it.
        let is_known =
            bases.iter().step_by(64).filter(|&&base| base == b'N').count() < bases.len() / 128;
        self.drafts_bases =
            (is_known || self.drafts_bases) && share > if self.drafts_bases { 0.5 } else { 0.9 };
        !self.drafts_bases
    }
}
