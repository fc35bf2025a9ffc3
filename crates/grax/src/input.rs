//! Files and standard input as sources of bytes.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::mpsc;
use std::thread;

use anyhow::{Context, Result, ensure};
use grammar_compress::Compressor;
use grammar_core::Grammar;
use xxhash_rust::xxh3::Xxh3Default;

use crate::progress;

/// Large enough to keep the compressor's threads busy, and small enough to stay in cache.
const PIECE_BYTES: usize = 4 << 20;

/// Whether `path` is `-`, which stands for standard input or output.
pub(crate) fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What messages call the input at `path`.
pub(crate) fn name(path: &Path) -> String {
    if is_dash(path) { "standard input".into() } else { path.display().to_string() }
}

/// An open input.
pub(crate) struct Input {
    name: String,
    size: Option<u64>,
    reader: Box<dyn Read + Send>,
}

/// The grammar of an input, and the XXH3-64 of its bytes.
pub(crate) struct Compressed {
    pub(crate) grammar: Grammar,
    pub(crate) checksum: u64,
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

    /// Streams the input through the default compressor.
    pub(crate) fn compress(self) -> Result<Compressed> {
        let name = self.name.clone();
        let bar = progress::bytes("compressing", self.size);
        let mut compressor = Compressor::new();
        let checksum = read_ahead(self.reader, |piece| {
            bar.inc(piece.len() as u64);
            Ok(compressor.push(piece)?)
        });
        let checksum = checksum.with_context(|| name.clone())?;
        drop(bar);
        let grammar = progress::spin("pairing", || compressor.finish()).context(name)?;
        Ok(Compressed { grammar, checksum })
    }
}

/// Hands each piece to `consume` while a second thread reads and hashes the next. Returns the hash.
fn read_ahead(
    mut reader: Box<dyn Read + Send>,
    mut consume: impl FnMut(&[u8]) -> Result<()>,
) -> Result<u64> {
    let (send_full, full) = mpsc::channel();
    let (send_empty, empty) = mpsc::channel::<Vec<u8>>();
    for _ in 0..2 {
        send_empty.send(Vec::with_capacity(PIECE_BYTES))?;
    }
    // The thread is not scoped, so that an error here need not wait for a stalled pipe.
    let thread = thread::Builder::new().spawn(move || {
        let mut hasher = Xxh3Default::new();
        for mut piece in empty {
            piece.clear();
            let length = reader.by_ref().take(PIECE_BYTES as u64).read_to_end(&mut piece)?;
            hasher.update(&piece);
            if send_full.send(piece).is_err() || length < PIECE_BYTES {
                break;
            }
        }
        io::Result::Ok(hasher.digest())
    })?;
    for piece in full {
        consume(&piece)?;
        // This fails once the reader has reached the end, and needs no more buffers.
        let _ = send_empty.send(piece);
    }
    Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?)
}
