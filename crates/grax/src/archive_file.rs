//! The records and files in the index that a reading command is given.

use std::ffi::OsStr;
use std::sync::OnceLock;

use anyhow::{Context, Result, anyhow};
use grax_archive::{Archive, Error, Escaped, InputFile};

use crate::index_file::{IndexArgs, IndexFile};
use crate::input;

/// An open archive, and what messages call it.
pub struct ArchiveFile {
    /// The archive.
    pub archive: Archive,
    /// Its path, for people to read.
    pub name: String,
    /// What to say of an unknown record, which takes some reading to find out.
    why_unknown: OnceLock<String>,
}

impl IndexArgs {
    pub(crate) fn open_archive(&self) -> Result<ArchiveFile> {
        ArchiveFile::new(self.open()?)
    }
}

impl ArchiveFile {
    pub(crate) fn new(IndexFile { index, name }: IndexFile) -> Result<Self> {
        Ok(Self::named(Archive::new(index).with_context(|| name.clone())?, name))
    }

    /// An archive that messages call `name`.
    pub fn named(archive: Archive, name: String) -> Self {
        Self { archive, name, why_unknown: OnceLock::new() }
    }

    /// The input file that an argument names.
    pub(crate) fn input(&self, name: &OsStr) -> Result<InputFile> {
        self.check(self.archive.file(input::bytes_of(name)))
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
            Error::UnknownRecord(_) => self.why_unknown.get_or_init(|| self.why_unknown()).clone(),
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

    fn why_unknown(&self) -> String {
        match self.archive.unread_file() {
            Ok(Some((file, content))) => format!("; {}: {content}", Escaped(&file.name)),
            _ if self.archive.has_fasta() => "; `grax list` shows the names".into(),
            _ => "; no input was read as FASTA (see `grax build --format fasta`), so the records \
                  are the files that `grax list` shows"
                .into(),
        }
    }

    fn can_be_picked_by_file(&self, name: &[u8]) -> bool {
        let is_file = match self.archive.file(name) {
            Ok(file) => file.name == name,
            Err(error) => matches!(error, Error::RepeatedName { .. }),
        };
        self.archive.file_count() > 1 && !is_file && !name.contains(&b'@')
    }
}
