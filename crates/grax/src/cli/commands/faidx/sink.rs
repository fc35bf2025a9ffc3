//! The FASTA that is written: plain or BGZF, and with its indexes if they are wanted.

use std::io::{self, BufWriter, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::Result;
use noodles_bgzf as bgzf;

use crate::cli::output::{self, Output, Writer};

/// What bgzip puts in a block.
const BLOCK_BYTES: usize = 0xff00;

pub(super) struct Sink {
    out: BufWriter<Encoder>,
    /// The name in the last header.
    name: Vec<u8>,
    fai: Option<BufWriter<Writer>>,
    gzi: Option<Output>,
}

enum Encoder {
    Plain(Writer),
    /// With the offset of each block, in the file and in its content.
    Bgzf {
        out: Box<bgzf::io::Writer<Writer>>,
        pending: Vec<u8>,
        offsets: Vec<[u64; 2]>,
    },
}

impl Sink {
    /// As in samtools, the name decides on BGZF, and a stream gets no index.
    pub(super) fn open(path: &Path, write_index: bool, inputs: &[PathBuf]) -> Result<Self> {
        let output = output::open(path, inputs)?;
        let is_bgzf =
            path.extension().is_some_and(|end| ["gz", "bgz", "bgzf"].iter().any(|e| end == *e));
        let is_indexed = write_index && output.file().is_some();
        let beside = |extension| output::open(&path.with_added_extension(extension), inputs);
        let fai = is_indexed.then(|| beside("fai")).transpose()?;
        let gzi = (is_indexed && is_bgzf).then(|| beside("gzi")).transpose()?;
        let encoder = match output.begin()? {
            out if is_bgzf => {
                let out = Box::new(bgzf::io::Writer::new(out));
                Encoder::Bgzf { out, pending: Vec::new(), offsets: Vec::new() }
            }
            out => Encoder::Plain(out),
        };
        let fai = fai.map(Output::begin).transpose()?.map(BufWriter::new);
        let out = BufWriter::with_capacity(1 << 16, encoder);
        Ok(Self { out, name: Vec::new(), fai, gzi })
    }

    /// Notes the text of the next header.
    pub(super) fn name(&mut self, parts: &[&[u8]]) {
        if self.fai.is_some() {
            let text = parts.iter().copied().flatten().copied();
            let text = text.skip_while(u8::is_ascii_whitespace);
            self.name = text.take_while(|byte| !byte.is_ascii_whitespace()).collect();
        }
    }

    /// Enters the bases that follow that header, at `offset` before compression, into the index.
    pub(super) fn announce(
        &mut self,
        offset: u64,
        length: u64,
        line_length: NonZeroUsize,
    ) -> io::Result<()> {
        let Some(fai) = &mut self.fai else { return Ok(()) };
        let width = length.min(line_length.get() as u64);
        fai.write_all(&self.name)?;
        writeln!(fai, "\t{length}\t{offset}\t{width}\t{}", width.saturating_add(1))
    }

    pub(super) fn commit(self) -> Result<()> {
        let mut writers = Vec::new();
        match self.out.into_inner().map_err(io::IntoInnerError::into_error)? {
            Encoder::Plain(out) => writers.push(out),
            Encoder::Bgzf { mut out, pending, mut offsets } => {
                put_block(&mut out, &pending, &mut offsets)?;
                writers.push(out.finish()?);
                if let Some(mut gzi) = self.gzi.map(Output::begin).transpose()? {
                    let later = offsets.get(1..).unwrap_or_default();
                    let words = [later.len() as u64].into_iter().chain(later.concat());
                    gzi.write_all(&Vec::from_iter(words.flat_map(u64::to_le_bytes)))?;
                    writers.push(gzi);
                }
            }
        }
        let fai = self.fai.map(BufWriter::into_inner).transpose();
        writers.extend(fai.map_err(io::IntoInnerError::into_error)?);
        output::commit(writers)
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

impl Write for Encoder {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Plain(out) => out.write(bytes),
            Self::Bgzf { out, pending, offsets } => {
                let count = bytes.len().min(BLOCK_BYTES - pending.len());
                pending.extend(&bytes[..count]);
                if pending.len() == BLOCK_BYTES {
                    put_block(out, pending, offsets)?;
                    pending.clear();
                }
                Ok(count)
            }
        }
    }

    /// This ends no block, so that the file does not depend on when the regions arrive.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn put_block(
    out: &mut bgzf::io::Writer<Writer>,
    block: &[u8],
    offsets: &mut Vec<[u64; 2]>,
) -> io::Result<()> {
    if !block.is_empty() {
        offsets.push([out.position(), (offsets.len() * BLOCK_BYTES) as u64]);
    }
    out.write_all(block)?;
    out.flush()
}
