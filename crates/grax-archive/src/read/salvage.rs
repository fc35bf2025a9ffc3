//! Reading many files in one pass, where damage to one must not cost the others.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::path::Path;

use layered_index::{Index, Source};

use crate::{Archive, Error, FileReader, InputFile, NodeKind, PathFault, PathTree};

/// Where the header has the size of the file.
const SIZE_FIELD: u64 = 24;

/// What [`Archive::read_each`] tells of a file: `Start`, any `Bytes`, and then `End` or `Damaged`.
#[derive(Debug)]
#[non_exhaustive]
pub enum Piece<'a> {
    /// It is the next.
    Start,
    /// Its next bytes.
    Bytes(&'a [u8]),
    /// It was whole.
    End,
    /// The rest of it cannot be read.
    Damaged(Error),
}

impl Error {
    /// Whether the archive's bytes are wrong or missing, so that trying again cannot help.
    pub fn is_damage(&self) -> bool {
        use layered_index::Error::{Damaged, Truncated};
        match self {
            Self::Damaged(_) | Self::Index(Damaged(_) | Truncated { .. }) => true,
            Self::Io(error) => error.kind() == ErrorKind::UnexpectedEof,
            _ => false,
        }
    }
}

impl Archive {
    /// Opens a file that may be damaged or cut short, to read those of its files that are whole.
    ///
    /// Each page is checked when it is read, so no answer is wrong. The names and tables at the
    /// front of the file must be whole, and so must all of a flat one.
    pub fn open_damaged(path: impl AsRef<Path>) -> Result<Self, Error> {
        let first = match Index::open_lazy(&path).map_err(Error::from) {
            Err(error) if error.is_damage() && path.as_ref().is_file() => error,
            opened => return Self::new(opened?),
        };
        let padded = || {
            let (file, mut word) = (File::open(path)?, [0; 8]);
            file.read_at(SIZE_FIELD, &mut word)?;
            let (found, size) = (file.size()?, u64::from_le_bytes(word));
            Index::from_source(Padded { file, found, size })
        };
        Self::new(padded().or(Err(first))?)
    }

    /// Whether nothing is lost by a fault of `tree`, as the file that it hides equals the one that
    /// it shows. That is so for a log that was stored before and after it was compressed.
    pub fn is_harmless(&self, tree: &PathTree, fault: &PathFault) -> Result<bool, Error> {
        let PathFault::Collision { node, hidden: Some(hidden), .. } = fault else {
            return Ok(false);
        };
        let NodeKind::File(shown) = tree.node(*node).kind else { return Ok(false) };
        let open = |_| Ok(FileReader::new(self, shown));
        let compare = || self.compare_each(std::slice::from_ref(hidden), open)?.remove(0);
        Ok(hidden.size == shown.size && compare()?)
    }

    /// Hands each of `files` to `take` in pieces, with its place in that list, until `take` fails.
    ///
    /// Neighbours share the work of decoding. A file is damaged only if it cannot be read alone.
    pub fn read_each<E: From<Error>>(
        &self,
        files: &[InputFile],
        take: impl FnMut(usize, Piece) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut cutter = Cutter { files, take, at: 0, given: None, read: 0, failure: None };
        let mut is_alone = false;
        loop {
            cutter.advance()?;
            let at = cutter.at;
            if at == files.len() {
                return Ok(());
            }
            cutter.read = 0;
            let result = self
                .write_files(&files[at..if is_alone { at + 1 } else { files.len() }], &mut cutter);
            cutter.failure.take().map_or(Ok(()), Err)?;
            is_alone = match result {
                Ok(()) => false,
                Err(error) if !error.is_damage() || cutter.at == files.len() => Err(error)?,
                // A pass reads ahead, so the damage may be that of a later file.
                Err(_) if !is_alone => true,
                Err(error) if cutter.at == at => {
                    cutter.end(Piece::Damaged(error)).map(|()| false)?
                }
                Err(error) => Err(error)?,
            };
        }
    }

