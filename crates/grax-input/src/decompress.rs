//! Streaming the content of gzip, BGZF, zstd, xz and bzip2, and naming what is wrong with a stream.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};
use std::path::Path;

use bzip2::bufread::BzDecoder;
use flate2::bufread::GzDecoder;
use grax_archive::Packing;
use liblzma::bufread::XzDecoder;

use crate::error::Error;
use crate::input::Input;

pub(crate) type Stream<'a> = Box<dyn Read + Send + 'a>;
type Buffered<'a> = BufReader<Stream<'a>>;

/// The formats that are decompressed unasked. Adding one would move the positions in archives.
pub(crate) const USUAL: &[Packing] = &[Packing::Gzip, Packing::Zstd, Packing::Xz];
/// All formats that can be decompressed.
pub(crate) const ALL: &[Packing] = &[Packing::Gzip, Packing::Zstd, Packing::Xz, Packing::Bzip2];

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// The extension in lower case, or the one before it in a name such as `a.fa.gz`.
pub(crate) fn content_extension(path: &Path) -> String {
    let last = extension(path);
    match Packing::of_extension(last.as_bytes()).is_some_and(|packing| USUAL.contains(&packing)) {
        true => extension(&path.with_extension("")),
        false => last,
    }
}

/// The format among `known` that `input` is in. With `by_name`, a name can tell that too.
pub(crate) fn packing_of(
    input: &mut Input,
    known: &[Packing],
    by_name: bool,
) -> Result<Option<Packing>, Error> {
    let head = input.peek(Packing::HEAD_BYTES)?;
    // A download that broke off at once has only its name to show what it should be.
    let named = Packing::of_extension(extension(&input.path).as_bytes());
    let named = named.filter(|_| by_name && head.len() < Packing::HEAD_BYTES);
    Ok(Packing::of_head(&head).or(named).filter(|packing| known.contains(packing)))
}

/// The content of `input`. `remedy` is for another kind of file that starts with the same bytes.
pub(crate) fn unpack(
    mut input: Input,
    packing: Packing,
    remedy: Option<&'static str>,
) -> Result<Input, Error> {
    if input.peek(Packing::HEAD_BYTES)?.len() < Packing::HEAD_BYTES {
        let cause = explain(packing, ErrorKind::UnexpectedEof.into(), remedy);
        return Err(Error::Read { path: input.path, cause });
    }
    input.size = None;
    input.decompressions += 1;
    Ok(input.through(|reader| members(reader, packing, remedy)))
}

/// The content of a stream that is known to be in this format.
pub(crate) fn members<'a>(
    stream: Stream<'a>,
    packing: Packing,
    remedy: Option<&'static str>,
) -> impl Read + Send + 'a {
    let state = State::Between(BufReader::with_capacity(128 << 10, stream));
    Members { packing, state, is_empty: true, remedy }
}

/// Whether `error` is the fault of a stream's bytes, and not of the machine.
pub(crate) fn is_bad_stream(error: &io::Error) -> bool {
    error.get_ref().is_some_and(|inner| inner.is::<BadStream>())
}

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct BadStream(String);

fn explain(packing: Packing, error: io::Error, remedy: Option<&str>) -> io::Error {
    if error.raw_os_error().is_some() || is_bad_stream(&error) {
        return error;
    } else if is_out_of_memory(&error) {
        let cause = format!("there is not enough memory for the window of this {packing} stream");
        return io::Error::new(ErrorKind::OutOfMemory, cause);
    }
    let state = if error.kind() == ErrorKind::UnexpectedEof { "truncated" } else { "damaged" };
    let mut cause = format!("the {packing} stream is {state}: {error}");
    if let Some(remedy) = remedy {
        cause += &format!("; if this is not {packing}, {remedy}");
    }
    io::Error::new(error.kind(), BadStream(cause))
}

fn is_out_of_memory(error: &io::Error) -> bool {
    // liblzma does not give its own error that kind.
    let of_xz = error.get_ref().and_then(|inner| inner.downcast_ref());
    error.kind() == ErrorKind::OutOfMemory || matches!(of_xz, Some(liblzma::stream::Error::Mem))
}

/// A decoder that stops at the end of one member or frame.
trait Member<'a>: Read + Send {
    fn into_rest(self: Box<Self>) -> Buffered<'a>;

    fn is_bgzf(&self) -> bool {
        false
    }
}

