//! The stretches of the text that were in lower case.

use std::io;
use std::ops::Range;

use super::blocks::{Blocks, BlocksWriter};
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
        if self.pending.len() == BLOCK_STRETCHES { self.flush() } else { Ok(()) }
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

    /// The section, unless there was no lower case.
    pub(crate) fn finish(mut self) -> io::Result<Option<Vec<u8>>> {
        self.flush()?;
        let count = self.firsts.len() as u64 / 8;
        let head = [&count.to_le_bytes()[..], &self.firsts].concat();
        Ok((count > 0).then(|| self.blocks.append_to(head)))
    }
}

pub(crate) type CaseCache = Cache<Vec<Range<u64>>>;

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
        let end = start + text.len() as u64;
        let after = self.firsts.partition_point(|&first| u64::from_le_bytes(first) <= start);
        let blocks = after.saturating_sub(1)..self.firsts.len();
        for block in blocks.take_while(|&block| self.first(block) < end) {
            let stretches = self.cache.get(block, self.firsts.len(), || self.decode(block))?;
            let stretches = &stretches[stretches.partition_point(|s| s.end <= start)..];
            for stretch in stretches.iter().take_while(|stretch| stretch.start < end) {
                let from = stretch.start.saturating_sub(start) as usize;
                text[from..(stretch.end.min(end) - start) as usize].make_ascii_lowercase();
            }
        }
        Ok(())
    }

    fn first(&self, block: usize) -> u64 {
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
