//! Going through the archives and the names that `grax grep` is given.

use std::ffi::OsString;
use std::fmt::Display;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail, ensure};
use grax_archive::{Error, Escaped, InputFile, Selector};
use grax_search::{Grep, Notice, Pattern};
use layered_index::Index;

use super::Args;
use crate::cli::archive_file::ArchiveFile;
use crate::cli::args::Status;
use crate::cli::index_file::is_url;
use crate::cli::report::{note, warn};
use crate::cli::{input, output};

pub(super) struct Run {
    args: Args,
    pattern: Pattern,
}

/// What has come of the search so far.
#[derive(Default)]
struct Outcome {
    is_silent: bool,
    is_found: bool,
    has_trouble: bool,
    has_met_fasta: bool,
}

impl Outcome {
    fn trouble(&mut self, message: impl Display) {
        self.has_trouble = true;
        if !self.is_silent {
            note(format_args!("grax: {message:#}"));
        }
    }
}

/// A name of files, and the first error if no archive has had it so far.
struct Name {
    name: Vec<u8>,
    is_known: bool,
    error: Option<anyhow::Error>,
}

impl Run {
    pub(super) fn new(args: Args, pattern: Pattern) -> Self {
        Self { args, pattern }
    }

    pub(super) fn search_all(mut self) -> Result<()> {
        let mut outcome = Outcome { is_silent: self.args.no_messages, ..Outcome::default() };
        let mut archive = match self.open() {
            Ok(archive) => Some(archive),
            Err(error) => {
                outcome.trouble(error);
                bail!(Status(2));
            }
        };
        let words = std::mem::take(&mut self.args.more_words);
        let is_archive =
            |word: &OsString| archive.as_ref().is_some_and(|a| is_other_archive(word, a));
        let (others, words): (Vec<_>, Vec<_>) = words.into_iter().partition(is_archive);
        let names = words.iter().map(|word| input::bytes_of(word).to_vec());
        let names = names.chain(self.args.within.names()?);
        let mut names =
            Vec::from_iter(names.map(|name| Name { name, is_known: false, error: None }));

        let (mut grep, is_alone) = (None, others.is_empty());
        let mut others = others.into_iter().map(PathBuf::from);
        loop {
            if let Some(archive) = archive.take() {
                outcome.has_trouble |= archive.is_salvaged;
                let (files, is_several) = self.files(&archive, &mut names, &mut outcome)?;
                let grep = match &mut grep {
                    Some(grep) => grep,
                    none => {
                        let style = self.args.style(is_several || !is_alone);
                        none.insert(Grep::new(
                            &self.pattern,
                            &self.args.options(),
                            style,
                            output::stdout()?,
                        )?)
                    }
                };
                self.search(grep, &archive, is_alone, &files, &mut outcome)?;
            }
            match others.next() {
                _ if outcome.is_found && self.args.quiet => break,
                Some(path) => self.args.index.index = path,
                None => break,
            }
            archive = self.open().map_err(|error| outcome.trouble(error)).ok();
        }
        let is_answered = outcome.is_found && self.args.quiet;
        let unknown = names.into_iter().filter(|name| !name.is_known && (is_alone || !is_answered));
        unknown.filter_map(|name| name.error).for_each(|error| outcome.trouble(error));
        ensure!(is_answered || !outcome.has_trouble, Status(2));
        ensure!(outcome.is_found, Status(1));
        Ok(())
    }

    fn open(&self) -> Result<ArchiveFile> {
        self.args.index.open_archive_or_salvage(self.args.keep_going)
    }

    /// The files to search, and whether grep would print their names.
    fn files(
        &self,
        archive: &ArchiveFile,
        names: &mut [Name],
        outcome: &mut Outcome,
    ) -> Result<(Vec<InputFile>, bool)> {
        let (mut files, mut selector) = (Vec::new(), Selector::new(&archive.archive));
        let (filter, mut is_several) = (&self.args.globs.0, names.len() > 1);
        if names.is_empty() {
            files = archive.check(archive.archive.files().collect())?;
            is_several = files.len() > 1;
            files.retain(|file| filter.admits(file, false));
        }
        for Name { name, is_known, error } in names {
            match selector.select(&name) {
                Ok(found) => {
                    (*is_known, is_several) = (true, is_several || !found.is_file);
                    files.extend(
                        found.files.into_iter().filter(|f| filter.admits(f, found.is_file)),
                    );
                }
                Err(unknown @ Error::UnknownFile(_)) => {
                    error.get_or_insert_with(|| archive.explain(unknown));
                }
                Err(other) => outcome.trouble(archive.explain(other)),
            }
        }
        Ok((files, is_several))
    }

    fn search(
        &self,
        grep: &mut Grep<impl Write>,
        archive: &ArchiveFile,
        is_alone: bool,
        files: &[InputFile],
        outcome: &mut Outcome,
    ) -> Result<()> {
        let is_fasta = |file: &InputFile| !file.is_raw() && file.size > 0;
        if self.pattern.is_bases()
            && !(self.args.quiet || outcome.is_silent || outcome.has_met_fasta)
            && files.iter().any(is_fasta)
        {
            note(
                "grax: note: grep misses bases that cross the end of a line or lie on the other \
                 strand; `grax locate` finds them",
            );
            outcome.has_met_fasta = true;
        }
        let tell = |file: &InputFile, notice: Notice| {
            let message = format_args!("{}: {}: {notice}", archive.name, Escaped(&file.name));
            match notice {
                Notice::Binary if is_alone => {
                    note(format_args!("grax: {}: {notice}", Escaped(&file.name)))
                }
                Notice::Binary => note(format_args!("grax: {message}")),
                Notice::Damaged(_) => outcome.trouble(message),
                _ if outcome.is_silent => {}
                _ => warn(message),
            }
        };
        let name = (!is_alone).then_some(archive.name.as_bytes());
        let found = grep.search(&archive.archive, name, files, tell);
        outcome.is_found |= found.map_err(|error| match error {
            grax_search::Error::Archive(error) if error.is_damage() && !self.args.keep_going => {
                anyhow!("{:#}; --keep-going searches the other files", archive.explain(error))
            }
            error => explain(archive, error),
        })?;
        Ok(())
    }
}

/// An error of a search, with the name of its archive.
pub(in crate::cli::commands) fn explain(
    archive: &ArchiveFile,
    error: grax_search::Error,
) -> anyhow::Error {
    match error {
        grax_search::Error::Archive(error) => archive.explain(error),
        grax_search::Error::Io(error) => error.into(),
        error => anyhow!("{}: {error}", archive.name),
    }
}

/// Whether a later word is an archive, and no name of files in the first.
fn is_other_archive(word: &OsString, first: &ArchiveFile) -> bool {
    let path = Path::new(word);
    let is_index = || !matches!(Index::open_lazy(path), Err(layered_index::Error::NotAnIndex));
    let is_unknown = || {
        let found = Selector::new(&first.archive).select(input::bytes_of(word));
        matches!(found, Err(Error::UnknownFile(_)))
    };
    (is_url(path) || path.is_file() && is_index()) && is_unknown()
}
