//! All of a FASTA file but its names and bases, as steps that put the file together again.
//!
//! The steps of a regular record do not mention its length. So records that are laid out alike have
//! the same steps, which compress to almost nothing.

use std::io;
use std::ops::Range;
use std::sync::Arc;

use layered_index::Index;

use super::blocks::{Blocks, BlocksWriter, hold};
use super::cache::Cache;
use super::fields::{Fields, number_from, put_number};
use super::kind;
use crate::Error;

const BLOCK_BYTES: usize = 1 << 18;
/// The most bytes that a step holds as its text or its line ending.
pub(crate) const MAX_TEXT: usize = 1 << 12;

const TEXT: u8 = 0;
const NAME: u8 = 1;
const LINES: u8 = 2;
const REST: u8 = 3;

pub(crate) enum Step {
    /// The step's text.
    Text,
    /// The name of the next record, whose bases the later steps take.
    Name,
    /// `count` times `width` bases and the step's text.
    Lines { count: u64, width: u64 },
    /// The record's remaining bases in lines of `width`, or in one if that is 0, each followed by
    /// the step's text.
    Rest { width: u64 },
}

#[derive(Default)]
pub(crate) struct LayoutWriter {
    /// What is not yet a step, in order: `count` lines of `width` bases, a line of `short` bases
    /// unless that is 0, and `text`. All of those lines end in `ending`.
    count: u64,
    width: u64,
    short: u64,
    ending: Vec<u8>,
    text: Vec<u8>,
    /// The steps that are in no block yet.
    steps: Vec<u8>,
    compressed: u64,
    blocks: BlocksWriter,
}

impl LayoutWriter {
    /// The bytes of all steps so far.
    pub(crate) fn len(&self) -> u64 {
        self.compressed + self.steps.len() as u64
    }

    pub(crate) fn frame_bytes(&self) -> u64 {
        self.blocks.frame_bytes()
    }

    pub(crate) fn text(&mut self, mut text: &[u8]) -> io::Result<()> {
        while let Some(part) = text.split_off(..MAX_TEXT - self.text.len()) {
            self.text.extend(part);
            self.flush()?;
        }
        self.text.extend(text);
        Ok(())
    }

    /// Adds `width` bases, and an `ending` of at most [`MAX_TEXT`] bytes.
    pub(crate) fn line(&mut self, width: u64, ending: &[u8]) -> io::Result<()> {
        if width == 0 {
            return self.text(ending);
        }
        let continues = self.count > 0 && self.short == 0 && self.text.is_empty();
        if !continues || width > self.width || !self.ending.iter().eq(ending) {
            self.flush()?;
            self.width = width;
            ending.clone_into(&mut self.ending);
        }
        match width == self.width {
            true => self.count += 1,
            false => self.short = width,
        }
        Ok(())
    }

    /// As `count` calls of [`LayoutWriter::line`] with some bases.
    pub(crate) fn lines(&mut self, count: u64, width: u64, ending: &[u8]) -> io::Result<()> {
        // The first may be the short line of those before.
        (0..count.min(2)).try_for_each(|_| self.line(width, ending))?;
        self.count += count.saturating_sub(2);
        Ok(())
    }

    pub(crate) fn name(&mut self) -> io::Result<()> {
        self.end_record()?;
        self.steps.push(NAME);
        Ok(())
    }

    /// Writes what is pending, knowing that the record has no more bases.
    pub(crate) fn end_record(&mut self) -> io::Result<()> {
        if self.count > 0 {
            let width = if (self.count, self.short) == (1, 0) { 0 } else { self.width };
            put_step(&mut self.steps, REST, &[width], &self.ending);
            (self.count, self.short) = (0, 0);
        }
        self.flush()
    }

