//! A file or standard input as a source of bytes.

use std::fs::File;
use std::io::{self, BufRead, Cursor, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::{fmt, iter, mem};

use grax_write::is_dash;

use crate::ahead::{LEAST_LEAD, ReadAhead, Stream};
use crate::error::Error;
use crate::piece::{Direct, Pieces};

pub(crate) type Reader = Box<dyn Read + Send>;

/// An open file, or standard input. Its errors carry its name.
pub struct Input {
    pub(crate) path: PathBuf,
    pub(crate) size: Option<u64>,
    pub(crate) reader: Reader,
    /// The layers of compression that the reader takes off.
    pub(crate) decompressions: u8,
}

impl Input {
    /// Opens `path`, which may be `-`.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let open = || -> io::Result<(Option<u64>, Reader)> {
            if is_dash(path) {
                return Ok((None, Box::new(io::stdin())));
            }
            let file = File::open(path)?;
            let metadata = file.metadata()?;
            if metadata.is_dir() {
                return Err(io::Error::new(
                    ErrorKind::IsADirectory,
                    "this is a folder, not a file",
                ));
            }
            Ok((metadata.is_file().then_some(metadata.len()), Box::new(file)))
        };
        let (size, reader) = open().map_err(Error::reading(path))?;
        Ok(Self { path: path.to_owned(), size, reader, decompressions: 0 })
    }

    /// The size of a regular file.
    pub fn size(&self) -> Option<u64> {
        self.size
    }

    /// All of its bytes.
    pub fn read_all(mut self) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        self.reader.read_to_end(&mut bytes).map_err(Error::reading(&self.path))?;
        Ok(bytes)
    }

    /// The bytes in large pieces, of which a second thread reads the next.
    pub fn into_pieces(self) -> Result<Box<dyn BufRead + Send>, Error> {
        let bytes = Direct { reader: self.reader, size: self.size };
        let stream = Stream { label: (), bytes, lead: LEAST_LEAD };
        let ahead = ReadAhead::start(iter::once(stream)).map_err(Error::reading(&self.path))?;
        let mut pieces = Pieces::new(ahead);
        pieces.restart();
        pieces.supply.next_stream().map_err(Error::reading(&self.path))?;
        Ok(Box::new(pieces))
    }

    /// The first `count` bytes, or all if there are fewer. They are still to be read.
    pub(crate) fn peek(&mut self, count: usize) -> Result<Vec<u8>, Error> {
        let mut head = Vec::with_capacity(count);
        let read = self.reader.by_ref().take(count as u64).read_to_end(&mut head);
        let has_more = read.map_err(Error::reading(&self.path))? == count;
        let rest = mem::replace(&mut self.reader, Box::new(Cursor::new(head.clone())));
        // A terminal would wait for its end of input a second time.
        if has_more {
            self.reader = Box::new(Cursor::new(head.clone()).chain(rest));
        }
        Ok(head)
    }

    /// Reads through whatever `wrap` puts around the reader.
    pub(crate) fn through<R: Read + Send + 'static>(self, wrap: impl FnOnce(Reader) -> R) -> Self {
        Self { reader: Box::new(wrap(self.reader)), ..self }
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Input").field("path", &self.path).finish_non_exhaustive()
    }
}
