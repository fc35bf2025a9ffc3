//! Reading the current file again: for its content, its first bytes, or a line that was not held.

use std::io::{self, ErrorKind, Read};

use grax_archive::{Archive, FileReader, InputFile};
use grax_input::Content;

use super::Report;
use crate::error::{Error, Stop};
use crate::event::Notice;
use crate::options::Binary;
use crate::walk::BLOCK;

/// A zero among this many first bytes makes a file binary, as it does for GNU grep.
const BINARY_HEAD: usize = 96 << 10;

/// A file as a stream. It keeps the archive's error, which a decoder would take for its own.
struct Stored<'a> {
    reader: FileReader<&'a Archive>,
    left: std::ops::Range<u64>,
    failure: &'a mut Option<grax_archive::Error>,
}

impl Read for Stored<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = (self.left.end - self.left.start).min(buffer.len() as u64);
        let read = self.reader.read_exact_at(self.left.start, &mut buffer[..count as usize]);
        *self.failure = read.err();
        self.left.start += count;
        if self.failure.is_some() { Err(ErrorKind::Other.into()) } else { Ok(count as usize) }
    }
}

/// What `read` makes of a file's content, unless the archive fails.
fn with_content<T>(
    archive: &Archive,
    file: &InputFile,
    read: impl FnOnce(io::Result<Content>) -> T,
) -> Result<T, Error> {
    let (reader, mut failure) = (FileReader::new(archive, file), None);
    let made = read(Content::new(Stored { reader, left: 0..file.size, failure: &mut failure }));
    failure.map_or(Ok(made), |error| Err(error.into()))
}

impl Report<'_> {
    /// Searches the content of a file that is compressed or in UTF-16, if it can be got at.
    pub(super) fn look_inside(&mut self) -> Result<(), Stop> {
        let searched =
            with_content(self.archive, &self.files[self.file], |content| match content {
                Ok(content) => self.search_content(content),
                Err(cause) => Ok(Some(cause)),
            });
        match searched {
            Ok(broken) => {
                if let Some(cause) = broken? {
                    self.passed_over(Notice::Broken(&cause))?;
                }
            }
            Err(error) => return self.damaged(error),
        }
        if self.state.is_inside {
            self.end_line()?;
            self.give_up();
        }
        Ok(())
    }

    /// Gives the error at which the content breaks off, if it does.
    fn search_content(&mut self, mut content: Content) -> Result<Option<io::Error>, Stop> {
        if let Some(kind) = content.closed() {
            return self.passed_over(Notice::Closed(kind)).map(|()| None);
        }
        (self.state.is_inside, self.open) = (true, Default::default());
        let mut block = Vec::with_capacity(BLOCK as usize);
        while !self.is_done() {
            block.clear();
            let read = content.by_ref().take(BLOCK).read_to_end(&mut block);
            self.state.is_binary.get_or_insert_with(|| is_binary(&block));
            self.search(&block)?;
            if !matches!(read, Ok(1..)) {
                return Ok(read.err());
            }
        }
        Ok(None)
    }

    fn passed_over(&mut self, notice: Notice) -> Result<(), Stop> {
        // Whoever skips binary files does not miss this one.
        let is_expected = self.options.binary == Binary::Skip && !self.state.is_inside;
        if is_expected { Ok(()) } else { self.notice(notice) }
    }

    /// Whether the file is binary, and that matters.
    pub(super) fn is_binary(&mut self) -> Result<bool, Stop> {
        if self.options.binary == Binary::Text {
            return Ok(false);
        } else if self.state.is_binary.is_none() {
            let file = &self.files[self.file];
            let mut head = vec![0; file.size.min(BINARY_HEAD as u64) as usize];
            let read = FileReader::new(self.archive, file).read_exact_at(0, &mut head);
            self.state.is_binary = Some(read.is_ok() && is_binary(&head));
            read.or_else(|error| self.damaged(error.into()))?;
        }
        Ok(self.state.is_binary == Some(true))
    }

    /// The line at the current offset. Its `length` counts its newline, which the file may lack.
    pub(super) fn read_back(&self, length: u64) -> Result<Vec<u8>, Error> {
        if !memory_guard::has_memory_for(length) {
            return Err(Error::LineTooLong(length - 1));
        }
        let (file, offset) = (&self.files[self.file], self.state.offset);
        let mut line = vec![b'\n'; length as usize];
        let bytes = &mut line[..length as usize - 1];
        match self.state.is_inside {
            false => FileReader::new(self.archive, file).read_exact_at(offset, bytes)?,
            true => with_content(self.archive, file, |content| {
                let mut content = content?;
                io::copy(&mut content.by_ref().take(offset), &mut io::sink())?;
                content.read_exact(bytes)
            })??,
        }
        Ok(line)
    }
}

fn is_binary(head: &[u8]) -> bool {
    memchr::memchr(0, &head[..head.len().min(BINARY_HEAD)]).is_some()
}
