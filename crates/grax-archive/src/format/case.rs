//! The stretches of the text that were in lower case, as formats 1 and 2 store them.
//!
//! Format 3 keeps case in the index, and carries this section over when such a file is added to.

use std::ops::Range;

use super::blocks::{Blocks, hold};
use super::cache::Cache;
use super::fields::{Fields, MAX_NUMBER_BYTES};
use crate::Error;

const BLOCK_STRETCHES: usize = 2048;
const MAX_BLOCK_BYTES: usize = BLOCK_STRETCHES * 2 * MAX_NUMBER_BYTES;

/// The block that a pass has decoded last, with its number.
pub(crate) type HeldCase = Option<(usize, Vec<Range<u64>>)>;

pub(crate) struct Case<'a> {
    firsts: &'a [[u8; 8]],
    blocks: Blocks<'a>,
    cache: Cache<'a>,
}

impl<'a> Case<'a> {
    pub(crate) fn read(mut fields: Fields<'a>, cache: Cache<'a>) -> Result<Self, Error> {
        let count = fields.word()?;
        Ok(Self { firsts: fields.words(count)?, blocks: Blocks::read(fields, count)?, cache })
    }

    /// Gives the text at `start` its case back.
    pub(crate) fn restore(&self, start: u64, text: &mut [u8]) -> Result<(), Error> {
        for block in self.blocks_of(start, text.len()) {
            let memory = |stretches: &Vec<_>| stretches.capacity() * size_of::<Range<u64>>();
            lower(&self.cache.get(block, || self.decode(block), memory)?, start, text);
        }
        Ok(())
    }

    /// The same for a pass over the text, which leaves the cache to random queries.
    pub(crate) fn restore_in_order(
        &self,
        start: u64,
        text: &mut [u8],
        held: &mut HeldCase,
    ) -> Result<(), Error> {
        for block in self.blocks_of(start, text.len()) {
            lower(hold(held, block, || self.decode(block))?, start, text);
        }
        Ok(())
    }

    /// Checks that no stretch would reach into text that is added after `length` bytes.
    pub(crate) fn check_end(&self, length: u64) -> Result<(), Error> {
        let Some(last) = self.firsts.len().checked_sub(1) else { return Ok(()) };
        match self.decode(last)?.iter().all(|stretch| stretch.end <= length) {
            true => Ok(()),
            false => Err(Error::Damaged("a lower-case stretch reaches past the end of the text")),
        }
    }

    fn blocks_of(&self, start: u64, count: usize) -> impl Iterator<Item = usize> {
        let after = self.firsts.partition_point(|&first| u64::from_le_bytes(first) <= start);
        let blocks = after.saturating_sub(1)..self.firsts.len();
        blocks.take_while(move |&block| self.first(block) < start + count as u64)
    }

    /// Where a block starts.
    pub(crate) fn first(&self, block: usize) -> u64 {
        self.firsts.get(block).map_or(u64::MAX, |&first| u64::from_le_bytes(first))
    }

    fn decode(&self, block: usize) -> Result<Vec<Range<u64>>, Error> {
        let bytes = self.blocks.get(block, MAX_BLOCK_BYTES)?;
        let (mut fields, mut stretches, mut end) = (Fields(&bytes), Vec::new(), self.first(block));
        while !fields.0.is_empty() {
            let start = fields.step_from(end)?;
            end = fields.step_from(start)?;
            stretches.push(start..end);
        }
        let has_empty = stretches.is_empty() || stretches.iter().any(Range::is_empty);
        if has_empty || end > self.first(block + 1) {
            return Err(Error::Damaged("the lower-case stretches are empty or out of order"));
        }
        Ok(stretches)
    }
}

/// Puts what lies in `stretches` of the text at `start` in lower case.
fn lower(stretches: &[Range<u64>], start: u64, text: &mut [u8]) {
    let end = start + text.len() as u64;
    let stretches = &stretches[stretches.partition_point(|stretch| stretch.end <= start)..];
    for stretch in stretches.iter().take_while(|stretch| stretch.start < end) {
        let from = stretch.start.saturating_sub(start) as usize;
        text[from..(stretch.end.min(end) - start) as usize].make_ascii_lowercase();
    }
}
