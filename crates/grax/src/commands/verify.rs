//! `grax verify`.

use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::archive_file::ArchiveFile;
use crate::index_file::{IndexFile, ReadMemory};
use crate::progress;
use crate::report::note;

/// Check all of an index, and that `grax cat` gives the input back if its checksum is stored
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grax verify history.grax")]
pub(crate) struct Args {
    /// A file that `grax build` wrote, or - for standard input
    index: PathBuf,
    #[command(flatten)]
    memory: ReadMemory,
}

impl Args {
    pub(crate) fn run(self) -> Result<()> {
        let ArchiveFile { archive, name, .. } =
            ArchiveFile::new(IndexFile::open(&self.index, true, self.memory)?)?;
        progress::spin("verifying", || archive.verify()).with_context(|| name.clone())?;
        note(format_args!("{name}: ok"));
        Ok(())
    }
}
