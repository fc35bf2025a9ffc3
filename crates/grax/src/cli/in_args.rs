//! `--in` and `--in-list`, which choose some of an archive's files.

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use grax_archive::{Escaped, InputFile};

use crate::cli::archive_file::ArchiveFile;
use crate::cli::input;
use crate::cli::report::{count, warn};

#[derive(clap::Args)]
pub(crate) struct InArgs {
    /// Only these input files: a path, its end, its stem, a folder or a glob; may be repeated
    #[arg(long = "in", value_name = "FILE")]
    within: Vec<OsString>,
    /// More of those, one a line; - is standard input
    #[arg(long, value_name = "LIST")]
    in_list: Vec<PathBuf>,
}

impl InArgs {
    pub(crate) fn is_given(&self) -> bool {
        !self.within.is_empty() || !self.in_list.is_empty()
    }

    /// The files that it reads.
    pub(crate) fn lists(&self) -> &[PathBuf] {
        &self.in_list
    }

    /// All names that were given. There is none only if neither option was.
    pub(crate) fn names(&self) -> Result<Vec<Vec<u8>>> {
        let mut names = Vec::from_iter(self.within.iter().map(|name| input::bytes_of(name).into()));
        for list in &self.in_list {
            let listed = grax_input::read_names(list)?;
            ensure!(!listed.is_empty(), "{}: this list has no names", input::name(list));
            names.extend(listed);
        }
        Ok(names)
    }

    /// The chosen files, in the order of their names and each once, or `None` for all.
    pub(crate) fn files(&self, file: &ArchiveFile) -> Result<Option<Vec<InputFile>>> {
        let names = self.names()?;
        (!names.is_empty()).then(|| file.check(file.archive.files_named(names))).transpose()
    }
}

impl ArchiveFile {
    /// Those of `files` that are FASTA, which must be some. The others get one warning.
    pub(crate) fn only_fasta<'a>(&self, files: &'a [InputFile]) -> Result<Vec<&'a InputFile>> {
        let (others, fasta): (Vec<_>, Vec<_>) = files.iter().partition(|file| file.is_raw());
        if let Some(first) = others.first() {
            let mut names = Escaped(&first.name).to_string();
            if others.len() > 1 {
                names += &format!(" and {}", count(others.len() as u64 - 1, "more file"));
            }
            let cause = "not stored as FASTA (see `grax build --format fasta`)";
            ensure!(!fasta.is_empty(), "{}: {names}: {cause}", self.name);
            warn(format_args!("{names}: left out, as {cause}"));
        }
        Ok(fasta)
    }
}
