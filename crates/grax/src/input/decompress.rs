//! Recognising gzip, BGZF, zstd and xz by their first bytes, and streaming their content.

use std::io::{self, BufRead, BufReader, Cursor, ErrorKind, Read};
use std::path::Path;

use flate2::bufread::GzDecoder;
use liblzma::bufread::XzDecoder;

type Reader = Box<dyn Read + Send>;
type Buffered = BufReader<Reader>;

/// The longest signature.
const HEAD_BYTES: usize = 6;

#[derive(Clone, Copy)]
enum Codec {
    Gzip,
    Zstd,
    Xz,
}

impl Codec {
    fn of_head(head: &[u8]) -> Option<Self> {
        match head {
            [0x1f, 0x8b, 8, ..] => Some(Self::Gzip),
            // The second is a skippable frame, with which `pzstd` starts.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            b"\xfd7zXZ\0" => Some(Self::Xz),
            _ => None,
        }
    }

    fn of_extension(extension: &str) -> Option<Self> {
        match extension {
            "gz" | "gzip" | "bgz" | "bgzf" => Some(Self::Gzip),
            "zst" | "zstd" => Some(Self::Zstd),
            "xz" => Some(Self::Xz),
            _ => None,
        }
    }

    fn explain(self, error: io::Error, remedy: Option<&str>) -> io::Error {
        let name = match self {
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
            Self::Xz => "xz",
        };
        if is_out_of_memory(&error) {
            let cause = format!("there is not enough memory for the window of this {name} stream");
            return io::Error::new(ErrorKind::OutOfMemory, cause);
        }
        let state = match error.kind() {
            _ if error.raw_os_error().is_some() => return error,
            ErrorKind::UnexpectedEof => "truncated",
            _ => "damaged",
        };
        let mut cause = format!("the {name} stream is {state}: {error}");
        if let Some(remedy) = remedy {
            cause += &format!("; if this is not {name}, {remedy}");
        }
        io::Error::new(error.kind(), cause)
    }
}

fn is_out_of_memory(error: &io::Error) -> bool {
    // liblzma does not give its own error that kind.
    let of_xz = error.get_ref().and_then(|inner| inner.downcast_ref());
    error.kind() == ErrorKind::OutOfMemory || matches!(of_xz, Some(liblzma::stream::Error::Mem))
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// The extension in lower case, or the one before it in a name such as `a.fa.gz`.
pub(crate) fn content_extension(path: &Path) -> String {
    let last = extension(path);
    if Codec::of_extension(&last).is_some() { extension(&path.with_extension("")) } else { last }
}

/// The content of `input`, which is `input` itself unless that starts as a compressed stream does.
///
/// `remedy` is what to do about another kind of file that starts with the same bytes.
pub(super) fn reader(
    mut input: Reader,
    path: &Path,
    remedy: Option<&'static str>,
) -> io::Result<Reader> {
    let mut head = Vec::new();
    let is_short = input.by_ref().take(HEAD_BYTES as u64).read_to_end(&mut head)? < HEAD_BYTES;
    // A download that broke off at once has only its name to show what it should be.
    let by_name = Codec::of_extension(&extension(path)).filter(|_| is_short);
    let codec = Codec::of_head(&head).or(by_name);
    let whole: Reader = match (codec, is_short) {
        (Some(codec), true) => return Err(codec.explain(ErrorKind::UnexpectedEof.into(), remedy)),
        (None, true) => Box::new(Cursor::new(head)),
        (_, false) => Box::new(Cursor::new(head).chain(input)),
    };
    let Some(codec) = codec else { return Ok(whole) };
    let whole = BufReader::with_capacity(128 << 10, whole);
    let decoder: Reader = match codec {
        Codec::Gzip => Box::new(Members { member: Some(GzDecoder::new(whole)), is_empty: true }),
        Codec::Zstd => {
            let mut decoder = zstd::Decoder::with_buffer(whole)?;
            // Repetitive data is often packed with `--long=31`.
            decoder.window_log_max(if usize::BITS < 64 { 30 } else { 31 })?;
            Box::new(decoder)
        }
        Codec::Xz => Box::new(XzDecoder::new_multi_decoder(whole)),
    };
    Ok(Box::new(Explained { codec, decoder, remedy }))
}

struct Explained {
    codec: Codec,
    decoder: Reader,
    /// Dropped at the first content, which shows that the signature was no accident.
    remedy: Option<&'static str>,
}

impl Read for Explained {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.decoder.read(buffer);
        self.remedy.take_if(|_| matches!(read, Ok(1..)));
        read.map_err(|error| self.codec.explain(error, self.remedy))
    }
}

/// All members of a gzip stream. Unlike flate2's own loop, it notices BGZF that was cut between two
/// blocks, and allows the zeros with which tapes and some programs pad a file.
struct Members {
    member: Option<GzDecoder<Buffered>>,
    is_empty: bool,
}

impl Read for Members {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let count = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                self.is_empty &= count == 0;
                return Ok(count);
            }
            let extra = member.header().and_then(|header| header.extra()).unwrap_or_default();
            let awaits_marker = extra.starts_with(b"BC\x02\0") && !self.is_empty;
            let has_more = skip_zeros(member.get_mut())?;
            if awaits_marker && !has_more {
                let cause = "the BGZF end marker is missing; if the file is whole, pipe it \
                    through `gzip -dc`";
                return Err(io::Error::new(ErrorKind::UnexpectedEof, cause));
            }
            let rest = self.member.take().filter(|_| has_more).map(GzDecoder::into_inner);
            *self = Self { member: rest.map(GzDecoder::new), is_empty: true };
        }
        Ok(0)
    }
}

/// Returns whether anything follows the zeros.
fn skip_zeros(input: &mut Buffered) -> io::Result<bool> {
    loop {
        let bytes = input.fill_buf()?;
        match bytes.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!bytes.is_empty()),
            zeros => input.consume(zeros),
        }
    }
}
