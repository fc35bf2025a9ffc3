//! From one file to the bytes that are stored for it, and how they become records.

use std::io::{self, BufRead, Cursor, ErrorKind, Read};

use grax_archive::{Format, Packing, Unread};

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
/// The most content that a trial keeps, so that it need not be decompressed again.
const TRIAL_BYTES: u64 = 32 << 20;

/// A file that is ready for the builder.
pub(crate) struct Source {
    pub(crate) format: Format,
    pub(crate) bytes: Box<dyn BufRead + Send>,
    /// What a file that is stored as it is seems to be, unless that was asked for.
    pub(crate) unread: Option<Unread>,
}

/// Opens a file, or gives `None` and a warning if it is to be left out.
pub(crate) fn open(entry: &Entry, format: InputFormat, job: &Job) -> Result<Option<Source>, Error> {
    let extension = decompress::content_extension(&entry.path);
    let mut input = watched(entry, job)?;
    let (format, unread) = if format == InputFormat::Raw {
        (Format::Raw, None)
    } else if format == InputFormat::Fasta || FASTA_EXTENSIONS.contains(&extension.as_str()) {
        if entry.is_found && is_mac_metadata(&mut input)? {
            job.warn(Warning::Skipped { path: input.path, reason: Skip::MacMetadata });
            return Ok(None);
        }
        input = unpack_all(input)?;
        (Format::Fasta, None)
    } else {
        let is_damaged;
        (input, is_damaged) = unpack_once(input, entry, job)?;
        (Format::Raw, Unread::of(&input.peek(Unread::HEAD_BYTES)?).filter(|_| !is_damaged))
    };
    Ok(Some(Source { format, bytes: input.into_pieces()?, unread }))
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

/// What is under the first layer of compression, and whether that failed and was let off.
fn unpack_once(mut input: Input, entry: &Entry, job: &Job) -> Result<(Input, bool), Error> {
    let Some(packing) = packing_of(&mut input, USUAL, true)? else { return Ok((input, false)) };
    if !entry.is_found {
        return Ok((unpack(input, packing, Some(USE_RAW))?, false));
    }
    // The builder cannot take bytes back, so the whole stream is tried first.
    let again = || Input::open(&entry.path);
    match unpack(input, packing, None).and_then(trial) {
        Ok(Some(content)) => Ok((content, false)),
        Ok(None) => Ok((unpack(again()?, packing, None)?, false)),
        Err(Error::Read { path, cause }) if is_bad_stream(&cause) => {
            job.warn(Warning::NotDecompressed { path, cause: cause.to_string() });
            Ok((again()?, true))
        }
        Err(error) => Err(error),
    }
}

/// Reads `input` to its end, and gives its bytes back unless there are too many.
fn trial(mut input: Input) -> Result<Option<Input>, Error> {
    let mut content = Vec::new();
    let kept = input.reader.by_ref().take(TRIAL_BYTES).read_to_end(&mut content);
    let dropped = kept.and_then(|_| io::copy(&mut input.reader, &mut io::sink()));
    let is_whole = dropped.map_err(Error::reading(&input.path))? == 0;
    Ok(is_whole.then(|| input.through(|_| Cursor::new(content))))
}
