//! The baselines that are made from the text: the array, seekable zstd and BGZF.

use std::io::{Cursor, Read, Write};

use anyhow::{Context, Result};
use noodles_bgzf as bgzf;
use zeekstd::{Decoder, EncodeOptions, FrameSizePolicy};

use super::{Access, Cost, RankSelect};

/// The bytes of text in a BGZF block, as `bgzip` cuts them.
pub(crate) const BGZF_BLOCK: usize = 0xff00;
/// The default of `bgzip`.
pub(crate) const BGZF_LEVEL: u8 = 6;

pub(crate) struct Array(pub(crate) Vec<u8>);

impl Access for Array {
    fn bytes(&self) -> u64 {
        self.0.len() as u64
    }

    fn access(&mut self, position: u64) -> Result<u8> {
        Ok(self.0[position as usize])
    }

    fn extract(&mut self, start: u64, buffer: &mut [u8]) -> Result<()> {
        buffer.copy_from_slice(&self.0[start as usize..][..buffer.len()]);
        Ok(())
    }

    fn cost(&self, _: u64) -> Option<Cost> {
        Some(Cost { steps: 1, words: 1 })
    }
}

/// A seekable zstd file in memory. A read decodes its frame only as far as it must.
pub(crate) struct Zstd {
    decoder: Decoder<'static, Cursor<Vec<u8>>>,
    bytes: u64,
}

impl Zstd {
    pub(crate) fn new(text: &[u8], frame: u32, level: i32) -> Result<Self> {
        let mut file = Vec::new();
        let mut encoder = EncodeOptions::new()
            .frame_size_policy(FrameSizePolicy::Uncompressed(frame))
            .compression_level(level)
            .into_encoder(&mut file)?;
        encoder.write_all(text)?;
        encoder.finish()?;
        Ok(Self { bytes: file.len() as u64, decoder: Decoder::new(Cursor::new(file))? })
    }
}

impl Access for Zstd {
    fn bytes(&self) -> u64 {
        self.bytes
    }

    fn access(&mut self, position: u64) -> Result<u8> {
        one_byte(self, position)
    }

    fn extract(&mut self, start: u64, buffer: &mut [u8]) -> Result<()> {
        self.decoder.set_offset(start)?;
        self.decoder.set_offset_limit(start + buffer.len() as u64)?;
        Ok(self.decoder.read_exact(buffer)?)
    }

    fn cost(&self, _: u64) -> Option<Cost> {
        None
    }
}

/// A BGZF file in memory, with its `.gzi` index.
pub(crate) struct Bgzf {
    reader: bgzf::io::Reader<Cursor<Vec<u8>>>,
    index: bgzf::gzi::Index,
}

impl Bgzf {
    pub(crate) fn new(text: &[u8]) -> Result<Self> {
        let builder = bgzf::io::writer::Builder::default();
        let mut writer =
            builder.set_compression_level(BGZF_LEVEL.try_into()?).build_from_writer(Vec::new());
        let mut starts = Vec::new();
        for (number, block) in text.chunks(BGZF_BLOCK).enumerate() {
            if number > 0 {
                starts.push((writer.position(), (number * BGZF_BLOCK) as u64));
            }
            writer.write_all(block)?;
            writer.flush()?;
        }
        let reader = bgzf::io::Reader::new(Cursor::new(writer.finish()?));
        Ok(Self { reader, index: starts.into() })
    }
}

impl Access for Bgzf {
    fn bytes(&self) -> u64 {
        (self.reader.get_ref().get_ref().len() + size_of_val(self.index.as_ref())) as u64
    }

    fn access(&mut self, position: u64) -> Result<u8> {
        one_byte(self, position)
    }

    fn extract(&mut self, start: u64, buffer: &mut [u8]) -> Result<()> {
        self.reader.seek_by_uncompressed_position(&self.index, start)?;
        Ok(self.reader.read_exact(buffer)?)
    }

    fn cost(&self, _: u64) -> Option<Cost> {
        None
    }
}

fn one_byte(structure: &mut impl Access, position: u64) -> Result<u8> {
    let mut byte = [0];
    structure.extract(position, &mut byte)?;
    Ok(byte[0])
}

/// Rank and select for any of these: a count before each block, and a scan within the block.
pub(crate) struct Sampled<S> {
    structure: S,
    length: u64,
    letter: u8,
    counts: Vec<u64>,
    /// Room for one block.
    buffer: Vec<u8>,
}

impl<S: Access> Sampled<S> {
    pub(crate) fn new(structure: S, text: &[u8], letter: u8, block: usize) -> Self {
        let mut counts = vec![0];
        for bytes in text.chunks(block) {
            counts.push(counts[counts.len() - 1] + count(bytes, letter));
        }
        Self { structure, length: text.len() as u64, letter, counts, buffer: vec![0; block] }
    }
}

impl<S: Access> RankSelect for Sampled<S> {
    fn bytes(&self) -> u64 {
        self.structure.bytes() + size_of_val(&self.counts[..]) as u64
    }

    fn rank(&mut self, position: u64) -> Result<u64> {
        let each = self.buffer.len() as u64;
        let (block, offset) = (position / each, position % each);
        let bytes = &mut self.buffer[..offset as usize];
        self.structure.extract(position - offset, bytes)?;
        Ok(self.counts[block as usize] + count(bytes, self.letter))
    }

    fn select(&mut self, number: u64) -> Result<u64> {
        let block = self.counts.partition_point(|&before| before <= number) - 1;
        let each = self.buffer.len() as u64;
        let start = block as u64 * each;
        let bytes = &mut self.buffer[..each.min(self.length - start) as usize];
        self.structure.extract(start, bytes)?;
        let (mut left, mut at) = (number - self.counts[block], start);
        for piece in bytes.chunks(PIECE) {
            let here = count(piece, self.letter);
            if left < here {
                let mut hits = (at..).zip(piece).filter(|&(_, &byte)| byte == self.letter);
                return hits.nth(left as usize).map(|(at, _)| at).context("a miscounted piece");
            }
            (left, at) = (left - here, at + PIECE as u64);
        }
        anyhow::bail!("a block has fewer letters than its count")
    }
}

/// So few bytes can be counted in one byte, which the compiler turns into vector code.
const PIECE: usize = 64;

fn count(bytes: &[u8], letter: u8) -> u64 {
    let in_piece = |piece: &[u8]| piece.iter().map(|&byte| u8::from(byte == letter)).sum::<u8>();
    bytes.chunks(PIECE).map(|piece| u64::from(in_piece(piece))).sum()
}
