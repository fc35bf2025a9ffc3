//! The lines of a small text file, however an editor or a spreadsheet saved it.

use std::fmt;
use std::io::{self, BufRead, BufReader, Cursor, ErrorKind, Read};
use std::path::{Path, PathBuf};

use encoding_rs::Encoding;
use grax_write::is_dash;

use crate::decompress::{ALL, packing_of, unpack};
use crate::error::Error;
use crate::input::{Input, Reader};
use crate::name::name;

const READ_BYTES: usize = 1 << 16;
/// Far above any real line, so that a file of another kind is refused and not stored.
const MAX_LINE_BYTES: usize = 16 << 20;

/// Reads a list line by line. A line ends in LF, CR or both.
pub struct Lines {
    path: PathBuf,
    reader: BufReader<Reader>,
    line: Vec<u8>,
    number: u64,
    /// Whether the last line ended in CR, so that an LF now belongs to it.
    after_cr: bool,
    is_stream: bool,
}

impl Lines {
    /// Opens a file in UTF-8, or in UTF-16 with a byte-order mark. Unless `-`, it may be compressed.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let mut input = Input::open(path)?;
        // Telling a compressed stream takes six bytes, which a short question may not have.
        if !is_dash(path)
            && let Some(packing) = packing_of(&mut input, ALL, true)?
        {
            input = unpack(input, packing, None)?;
        }
        let mut reader = BufReader::with_capacity(READ_BYTES, input.reader);
        if let [0xff | 0xfe, ..] = reader.fill_buf().map_err(Error::reading(path))? {
            let text = read_utf16(reader).map_err(Error::reading(path))?;
            reader = BufReader::with_capacity(READ_BYTES, Box::new(Cursor::new(text)));
        }
        let is_stream = is_dash(path) || !path.is_file();
        Ok(Self {
            path: path.into(),
            reader,
            line: Vec::new(),
            number: 0,
            after_cr: false,
            is_stream,
        })
    }

    /// Whether a read may wait for whoever writes the lines, as it may unless they are in a file.
    pub fn is_stream(&self) -> bool {
        self.is_stream
    }

    /// Moves to the next line, if there is one.
    ///
    /// `before_waiting` is called ahead of each read, so that answers to earlier lines can go out.
    pub fn advance(
        &mut self,
        mut before_waiting: impl FnMut() -> io::Result<()>,
    ) -> Result<bool, Error> {
        self.line.clear();
        self.number += 1;
        loop {
            if self.reader.buffer().is_empty() {
                before_waiting().map_err(Error::Write)?;
            }
            let bytes = self.reader.fill_buf().map_err(Error::reading(&self.path))?;
            if bytes.is_empty() {
                return Ok(!self.line.is_empty());
            } else if std::mem::take(&mut self.after_cr) && bytes[0] == b'\n' {
                self.reader.consume(1);
                continue;
            }
            let end = memchr::memchr2(b'\n', b'\r', bytes);
            self.line.extend_from_slice(&bytes[..end.unwrap_or(bytes.len())]);
            self.after_cr = end.is_some_and(|end| bytes[end] == b'\r');
            let taken = end.map_or(bytes.len(), |end| end + 1);
            self.reader.consume(taken);
            if self.line.len() > MAX_LINE_BYTES {
                return Err(self.refuse(ErrorKind::InvalidData, "longer than 16 MiB"));
            } else if self.line.contains(&0) {
                return Err(self.refuse(ErrorKind::InvalidData, ZERO_BYTE));
            } else if end.is_some() {
                return Ok(true);
            }
        }
    }

    /// The line, without its end, a byte-order mark, or the Ctrl-Z with which DOS ends a file.
    pub fn line(&self) -> &[u8] {
        let line = self.line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&self.line);
        line.strip_suffix(b"\x1a").unwrap_or(line)
    }

    /// What messages call the line.
    pub fn place(&self) -> String {
        format!("{}: line {}", name(&self.path), self.number)
    }

    pub(crate) fn refuse(&self, kind: ErrorKind, cause: &str) -> Error {
        let cause = io::Error::new(kind, cause);
        Error::Line { path: self.path.clone(), line: self.number, cause }
    }
}

impl fmt::Debug for Lines {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lines").field("place", &self.place()).finish_non_exhaustive()
    }
}

const ZERO_BYTE: &str = "a zero byte, as in binary data, UTF-16 or the output of `find -print0`; \
    save the file as lines of UTF-8";

fn read_utf16(mut reader: impl Read) -> io::Result<String> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes)?;
    let text = Encoding::for_bom(&bytes).and_then(|(encoding, _)| {
        encoding.decode_without_bom_handling_and_without_replacement(&bytes).map(String::from)
    });
    let cause = "this is neither UTF-8 nor whole UTF-16 text";
    text.ok_or_else(|| io::Error::new(ErrorKind::InvalidData, cause))
}
