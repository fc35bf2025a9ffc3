//! What a file holds, under its compression and its encoding.

use std::fmt;
use std::io::{self, Cursor, Read};
use std::path::Path;

use encoding_rs_io::DecodeReaderBytesBuilder;
use grax_archive::Packing;

use crate::decompress::{ALL, Stream, members};
use crate::error::Error;
use crate::input::Input;

/// More than any accident makes, and an end to a stream that contains itself.
const MAX_LAYERS: usize = 8;

/// A stream without its layers of gzip, zstd, xz and bzip2, and in UTF-8 if it was in UTF-16 with a
/// byte-order mark. Any other bytes pass as they are.
///
/// ```
/// let content = grax_input::Content::new(&b"\xff\xfeh\0i\0"[..])?;
/// assert_eq!(std::io::read_to_string(content)?, "hi");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Content<'a> {
    stream: Stream<'a>,
    closed: Option<String>,
}

enum Cover {
    Packed(Packing),
    Utf16,
    Utf32,
}

impl Cover {
    fn of(head: &[u8]) -> Option<Self> {
        match head {
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Some(Self::Utf32),
            [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => Some(Self::Utf16),
            _ => Packing::of_head(head).map(Self::Packed),
        }
    }
}

impl<'a> Content<'a> {
    /// The bytes that [`Content::is_covered`] needs. None that it looks at is a newline.
    pub const HEAD_BYTES: usize = Packing::HEAD_BYTES;

    /// Whether the stream that starts with `head` is compressed, or has several bytes a letter.
    pub fn is_covered(head: &[u8]) -> bool {
        Cover::of(head).is_some()
    }

    /// Reads the first bytes of each layer.
    pub fn new(stream: impl Read + Send + 'a) -> io::Result<Self> {
        let (mut stream, mut layers): (Stream, _) = (Box::new(stream), 0);
        loop {
            let mut head = Vec::new();
            let count = stream.by_ref().take(Self::HEAD_BYTES as u64).read_to_end(&mut head)?;
            let cover = Cover::of(&head);
            // A terminal would wait for its end of input a second time.
            let rest = stream.take(if count < Self::HEAD_BYTES { 0 } else { u64::MAX });
            stream = Box::new(Cursor::new(head).chain(rest));
            let closed = match cover {
                Some(Cover::Packed(packing)) if ALL.contains(&packing) && layers < MAX_LAYERS => {
                    (stream, layers) = (Box::new(members(stream, packing, None)), layers + 1);
                    continue;
                }
                Some(Cover::Packed(packing)) => Some(format!("{packing} data")),
                Some(Cover::Utf32) => Some("UTF-32 text".into()),
                Some(Cover::Utf16) => {
                    stream =
                        Box::new(DecodeReaderBytesBuilder::new().strip_bom(true).build(stream));
                    None
                }
                None => None,
            };
            return Ok(Self { stream, closed });
        }
    }

    /// What the content is, such as `zip data`, if that is a cover which cannot be taken off.
    pub fn closed(&self) -> Option<&str> {
        self.closed.as_deref()
    }
}

impl Read for Content<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.stream.read(buffer)
    }
}

impl fmt::Debug for Content<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Content").field("closed", &self.closed).finish_non_exhaustive()
    }
}

/// The lines of a list of patterns, without their ends or a byte-order mark. `path` may be `-`.
///
/// The file is read as [`Content`]. Unlike in [`Lines`](crate::Lines), a line may hold any bytes: a CR
/// ends one only before an LF, or in a file that has no LF.
pub fn read_patterns(path: &Path) -> Result<Vec<Vec<u8>>, Error> {
    let (input, mut bytes) = (Input::open(path)?, Vec::new());
    let read = Content::new(input.reader).and_then(|mut content| match content.closed() {
        Some(kind) => Err(io::Error::other(format!("this is {kind}; save the list as UTF-8"))),
        None => content.read_to_end(&mut bytes),
    });
    read.map_err(Error::reading(path))?;
    let text = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
    let end = if text.contains(&b'\n') { b'\n' } else { b'\r' };
    let lines = text.split_inclusive(|&byte| byte == end).map(|line| match line {
        [line @ .., b'\r', b'\n'] | [line @ .., b'\r' | b'\n'] | line => line.to_vec(),
    });
    Ok(lines.collect())
}
