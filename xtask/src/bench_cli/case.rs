//! One input, with a folder for what the measures make of it.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use tempfile::TempDir;

use super::timing::Call;

pub(super) struct Case<'a> {
    grax: &'a Path,
    pub(super) releases: &'a [PathBuf],
    source: &'a Path,
    folder: TempDir,
    /// The default archive, and all that it holds as one file, which the other tools get.
    pub(super) archive: PathBuf,
    pub(super) plain: PathBuf,
}

impl<'a> Case<'a> {
    pub(super) fn new(grax: &'a Path, releases: &'a [PathBuf], source: &'a Path) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        let [archive, plain] = ["archive.grax", "plain"].map(|name| folder.path().join(name));
        let case = Self { grax, releases, source, folder, archive, plain };
        case.build(grax, &case.archive).output()?;
        fs::write(&case.plain, case.grax("cat").output()?)?;
        Ok(case)
    }

    pub(super) fn name(&self) -> String {
        self.source.file_name().unwrap_or_default().to_string_lossy().into()
    }

    pub(super) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// The command with these words, and then the archive.
    pub(super) fn grax(&self, words: &str) -> Call {
        self.program().words(words).arg(&self.archive)
    }

    pub(super) fn program(&self) -> Call {
        Call::new(self.grax)
    }

    pub(super) fn build(&self, grax: &Path, output: &Path) -> Call {
        Call::new(grax).arg("build").arg(self.source).arg("-o").arg(output)
    }

    /// A build of the archive with more options.
    pub(super) fn rebuild(&self, options: &str) -> Call {
        self.build(self.grax, &self.archive).words(options)
    }

    /// A number that `grax info` has.
    pub(super) fn info(&self, name: &str) -> Result<Option<u64>> {
        let info: serde_json::Value = serde_json::from_slice(&self.grax("info --json").output()?)?;
        Ok(info.get(name).context("grax info lacks a field")?.as_u64())
    }

    /// Another tool with these words, and then the plain file.
    pub(super) fn tool(&self, program: &str, words: &str) -> Call {
        Call::new(program).words(words).arg(&self.plain)
    }

    /// A file with what a tool writes.
    pub(super) fn saved(&self, name: &str, call: &Call) -> Result<PathBuf> {
        fs::write(self.path(name), call.output()?)?;
        Ok(self.path(name))
    }
}
