//! From input files to an archive.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use clap::ValueEnum;
use grax_archive::{Archive, Builder, Error, Escaped, Format};
use layered_index::{BuildOptions, Index};

use crate::input::{self, Input, is_dash};
use crate::progress;
use crate::report::{count, note};

const FASTA_EXTENSIONS: [&str; 6] = ["fa", "fasta", "fna", "faa", "fas", "ffn"];
const USE_RAW: &str = "--format raw stores the bytes as they are";

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum InputFormat {
    /// Decompress gzip, BGZF, zstd and xz; .fa, .fasta, .fna, .faa, .fas and .ffn are FASTA
    Auto,
    /// As they are
    Raw,
    /// Decompress, and read as FASTA whatever the name
    Fasta,
}

impl InputFormat {
    fn of(self, path: &Path) -> Format {
        let is_named_fasta = FASTA_EXTENSIONS.contains(&input::content_extension(path).as_str());
        match (self, is_named_fasta) {
            (Self::Fasta, _) | (Self::Auto, true) => Format::Fasta,
            (Self::Raw, _) | (Self::Auto, false) => Format::Raw,
        }
    }
}

/// The index that holds the archive of `paths`, and how many bytes they have once decompressed.
pub(super) fn index_files(
    paths: &[PathBuf],
    format: InputFormat,
    options: &BuildOptions,
) -> Result<(Index, u64)> {
    let bar = progress::bytes("compressing", paths.iter().map(|path| size(path)).sum());
    let mut builder = Builder::new();
    for path in paths {
        let mut input = Input::open(path)?.counted(&bar);
        if format != InputFormat::Raw {
            input = input.decompressed(path, Some(USE_RAW))?;
        }
        let added = builder.add_file(input::bytes_of(path), format.of(path), input.into_pieces()?);
        added.map_err(suggest_raw).with_context(|| input::name(path))?;
    }
    bar.finish_and_clear();

    let name = match paths {
        [path] => input::name(path),
        _ => count(paths.len() as u64, "input"),
    };
    let repeated = builder.repeated_names();
    let archive = progress::spin("indexing", || builder.finish(options)).context(name)?;
    warn_of_repeats(&archive, &repeated)?;
    if archive.has_fasta() && names_lost_byte(&options.rank) {
        note(format_args!(
            "grax: warning: --rank sees only the bases of FASTA, in upper case and without line ends"
        ));
    }
    let bytes = archive.files().map(|file| Ok(file?.size)).sum::<Result<u64>>()?;
    Ok((archive.index().clone(), bytes))
}

/// Whether `ranked` singles out a byte that FASTA loses on its way into the text.
fn names_lost_byte(ranked: &[u8]) -> bool {
    let is_all = (0..=u8::MAX).all(|byte| ranked.contains(&byte));
    !is_all && ranked.iter().any(|byte| matches!(byte, b'a'..=b'z' | b'\n' | b'\r'))
}

fn size(path: &Path) -> Option<u64> {
    fs::metadata(path).ok().filter(|file| file.is_file() && !is_dash(path)).map(|file| file.len())
}

fn suggest_raw(error: Error) -> anyhow::Error {
    match error {
        Error::NotFasta(_) | Error::NameTooLong(_) => {
            anyhow!("{error}; {USE_RAW}")
        }
        _ => error.into(),
    }
}

fn warn_of_repeats(archive: &Archive, repeated: &[u64]) -> Result<()> {
    const SHOWN: usize = 5;
    for &number in repeated.iter().take(SHOWN) {
        let Some(record) = archive.record_at(number)? else { continue };
        note(format_args!(
            "grax: warning: duplicate name `{0}`: all its records are kept; \
             ask for one as `{0}#K` or `{0}@FILE`",
            Escaped(&record.name)
        ));
    }
    if let Some(more @ 1..) = repeated.len().checked_sub(SHOWN) {
        note(format_args!("grax: warning: and {}", count(more as u64, "more duplicate name")));
    }
    Ok(())
}
