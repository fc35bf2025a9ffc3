//! From one file to the bytes that are stored for it, and how they become records.

use std::io::{self, Cursor, ErrorKind, Read};

use grax_archive::{Format, Origin, Packing, Unread};

use crate::decompress::{self, ALL, USUAL, is_bad_stream, packing_of, unpack};
use crate::error::{Error, USE_RAW};
use crate::input::Input;
use crate::job::Job;
use crate::name::bytes_of;
use crate::options::InputFormat;
use crate::walk::Entry;
use crate::warning::{Skip, Warning};

/// Adding one would move the positions in archives.
const FASTA_EXTENSIONS: [&str; 6] = ["fa", "fasta", "fna", "faa", "fas", "ffn"];
/// More than any accident makes, and an end to a stream that contains itself.
const MAX_LAYERS: usize = 8;

/// What has been found out about a file.
pub(crate) struct Source {
    /// `None` if it is to be left out.
    pub(crate) format: Option<Format>,
    /// What a file that is stored as it is seems to be, unless that was asked for.
    pub(crate) unread: Option<Unread>,
    pub(crate) warning: Option<Warning>,
    pub(crate) origin: Origin,
}

/// Opens a file, and gives its bytes unless it is to be left out.
///
/// A stream that must be tried first is decompressed only once if its content fits `trial_bytes`.
pub(crate) fn open(
    entry: &Entry,
    format: InputFormat,
    trial_bytes: usize,
    job: &Job,
) -> Result<(Source, Option<Input>), Error> {
    let extension = decompress::content_extension(&entry.path);
    let mut input = watched(entry, job)?;
    let mut origin = Origin::default();
    origin.mode = entry.mode;
    let mut source = Source { format: Some(Format::Raw), unread: None, warning: None, origin };
    if format == InputFormat::Raw {
        return Ok((source, Some(input)));
    } else if format == InputFormat::Fasta || FASTA_EXTENSIONS.contains(&extension.as_str()) {
        if entry.is_found && is_mac_metadata(&mut input)? {
            let warning = Some(Warning::Skipped { path: input.path, reason: Skip::MacMetadata });
            return Ok((Source { format: None, warning, ..source }, None));
        }
        (input, source.format) = (unpack_all(input)?, Some(Format::Fasta));
    } else {
        (input, source.warning) = unpack_once(input, entry, trial_bytes, job)?;
        let head = input.peek(Unread::HEAD_BYTES)?;
        source.unread = Unread::of(&head).filter(|_| source.warning.is_none());
    }
    source.origin.decompressions = input.decompressions;
    Ok((source, Some(input)))
}

fn watched(entry: &Entry, job: &Job) -> Result<Input, Error> {
    Ok(Input::open(&entry.path)?.through(|reader| job.watch(reader)))
}

/// Whether this is one of the files that macOS leaves on foreign disks and in its zips.
fn is_mac_metadata(input: &mut Input) -> Result<bool, Error> {
    let name = bytes_of(input.path.file_name().unwrap_or_default());
    Ok((name.starts_with(b"._") || name == b".DS_Store") && input.peek(1)? == [0])
}

/// What is under all layers of compression.
fn unpack_all(mut input: Input) -> Result<Input, Error> {
    for layer in 0..MAX_LAYERS {
        let Some(packing) = packing_of(&mut input, ALL, layer == 0)? else { break };
        input = unpack(input, packing, Some(USE_RAW))?;
    }
    match Packing::of_head(&input.peek(Packing::HEAD_BYTES)?) {
        None => Ok(input),
        Some(packing) => {
            let cause = format!("this is {packing} data, not FASTA; unpack it first");
            let cause = io::Error::new(ErrorKind::InvalidData, cause);
            Err(Error::Read { path: input.path, cause })
        }
    }
}

/// What is under the first layer of compression, with a warning if that failed and was let off.
fn unpack_once(
    mut input: Input,
    entry: &Entry,
    trial_bytes: usize,
    job: &Job,
) -> Result<(Input, Option<Warning>), Error> {
    let Some(packing) = packing_of(&mut input, USUAL, true)? else { return Ok((input, None)) };
    if !entry.is_found {
        return Ok((unpack(input, packing, Some(USE_RAW))?, None));
    }
    // The builder cannot take bytes back, so the whole stream is tried first.
    let again = || Input::open(&entry.path);
    match unpack(input, packing, None).and_then(|input| trial(input, packing, trial_bytes, job)) {
        Ok(Some(content)) => Ok((content, None)),
        Ok(None) => Ok((unpack(again()?, packing, None)?, None)),
        Err(Error::Read { path, cause }) if is_bad_stream(&cause) => {
            Ok((again()?, Some(Warning::NotDecompressed { path, cause: cause.to_string() })))
        }
        Err(error) => Err(error),
    }
}

/// Reads `input` to its end, and gives its bytes back unless there are more than `most`.
fn trial(
    mut input: Input,
    packing: Packing,
    most: usize,
    job: &Job,
) -> Result<Option<Input>, Error> {
    let mut content = Vec::new();
    let kept = input.reader.by_ref().take(most as u64).read_to_end(&mut content);
    if kept.map_err(Error::reading(&input.path))? < most {
        return Ok(Some(input.through(|_| Cursor::new(content))));
    }
    drop(content);
    // The window of zstd or xz may have gigabytes, so threads take turns at filling one.
    let _turn = (packing != Packing::Gzip).then(|| job.take_turn());
    let Input { mut reader, path, .. } = input;
    io::copy(&mut reader, &mut io::sink()).map(|_| None).map_err(Error::reading(&path))
}
