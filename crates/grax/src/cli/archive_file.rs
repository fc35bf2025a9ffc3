//! The records and files in the index that a reading command is given.

use std::ffi::OsStr;
use std::path::Path;
use std::sync::OnceLock;

use anyhow::{Context, Result, anyhow};
use grax_archive::{Archive, Error, Escaped, InputFile};
use layered_index::DEFAULT_READ_MEMORY;

use crate::cli::index_file::{IndexArgs, IndexFile, ReadMemory};
use crate::cli::input;
use crate::cli::report::{note, warn};

/// An open archive, and what messages call it.
#[derive(Debug)]
pub struct ArchiveFile {
    /// The archive.
    pub archive: Archive,
    /// Its path, for people to read.
    pub name: String,
    /// Whether it is known to be damaged, and was opened all the same.
    pub(crate) is_salvaged: bool,
    /// What to say of an unknown record, which takes some reading to find out.
    why_unknown: OnceLock<String>,
}

impl IndexArgs {
    pub(crate) fn open_archive(&self) -> Result<ArchiveFile> {
        ArchiveFile::new(self.open()?)
    }

    /// With `keep_going`, it also opens a file that is damaged or cut short.
    pub(crate) fn open_archive_or_salvage(&self, keep_going: bool) -> Result<ArchiveFile> {
        self.open_archive().or_else(|error| match ArchiveFile::salvage(&self.index, self.memory) {
            Some(file) if keep_going => {
                warn(format_args!("{error:#}"));
                Ok(file)
            }
            Some(_) => Err(anyhow!("{error:#}; --keep-going reads the files that are whole")),
            None => Err(error),
        })
    }
}

impl ArchiveFile {
    /// What can still be read of a file that does not open as it is.
    pub(crate) fn salvage(path: &Path, limit: ReadMemory) -> Option<Self> {
        let is_readable = grax_input::refuse_input_as_output([path], Path::new("-")).is_ok();
        let archive =
            (is_readable && path.is_file()).then(|| Archive::open_damaged(path).ok())??;
        let index = archive.index().clone();
        let index = index.with_memory_limit(limit.memory.unwrap_or(DEFAULT_READ_MEMORY));
        let file = Self::new(IndexFile { index, name: input::name(path) }).ok()?;
        Some(Self { is_salvaged: true, ..file })
    }

    /// Names a file that cannot be read.
    pub(crate) fn note_damage(&self, file: &InputFile, error: &Error) {
        note(format_args!("grax: {}: {}: {error}", self.name, Escaped(&file.name)));
    }

    pub(crate) fn new(IndexFile { index, name }: IndexFile) -> Result<Self> {
        Ok(Self::named(Archive::new(index).with_context(|| name.clone())?, name))
    }

    /// An archive that messages call `name`.
    pub fn named(archive: Archive, name: String) -> Self {
        Self { archive, name, is_salvaged: false, why_unknown: OnceLock::new() }
    }

    /// The input file that an argument names.
    pub(crate) fn input(&self, name: &OsStr) -> Result<InputFile> {
        self.check(self.archive.file(input::bytes_of(name)))
    }

    /// Gives an error of the archive its file's name and a remedy.
    pub(crate) fn check<T>(&self, result: Result<T, Error>) -> Result<T> {
        result.map_err(|error| self.explain(error))
    }

    /// The message for an error, with the archive's name and a remedy.
    pub fn message(&self, error: Error) -> String {
        format!("{:#}", self.explain(error))
    }

    pub(crate) fn explain(&self, error: Error) -> anyhow::Error {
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
