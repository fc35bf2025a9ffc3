//! The stretches of the text that were in lower case.

use std::io;
use std::ops::Range;

use super::blocks::{Blocks, BlocksWriter, hold};
use super::cache::Cache;
use super::fields::{Fields, MAX_NUMBER_BYTES, put_number};
use crate::Error;

const BLOCK_STRETCHES: usize = 2048;
const MAX_BLOCK_BYTES: usize = BLOCK_STRETCHES * 2 * MAX_NUMBER_BYTES;

#[derive(Default)]
pub(crate) struct CaseWriter {
    /// The start of the stretch that has not ended yet.
    open: Option<u64>,
    pending: Vec<Range<u64>>,
    firsts: Vec<u8>,
    blocks: BlocksWriter,
}

impl CaseWriter {
    /// Notes the case of the bases at `start`, and puts them in upper case.
    ///
    /// Only letters start or end a stretch, so the gaps of an alignment cost nothing.
    pub(crate) fn fold(&mut self, start: u64, bases: &mut [u8]) -> io::Result<()> {
        const STEP: usize = 64;
        for (chunk, start) in bases.chunks(STEP).zip((start..).step_by(STEP)) {
            // Without an early exit this test is a few vector instructions.
            if chunk.iter().fold(false, |found, &base| found | self.is_other_case(base)) {
                for (&base, position) in chunk.iter().zip(start..) {
                    match (self.is_other_case(base), self.open) {
                        (false, _) => {}
                        (true, None) => self.open = Some(position),
                        (true, Some(_)) => self.close(position)?,
                    }
                }
            }
        }
        bases.make_ascii_uppercase();
        Ok(())
    }

    fn is_other_case(&self, base: u8) -> bool {
        base.wrapping_sub(if self.open.is_some() { b'A' } else { b'a' }) < 26
    }

    /// Ends the open stretch, if there is one.
    pub(crate) fn close(&mut self, end: u64) -> io::Result<()> {
        self.pending.extend(self.open.take().map(|start| start..end));
        if self.pending.len() >= BLOCK_STRETCHES { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        let Some(mut end) = self.pending.first().map(|stretch| stretch.start) else {
            return Ok(());
        };
        self.firsts.extend(end.to_le_bytes());
        let mut block = Vec::new();
        for stretch in self.pending.drain(..) {
            put_number(&mut block, stretch.start - end);
            put_number(&mut block, stretch.end - stretch.start);
            end = stretch.end;
        }
        self.blocks.push(&block)
    }

    pub(crate) fn frame_bytes(&self) -> u64 {
        self.blocks.frame_bytes()
    }

    /// The section, unless there was no lower case.
    pub(crate) fn finish(mut self) -> io::Result<Option<Vec<u8>>> {
        self.flush()?;
        let count = self.firsts.len() as u64 / 8;
        let head = [&count.to_le_bytes()[..], &self.firsts].concat();
        Ok((count > 0).then(|| self.blocks.append_to(head)))
    }
}

pub(crate) type CaseCache = Cache<Vec<Range<u64>>>;
/// The block that a pass has decoded last, with its number.
pub(crate) type HeldCase = Option<(usize, Vec<Range<u64>>)>;

pub(crate) struct Case<'a> {
    firsts: &'a [[u8; 8]],
    blocks: Blocks<'a>,
    cache: &'a CaseCache,
}

impl<'a> Case<'a> {
    pub(crate) fn read(mut fields: Fields<'a>, cache: &'a CaseCache) -> Result<Self, Error> {
        let count = fields.word()?;
        Ok(Self { firsts: fields.words(count)?, blocks: Blocks::read(fields, count)?, cache })
    }

    /// Gives the text at `start` its case back.
    pub(crate) fn restore(&self, start: u64, text: &mut [u8]) -> Result<(), Error> {
        for block in self.blocks_of(start, text.len()) {
            lower(&self.cache.get(block, self.firsts.len(), || self.decode(block))?, start, text);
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
            lower(hold(held, block, || Ok(self.decode(block)?.0))?, start, text);
        }
        Ok(())
    }

    /// The writer that wrote this for a text of `length` bytes, to go on with more.
    pub(crate) fn writer(&self, length: u64) -> Result<CaseWriter, Error> {
        let Some(last) = self.firsts.len().checked_sub(1) else { return Ok(CaseWriter::default()) };
        let (pending, _) = self.decode(last)?;
        if pending.iter().any(|stretch| stretch.end > length) {
            return Err(Error::Damaged("a lower-case stretch reaches past the end of the text"));
        }
        let (firsts, blocks) = (self.firsts[..last].concat(), self.blocks.writer(last)?);
        let mut writer = CaseWriter { open: None, pending, firsts, blocks };
        writer.close(length)?;
        Ok(writer)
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

    fn decode(&self, block: usize) -> Result<(Vec<Range<u64>>, usize), Error> {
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
        let memory = stretches.capacity() * size_of::<Range<u64>>();
        Ok((stretches, memory))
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
