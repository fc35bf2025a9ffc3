//! The records and files in the index that a reading command is given.

use anyhow::{Context, Result, anyhow};
use grax_archive::{Archive, Error, Escaped};

use crate::index_file::{IndexArgs, IndexFile};

/// An open archive, and what messages call it.
pub struct ArchiveFile {
    /// The archive.
    pub archive: Archive,
    /// Its path, for people to read.
    pub name: String,
}

impl IndexArgs {
    pub(crate) fn open_archive(&self) -> Result<ArchiveFile> {
        ArchiveFile::new(self.open()?)
    }
}

impl ArchiveFile {
    pub(crate) fn new(IndexFile { index, name }: IndexFile) -> Result<Self> {
        Ok(Self { archive: Archive::new(index).with_context(|| name.clone())?, name })
    }

    /// Gives an error of the archive its file's name and a remedy.
    pub(crate) fn check<T>(&self, result: Result<T, Error>) -> Result<T> {
        result.map_err(|error| self.explain(error))
    }

    /// An error with its file's name and a remedy.
    pub fn explain(&self, error: Error) -> anyhow::Error {
        let remedy = match error {
            // It comes from the output, whose name it has.
            Error::Io(error) => return error.into(),
            Error::UnknownRecord(_) if !self.archive.has_fasta() => {
                "; no input was read as FASTA (see `grax build --format`), so the records are the \
                 files that `grax list` shows"
                    .to_owned()
            }
            Error::UnknownRecord(_) => "; `grax list` shows the names".to_owned(),
            Error::UnknownFile(ref name) if self.archive.record(name).is_ok() => {
                ", but a record is; `grax faidx` prints that".to_owned()
            }
            Error::UnknownFile(_) => "; `grax list --files` shows the names".to_owned(),
            Error::RepeatedName { ref name, .. } if self.can_be_picked_by_file(name) => {
                format!(", or by its file as `{}@FILE`", Escaped(name))
            }
            _ => String::new(),
        };
        anyhow!("{}: {error}{remedy}", self.name)
    }

    fn can_be_picked_by_file(&self, name: &[u8]) -> bool {
        let is_file = !matches!(self.archive.file(name), Err(Error::UnknownFile(_)));
        self.archive.file_count() > 1 && !is_file && !name.contains(&b'@')
    }
}