    fn flush(&mut self) -> io::Result<()> {
        for numbers in [[self.count, self.width], [1, self.short]] {
            if !numbers.contains(&0) {
                put_step(&mut self.steps, LINES, &numbers, &self.ending);
            }
        }
        (self.count, self.short) = (0, 0);
        if !self.text.is_empty() {
            put_step(&mut self.steps, TEXT, &[], &self.text);
            self.text.clear();
        }
        if self.steps.len() >= BLOCK_BYTES {
            self.blocks.push(&self.steps[..BLOCK_BYTES])?;
            self.steps.drain(..BLOCK_BYTES);
            self.compressed += BLOCK_BYTES as u64;
        }
        Ok(())
    }

    pub(crate) fn finish(mut self) -> io::Result<Vec<u8>> {
        let head = self.len().to_le_bytes().to_vec();
        self.steps.chunks(BLOCK_BYTES).try_for_each(|block| self.blocks.push(block))?;
        Ok(self.blocks.append_to(head))
    }
}

fn put_step(steps: &mut Vec<u8>, tag: u8, numbers: &[u64], text: &[u8]) {
    steps.push(tag);
    numbers.iter().for_each(|&number| put_number(steps, number));
    put_number(steps, text.len() as u64);
    steps.extend(text);
}

/// Reads steps.
pub(crate) struct Steps<'a> {
    /// The bytes of all steps.
    pub(crate) len: u64,
    blocks: Blocks<'a>,
    cache: Cache<'a>,
    held: Option<(usize, Arc<Vec<u8>>)>,
}

impl<'a> Steps<'a> {
    /// An archive without FASTA has no section, and no steps.
    pub(crate) fn read(index: &'a Index) -> Result<Self, Error> {
        let mut fields = Fields(index.section(kind::LAYOUT).unwrap_or(&[0; 8]));
        let len = fields.word()?;
        let blocks = Blocks::read(fields, len.div_ceil(BLOCK_BYTES as u64))?;
        Ok(Self { len, blocks, cache: Cache::new(index, kind::LAYOUT), held: None })
    }

    /// The writer that wrote these, to go on with more files.
    pub(crate) fn writer(&self) -> Result<LayoutWriter, Error> {
        let (full, rest) =
            ((self.len / BLOCK_BYTES as u64) as usize, self.len % BLOCK_BYTES as u64);
        let steps = if rest > 0 { self.blocks.get(full, BLOCK_BYTES)? } else { Vec::new() };
        if steps.len() as u64 != rest {
            return Err(Error::Damaged("the last block of the layout has another size"));
        }
        let (compressed, blocks) = (self.len - rest, self.blocks.writer(full)?);
        Ok(LayoutWriter { steps, compressed, blocks, ..LayoutWriter::default() })
    }

    /// Takes the next step off a `span` of the layout. Its text replaces `text`.
    pub(crate) fn next(
        &mut self,
        span: &mut Range<u64>,
        text: &mut Vec<u8>,
    ) -> Result<Option<Step>, Error> {
        if span.is_empty() {
            return Ok(None);
        }
        let step = match self.byte(span)? {
            TEXT => Step::Text,
            NAME => return Ok(Some(Step::Name)),
            LINES => Step::Lines { count: self.number(span)?, width: self.number(span)? },
            REST => Step::Rest { width: self.number(span)? },
            _ => return Err(Error::Damaged("the layout has an unknown step")),
        };
        let length = self.number(span)?;
        if length > MAX_TEXT as u64 {
            return Err(Error::Damaged("a text in the layout is too long"));
        }
        text.clear();
        for _ in 0..length {
            text.push(self.byte(span)?);
        }
        Ok(Some(step))
    }

    fn number(&mut self, span: &mut Range<u64>) -> Result<u64, Error> {
        number_from(|| self.byte(span))
    }

    fn byte(&mut self, span: &mut Range<u64>) -> Result<u8, Error> {
        let cut_off = || Error::Damaged("a step of the layout is cut off");
        let position = span.next().ok_or_else(cut_off)?;
        let number = usize::try_from(position / BLOCK_BYTES as u64).map_err(|_| cut_off())?;
        let decode = || self.blocks.get(number, BLOCK_BYTES);
        let block = hold(&mut self.held, number, || self.cache.get(number, decode, Vec::len))?;
        block.get(position as usize % BLOCK_BYTES).copied().ok_or_else(cut_off)
    }
}
