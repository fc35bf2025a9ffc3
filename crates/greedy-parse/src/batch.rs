//! Some of the text on both strands, and its comparison with the kept text.

use std::ops::Range;

use rayon::prelude::*;

use crate::Complement;

/// An alignment: from position `at` on, the text reads the kept text upward from `head`, or
/// downward from just below it.
#[derive(Clone, Copy)]
pub(crate) struct Diagonal {
    pub(crate) at: usize,
    pub(crate) head: usize,
    pub(crate) reversed: bool,
}

impl Diagonal {
    /// The same alignment from another position, where its head may have left the kept text.
    #[inline]
    pub(crate) fn moved_to(self, at: usize) -> Self {
        let step = if self.reversed { self.at.wrapping_sub(at) } else { at.wrapping_sub(self.at) };
        Self { at, head: self.head.wrapping_add(step), ..self }
    }
}

pub(crate) struct Batch<'a> {
    pub(crate) text: &'a [u8],
    /// The other strand, or nothing.
    pub(crate) other: Vec<u8>,
}

impl<'a> Batch<'a> {
    pub(crate) fn new(text: &'a [u8], complement: Option<&Complement>) -> Self {
        const PART: usize = 64 << 10;
        let mut other = Vec::new();
        if let Some(complement) = complement {
            other = vec![0; text.len()];
            other.par_rchunks_mut(PART).zip(text.par_chunks(PART)).for_each(|(other, text)| {
                other.copy_from_slice(text);
                complement.reverse(other);
            });
        }
        Self { text, other }
    }

    /// The positions `within` a range around the diagonal's at which both texts agree.
    #[inline]
    pub(crate) fn agreement(
        &self,
        kept: &[u8],
        on: Diagonal,
        within: Range<usize>,
    ) -> Range<usize> {
        let Some((below, above)) = kept.split_at_checked(on.head) else { return on.at..on.at };
        if on.reversed {
            let (end, at) = (self.text.len(), self.text.len() - on.at);
            on.at - common_prefix(&self.other[at..end - within.start], above)
                ..on.at + common_suffix(&self.other[end - within.end..at], below)
        } else {
            on.at - common_suffix(&self.text[within.start..on.at], below)
                ..on.at + common_prefix(&self.text[on.at..within.end], above)
        }
    }
}

#[inline]
fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let words = a.as_chunks().0.iter().zip(b.as_chunks().0);
    let mut length = 0;
    for difference in words.map(|(&a, &b)| u128::from_le_bytes(a) ^ u128::from_le_bytes(b)) {
        if difference != 0 {
            return length + difference.trailing_zeros() as usize / 8;
        }
        length += 16;
    }
    length + a[length..].iter().zip(&b[length..]).take_while(|(a, b)| a == b).count()
}

#[inline]
fn common_suffix(a: &[u8], b: &[u8]) -> usize {
    let words = a.as_rchunks().1.iter().rev().zip(b.as_rchunks().1.iter().rev());
    let mut length = 0;
    for difference in words.map(|(&a, &b)| u128::from_le_bytes(a) ^ u128::from_le_bytes(b)) {
        if difference != 0 {
            return length + difference.leading_zeros() as usize / 8;
        }
        length += 16;
    }
    let rest = a.iter().rev().skip(length).zip(b.iter().rev().skip(length));
    length + rest.take_while(|(a, b)| a == b).count()
}
