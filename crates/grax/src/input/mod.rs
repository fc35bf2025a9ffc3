//! Files and standard input as sources of bytes.

mod ahead;
mod decompress;
mod walk;

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use grammar_compress::Compressor;
use grammar_core::Grammar;
use grax_archive::Escaped;
use indicatif::ProgressBar;

use self::ahead::ReadAhead;
pub(crate) use self::decompress::content_extension;
pub(crate) use self::walk::files_under;
use crate::progress;

/// A file up to this size is read in one go, as a thread would cost more than it saves.
const SMALL_FILE: u64 = 256 << 10;

/// Whether `path` is `-`, which stands for standard input or output.
pub(crate) fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What messages call the input at `path`.
pub(crate) fn name(path: &Path) -> String {
    if is_dash(path) { "standard input".into() } else { Escaped(bytes_of(path)).to_string() }
}

/// A path or an argument as a name in an archive.
pub(crate) fn bytes_of(name: &(impl AsRef<OsStr> + ?Sized)) -> &[u8] {
    name.as_ref().as_encoded_bytes()
}

/// An open input.
pub(crate) struct Input {
    name: String,
    size: Option<u64>,
    reader: Box<dyn Read + Send>,
}

impl Input {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let name = name(path);
        if is_dash(path) {
            return Ok(Self { name, size: None, reader: Box::new(io::stdin()) });
        }
        let file = File::open(path).with_context(|| name.clone())?;
        let metadata = file.metadata().with_context(|| name.clone())?;
        ensure!(!metadata.is_dir(), "{name}: this is a folder, not a file");
        let size = metadata.is_file().then_some(metadata.len());
        Ok(Self { name, size, reader: Box::new(file) })
    }

    pub(crate) fn read_all(mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.reader.read_to_end(&mut bytes).context(self.name)?;
        Ok(bytes)
    }

    /// Advances `bar` by the bytes that are read.
    pub(crate) fn counted(self, bar: &ProgressBar) -> Self {
        Self { reader: Box::new(bar.wrap_read(self.reader)), ..self }
    }

    /// Decompresses the input if it is gzip, BGZF, zstd or xz. `remedy` is for a file that only
    /// starts as one of them does.
    pub(crate) fn decompressed(self, path: &Path, remedy: Option<&'static str>) -> Result<Self> {
        let reader =
            decompress::reader(self.reader, path, remedy).with_context(|| self.name.clone())?;
        Ok(Self { reader, ..self })
    }

    pub(crate) fn into_reader(self) -> Box<dyn Read + Send> {
        self.reader
    }

    /// The bytes in large pieces, of which a second thread reads the next.
    pub(crate) fn into_pieces(self) -> Result<Box<dyn BufRead>> {
        Ok(match self.size {
            Some(..=SMALL_FILE) => {
                Box::new(BufReader::with_capacity(SMALL_FILE as usize, self.reader))
            }
            _ => Box::new(ReadAhead::start(self.reader).context(self.name)?),
        })
    }

    /// Streams the input through the default compressor.
    pub(crate) fn compress(self) -> Result<Grammar> {
        let name = self.name.clone();
        let bar = progress::bytes("compressing", self.size);
        let (mut pieces, mut compressor) = (self.counted(&bar).into_pieces()?, Compressor::new());
        while let piece @ [_, ..] = pieces.fill_buf().with_context(|| name.clone())? {
            compressor.push(piece).with_context(|| name.clone())?;
            let length = piece.len();
            pieces.consume(length);
        }
        bar.finish_and_clear();
        progress::spin("pairing", || compressor.finish()).context(name)
    }
}
