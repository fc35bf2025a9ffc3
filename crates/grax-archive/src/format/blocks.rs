//! A list of blocks, each compressed on its own so that it can be read on its own.

use std::io::{self, Write};

use super::fields::Fields;
use crate::Error;

/// Higher levels gain a few percent, and are too slow for millions of headers.
const LEVEL: i32 = 9;

#[derive(Default)]
pub(super) struct BlocksWriter {
    ends: Vec<u8>,
    frames: Vec<u8>,
}

impl BlocksWriter {
    pub(super) fn push(&mut self, block: &[u8]) -> io::Result<()> {
        self.frames.extend(zstd::bulk::compress(block, LEVEL)?);
        self.ends.extend((self.frames.len() as u64).to_le_bytes());
        Ok(())
    }

    /// Adds one block whose parts are so unlike that each gets codes of its own.
    pub(super) fn push_unlike(&mut self, parts: &[Vec<u8>]) -> io::Result<()> {
        let mut encoder = zstd::Encoder::new(&mut self.frames, LEVEL)?;
        encoder.set_pledged_src_size(Some(parts.iter().map(|part| part.len() as u64).sum()))?;
        for part in parts {
            encoder.write_all(part)?;
            encoder.flush()?;
        }
        encoder.finish()?;
        self.ends.extend((self.frames.len() as u64).to_le_bytes());
        Ok(())
    }

    pub(super) fn frame_bytes(&self) -> u64 {
        self.frames.len() as u64
    }

    pub(super) fn append_to(self, mut section: Vec<u8>) -> Vec<u8> {
        section.extend(self.ends);
        section.extend(self.frames);
        section
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Blocks<'a> {
    ends: &'a [[u8; 8]],
    frames: &'a [u8],
}

impl<'a> Blocks<'a> {
    /// Takes all that is left of a section as `count` blocks.
    pub(super) fn read(mut fields: Fields<'a>, count: u64) -> Result<Self, Error> {
        Ok(Self { ends: fields.words(count)?, frames: fields.0 })
    }

    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    /// A writer that has been given the first `count` blocks.
    pub(super) fn writer(&self, count: usize) -> Result<BlocksWriter, Error> {
        let copy = || {
            let ends = self.ends.get(..count)?;
            let end =
                usize::try_from(ends.last().map_or(0, |&end| u64::from_le_bytes(end))).ok()?;
            Some(BlocksWriter { ends: ends.concat(), frames: self.frames.get(..end)?.into() })
        };
        copy().ok_or(Error::Damaged("a block reaches past the end of its section"))
    }

    /// Decompresses a block, which may have at most `limit` bytes.
    pub(super) fn get(&self, block: usize, limit: usize) -> Result<Vec<u8>, Error> {
        let end = |block| usize::try_from(u64::from_le_bytes(*self.ends.get(block)?)).ok();
        let decompress = || {
            let frame = self.frames.get(block.checked_sub(1).map_or(Some(0), end)?..end(block)?)?;
            let size = zstd::zstd_safe::get_frame_content_size(frame).ok()??;
            let size = usize::try_from(size).ok().filter(|&size| size <= limit)?;
            zstd::bulk::decompress(frame, size).ok()
        };
        decompress().ok_or(Error::Damaged("a block does not decompress"))
    }
}

/// Block `number`, which `load` makes unless it is the one already held.
pub(super) fn hold<T>(
    held: &mut Option<(usize, T)>,
    number: usize,
    load: impl FnOnce() -> Result<T, Error>,
) -> Result<&T, Error> {
    held.take_if(|(other, _)| *other != number);
    match held {
        Some((_, block)) => Ok(block),
        None => Ok(&held.insert((number, load()?)).1),
    }
}
