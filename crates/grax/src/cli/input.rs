//! Inputs other than those of a build.

use std::path::Path;

use anyhow::{Context, Result};
use grammar_compress::Compressor;
use grammar_core::Grammar;
pub(crate) use grax_input::{Input, bytes_of, is_dash, name};

use crate::cli::progress;

/// Streams the input that was opened from `path` through the default compressor.
pub(crate) fn compress(input: Input, path: &Path) -> Result<Grammar> {
    let bar = progress::bytes("compressing", input.size());
    let (mut pieces, mut compressor) = (input.into_pieces()?, Compressor::new());
    while let piece @ [_, ..] = pieces.fill_buf().with_context(|| name(path))? {
        compressor.push(piece).with_context(|| name(path))?;
        let length = piece.len();
        pieces.consume(length);
        bar.inc(length as u64);
    }
    bar.finish_and_clear();
    progress::spin("pairing", || compressor.finish()).with_context(|| name(path))
}
