//! From one file to the bytes that are stored for it, and how they become records.

use std::io::{self, BufRead, BufReader, Cursor, ErrorKind, Read};
use std::path::Path;

use grax_archive::{Format, MAX_NAME_BYTES, Origin, Packing, Unread};

use crate::ahead::LEAST_LEAD;
use crate::decompress::{self, ALL, USUAL, is_bad_stream, packing_of, unpack};
use crate::error::{Error, USE_RAW};
use crate::input::Input;
use crate::job::Job;
use crate::live::{self, Lenient};
use crate::name::{bytes_of, path_of};
use crate::options::{InputFormat, Options};
use crate::walk::Entry;
use crate::warning::{Skip, Warning};

/// The first bytes of an archive.
const SIGNATURE: &[u8] = b"\x89GRAX\r\n\x1a";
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

/// Opens the inputs of one build.
#[derive(Clone)]
pub(crate) struct Opener {
    format: InputFormat,
    is_exact: bool,
    skips_unreadable: bool,
    pub(crate) job: Job,
    /// The most bytes that wait for their turn. A stream that must be tried first is decompressed
    /// only once if its content fits.
    pub(crate) lead: usize,
}

impl Opener {
    pub(crate) fn new(options: &Options, job: &Job) -> Self {
        let Options { format, exact: is_exact, skip_unreadable: skips_unreadable, .. } = *options;
        let lead = (options.memory() / 64).clamp(LEAST_LEAD as u64, 256 << 20) as usize;
        Self { format, is_exact, skips_unreadable, job: job.clone(), lead }
    }

    /// Opens a file, and gives its bytes unless it is to be left out.
    pub(crate) fn open(&self, entry: &Entry) -> Result<(Source, Option<Input>), Error> {
        let mut source = Source { format: None, unread: None, warning: None, origin: entry.origin };
        let input = match self.content(entry, &mut source) {
            Err(Error::Read { path, cause }) if cause.raw_os_error().is_some() => {
                live::pass_over(&path, cause, entry.is_found, self.skips_unreadable, &self.job)?;
                None
            }
            Err(Error::Read { path, .. }) if self.job.has_lost(&path) => None,
            input => input?,
        };
        source.format.take_if(|_| input.is_none());
        source.origin.decompressions = input.as_ref().map_or(0, |input| input.decompressions);
        let (path, job) = (entry.path.clone(), self.job.clone());
        let skips_unreadable = self.skips_unreadable && entry.is_found;
        let lenient = |reader| Lenient { reader: Some(reader), path, skips_unreadable, job };
        Ok((source, input.map(|input| input.through(lenient))))
    }

    fn content(&self, entry: &Entry, source: &mut Source) -> Result<Option<Input>, Error> {
        let mut input = live::open(entry, &self.job)?.through(|reader| self.job.watch(reader));
        let is_fasta =
            |path: &Path| FASTA_EXTENSIONS.contains(&&*decompress::content_extension(path));
        let is_fasta = match self.format {
            InputFormat::Auto => is_fasta(&entry.path) || is_fasta(&path_of(&entry.name)),
            format => format == InputFormat::Fasta,
        };
        source.format = Some(Format::Raw);
        if entry.state.is_some() && input.peek(SIGNATURE.len())? == SIGNATURE && !entry.is_found {
            source.warning = Some(Warning::ArchiveAsInput(entry.path.clone()));
        } else if self.is_exact || self.format == InputFormat::Raw {
            if is_fasta && is_sure_fasta(&mut input, entry, &self.job)? {
                source.format = Some(Format::Fasta);
            }
        } else if !is_fasta {
            (input, source.warning) = unpack_once(input, entry, self.lead, &self.job)?;
            let head = input.peek(Unread::HEAD_BYTES)?;
            source.unread = Unread::of(&head).filter(|_| source.warning.is_none());
        } else if entry.is_found && is_mac_metadata(&mut input)? {
            source.warning = Some(Warning::Skipped { path: input.path, reason: Skip::MacMetadata });
            return Ok(None);
        } else {
            (input, source.format) = (unpack_all(input)?, Some(Format::Fasta));
        }
        Ok(Some(input))
    }
}

/// Whether the builder, which cannot take bytes back, will not refuse this as FASTA.
///
/// After the first header, only too long a name is refused. Only a file can be searched for one.
fn is_sure_fasta(input: &mut Input, entry: &Entry, job: &Job) -> Result<bool, Error> {
    let head = input.peek(5)?;
    if !matches!(head.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&head), [b'>', 1..=u8::MAX, ..])
    {
        return Ok(false);
    } else if entry.state.is_none() {
        return Ok(true);
    }
    let mut reader = BufReader::with_capacity(1 << 16, live::open(entry, job)?.reader);
    let (mut header, most) = (Vec::new(), MAX_NAME_BYTES as u64 + 1);
    let mut search = || {
        while reader.skip_until(b'>')? > 0 {
            header.clear();
            let is_long = reader.by_ref().take(most).read_until(b'\n', &mut header)? as u64 == most;
            // Where lines end in CR alone, other headers may start within this one.
            if is_long && (header.contains(&b'>') || !header.trim_ascii_start().contains(&b' ')) {
                return Ok(false);
            }
        }
        Ok(true)
    };
    search().map_err(Error::reading(&entry.path))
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
    let again = || live::open(entry, job);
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
