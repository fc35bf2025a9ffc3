//! The lines of a small text file, however an editor or a spreadsheet saved it.

use std::io::{BufRead, BufReader, Cursor, Read};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::input::{self, Input};

const READ_BYTES: usize = 1 << 16;
/// Far above any real line, so that a file of another kind is refused and not stored.
const MAX_LINE_BYTES: usize = 16 << 20;

pub(crate) struct LineReader {
    name: String,
    reader: BufReader<Box<dyn Read + Send>>,
    line: Vec<u8>,
    number: u64,
    /// Whether the last line ended in CR, so that an LF now belongs to it.
    after_cr: bool,
}

impl LineReader {
    /// Opens a file in UTF-8, or in UTF-16 with a byte-order mark. It may be compressed.
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let (name, mut input) = (input::name(path), Input::open(path)?);
        // Telling a compressed stream takes six bytes, which a short question may not have.
        if !input::is_dash(path) {
            input = input.decompressed(path, None)?;
        }
        let mut reader = BufReader::with_capacity(READ_BYTES, input.into_reader());
        if let [0xff | 0xfe, ..] = reader.fill_buf().with_context(|| name.clone())? {
            let text = read_utf16(reader).with_context(|| name.clone())?;
            reader = BufReader::with_capacity(READ_BYTES, Box::new(Cursor::new(text)));
        }
        Ok(Self { name, reader, line: Vec::new(), number: 0, after_cr: false })
    }

    /// Moves to the next line, if there is one. Calls `before_waiting` ahead of each read.
    pub(crate) fn advance(
        &mut self,
        mut before_waiting: impl FnMut() -> Result<()>,
    ) -> Result<bool> {
        self.line.clear();
        self.number += 1;
        loop {
            if self.reader.buffer().is_empty() {
                before_waiting()?;
            }
            let bytes = self.reader.fill_buf().with_context(|| self.name.clone())?;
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
            ensure!(self.line.len() <= MAX_LINE_BYTES, "{}: longer than 16 MiB", self.place());
            ensure!(
                !self.line.contains(&0),
                "{}: a zero byte, as in binary data or UTF-16; save the file as UTF-8",
                self.place()
            );
            if end.is_some() {
                return Ok(true);
            }
        }
    }

    /// The line, without its end, a byte-order mark, or the Ctrl-Z with which DOS ends a file.
    pub(crate) fn line(&self) -> &[u8] {
        let line = self.line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&self.line);
        line.strip_suffix(b"\x1a").unwrap_or(line)
    }

    /// What messages call the line.
    pub(crate) fn place(&self) -> String {
        format!("{}: line {}", self.name, self.number)
    }
}

fn read_utf16(mut reader: impl Read) -> Result<String> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes)?;
    let decode = |unit: fn([u8; 2]) -> u16| {
        let (pairs, rest) = bytes.as_chunks();
        let text = char::decode_utf16(pairs.iter().map(|&pair| unit(pair)));
        text.collect::<Result<String, _>>().ok().filter(|_| rest.is_empty())
    };
    let text = match bytes[..] {
        [0xff, 0xfe, ..] => decode(u16::from_le_bytes),
        [0xfe, 0xff, ..] => decode(u16::from_be_bytes),
        _ => None,
    };
    text.context("this is neither UTF-8 nor whole UTF-16 text")
}