impl<'a> Member<'a> for GzDecoder<Buffered<'a>> {
    fn into_rest(self: Box<Self>) -> Buffered<'a> {
        self.into_inner()
    }

    fn is_bgzf(&self) -> bool {
        let extra = self.header().and_then(|header| header.extra());
        extra.is_some_and(|extra| extra.starts_with(b"BC\x02\0"))
    }
}

impl<'a> Member<'a> for zstd::Decoder<'static, Buffered<'a>> {
    fn into_rest(self: Box<Self>) -> Buffered<'a> {
        self.finish()
    }
}

impl<'a> Member<'a> for XzDecoder<Buffered<'a>> {
    fn into_rest(self: Box<Self>) -> Buffered<'a> {
        self.into_inner()
    }
}

impl<'a> Member<'a> for BzDecoder<Buffered<'a>> {
    fn into_rest(self: Box<Self>) -> Buffered<'a> {
        self.into_inner()
    }
}

/// All members of a stream. Unlike the decoders' own loops, it notices BGZF that was cut between two
/// blocks, allows the zeros with which tapes pad a file, and tells other bytes from damage.
struct Members<'a> {
    packing: Packing,
    state: State<'a>,
    /// Whether the current member has given nothing yet.
    is_empty: bool,
    /// Dropped at the first content, which shows that the signature was no accident.
    remedy: Option<&'static str>,
}

enum State<'a> {
    Between(Buffered<'a>),
    Within(Box<dyn Member<'a> + 'a>),
    Done,
}

impl<'a> Members<'a> {
    fn read_content(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            if let State::Within(member) = &mut self.state {
                let count = member.read(buffer)?;
                if count > 0 || buffer.is_empty() {
                    self.is_empty &= count == 0;
                    return Ok(count);
                }
            }
            self.state = match std::mem::replace(&mut self.state, State::Done) {
                State::Between(input) => State::Within(self.start_member(input)?),
                State::Within(member) => self.end_member(member)?,
                State::Done => return Ok(0),
            };
        }
    }

    fn start_member(&mut self, input: Buffered<'a>) -> io::Result<Box<dyn Member<'a> + 'a>> {
        self.is_empty = true;
        Ok(match self.packing {
            Packing::Gzip => Box::new(GzDecoder::new(input)),
            Packing::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(input)?.single_frame();
                // Repetitive data is often packed with `--long=31`.
                decoder.window_log_max(if usize::BITS < 64 { 30 } else { 31 })?;
                Box::new(decoder)
            }
            Packing::Xz => Box::new(XzDecoder::new(input)),
            Packing::Bzip2 => Box::new(BzDecoder::new(input)),
            _ => return Err(ErrorKind::Unsupported.into()),
        })
    }

    fn end_member(&self, member: Box<dyn Member<'a> + 'a>) -> io::Result<State<'a>> {
        let (packing, awaits_marker) = (self.packing, member.is_bgzf() && !self.is_empty);
        let mut rest = member.into_rest();
        let zeros = if packing == Packing::Zstd { 0 } else { skip_zeros(&mut rest)? };
        match rest.fill_buf()? {
            next @ [_, ..] if packing.may_start(next) => Ok(State::Between(rest)),
            [] if awaits_marker => {
                let cause = "the BGZF end marker is missing; if the file is whole, pipe it \
                    through `gzip -dc`";
                Err(io::Error::new(ErrorKind::UnexpectedEof, cause))
            }
            [] => Ok(State::Done),
            _ if awaits_marker => Err(io::Error::other("no BGZF block follows the last one")),
            _ => {
                let others = match zeros + io::copy(&mut rest, &mut io::sink())? {
                    1 => "1 other byte follows".into(),
                    count => format!("{count} other bytes follow"),
                };
                let cause = format!(
                    "the {packing} stream is whole, but {others} it; if nothing is needed from \
                     there, pipe the file through `{packing} -dc`"
                );
                Err(io::Error::new(ErrorKind::InvalidData, BadStream(cause)))
            }
        }
    }
}

impl Read for Members<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.read_content(buffer);
        self.remedy.take_if(|_| matches!(read, Ok(1..)));
        read.map_err(|error| explain(self.packing, error, self.remedy))
    }
}

/// Returns how many there were.
fn skip_zeros(input: &mut Buffered) -> io::Result<u64> {
    let mut total = 0;
    loop {
        let zeros = input.fill_buf()?.iter().take_while(|&&byte| byte == 0).count();
        if zeros == 0 {
            return Ok(total);
        }
        input.consume(zeros);
        total += zeros as u64;
    }
}