    /// For each of `files`, whether it has the bytes that `open` gives for its place in that list,
    /// or why one of the two cannot be read.
    pub fn compare_each<R: Read>(
        &self,
        files: &[InputFile],
        mut open: impl FnMut(usize) -> io::Result<R>,
    ) -> Result<Vec<Result<bool, Error>>, Error> {
        let (mut verdicts, mut reader, mut theirs) = (Vec::new(), None, Vec::new());
        self.read_each(files, |at, piece| {
            let mut agrees = |reader: &mut R, ours: &[u8], more: u64| {
                theirs.clear();
                reader.take(ours.len() as u64 + more).read_to_end(&mut theirs)?;
                Ok(theirs == ours)
            };
            let verdict = match (piece, &mut reader) {
                (Piece::Start, _) => {
                    verdicts.push(Ok(true));
                    open(at).map(|opened| reader = Some(opened)).map(|()| true).map_err(Error::Io)
                }
                (_, None) => return Ok(()),
                (Piece::Bytes(bytes), Some(reader)) => agrees(reader, bytes, 0),
                (Piece::End, Some(reader)) => agrees(reader, &[], 1),
                (Piece::Damaged(error), _) => Err(error),
            };
            reader.take_if(|_| !matches!(verdict, Ok(true)));
            verdicts[at] = verdict;
            Ok::<_, Error>(())
        })?;
        Ok(verdicts)
    }

    /// Those of `files` that cannot be read, each with the reason.
    pub fn damaged_files(&self, files: &[InputFile]) -> Result<Vec<(InputFile, Error)>, Error> {
        let mut damaged = Vec::new();
        self.read_each(files, |at, piece| {
            if let Piece::Damaged(error) = piece {
                damaged.push((files[at].clone(), error));
            }
            Ok::<_, Error>(())
        })?;
        Ok(damaged)
    }
}

/// A file with the size that its header gives. What it lacks reads as zeros, which fail any check.
struct Padded {
    file: File,
    found: u64,
    size: u64,
}

impl Source for Padded {
    fn size(&self) -> io::Result<u64> {
        Ok(self.size)
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        let count = self.found.saturating_sub(offset).min(buffer.len() as u64);
        let (there, lacking) = buffer.split_at_mut(count as usize);
        lacking.fill(0);
        self.file.read_at(offset, there)
    }
}

/// Cuts joined files apart.
struct Cutter<'a, F, E> {
    files: &'a [InputFile],
    take: F,
    at: usize,
    /// How much of the current file `take` has, once that has started.
    given: Option<u64>,
    /// How much of it this pass has read. That is less while a second try catches up.
    read: u64,
    /// The error that `write` could only hint at.
    failure: Option<E>,
}

impl<F: FnMut(usize, Piece) -> Result<(), E>, E> Cutter<'_, F, E> {
    /// Ends files until one lacks bytes, or none is left.
    fn advance(&mut self) -> Result<(), E> {
        while let Some(file) = self.files.get(self.at) {
            if self.given.is_none() {
                (self.take)(self.at, Piece::Start)?;
            }
            if *self.given.get_or_insert(0) < file.size {
                break;
            }
            self.end(Piece::End)?;
        }
        Ok(())
    }

    fn end(&mut self, piece: Piece) -> Result<(), E> {
        (self.at, self.given, self.read) = (self.at + 1, None, 0);
        (self.take)(self.at - 1, piece)
    }

    fn cut(&mut self, bytes: &[u8]) -> Result<usize, E> {
        let (Some(file), Some(given)) = (self.files.get(self.at), self.given) else { return Ok(0) };
        let count =
            (if self.read < given { given } else { file.size } - self.read).min(bytes.len() as u64);
        self.read += count;
        if self.read > given {
            self.given = Some(self.read);
            (self.take)(self.at, Piece::Bytes(&bytes[..count as usize]))?;
        }
        self.advance().map(|()| count as usize)
    }
}

impl<F: FnMut(usize, Piece) -> Result<(), E>, E> Write for Cutter<'_, F, E> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.failure.is_none() {
            match self.cut(bytes) {
                Ok(count) => return Ok(count),
                Err(error) => self.failure = Some(error),
            }
        }
        Err(io::Error::other("a file was not taken"))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
