//! The index that a reading command is given.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use layered_index::{DEFAULT_READ_MEMORY, Error, Index};

use crate::cli::args::{self, UsageError, spell_byte};
use crate::cli::input::{self, Input, is_dash};
use crate::cli::output;
use crate::cli::report::count;
use crate::cli::urls;
pub(crate) use crate::cli::urls::is_url;

#[derive(clap::Args)]
pub(crate) struct IndexArgs {
    /// A file that `grax build` wrote, its URL, or - for standard input
    #[arg(value_name = "INDEX")]
    pub(crate) index: PathBuf,
    /// Skip the checksums, so that a very large flat index opens at once
    #[arg(long)]
    no_verify: bool,
    #[command(flatten)]
    pub(crate) memory: ReadMemory,
}

#[derive(Clone, Copy, Default, clap::Args)]
pub(crate) struct ReadMemory {
    /// Keep at most SIZE of decoded pages; the index expands only if it fits [default: 256M]
    #[arg(long, value_name = "SIZE", value_parser = args::size)]
    pub(crate) memory: Option<u64>,
}

impl IndexArgs {
    pub(crate) fn open(&self) -> Result<IndexFile> {
        IndexFile::open(&self.index, !self.no_verify, self.memory)
    }

    /// Opens it so that a damaged page fails only the reads that need it, even in a small file.
    #[cfg(all(unix, feature = "mount"))]
    pub(crate) fn open_unscanned(&self) -> Result<IndexFile> {
        let open = if self.no_verify { Index::open_unverified } else { Index::open_unscanned };
        IndexFile::open_by(&self.index, open, self.memory)
    }

    /// Opens the index for a command that reads standard input unless numbers are `given`.
    pub(crate) fn open_for_queries(&self, given: &[u64]) -> Result<IndexFile> {
        ensure!(
            !(given.is_empty() && is_dash(&self.index)),
            UsageError("the index is standard input, so give the positions as arguments")
        );
        self.open()
    }
}

/// An open index, and what messages call it.
#[derive(Clone)]
pub(crate) struct IndexFile {
    pub(crate) index: Index,
    pub(crate) name: String,
}

impl IndexFile {
    pub(crate) fn open(path: &Path, verify: bool, limit: ReadMemory) -> Result<Self> {
        let open = if verify { Index::open_lazy } else { Index::open_unverified };
        Self::open_by(path, open, limit)
    }

    /// `open` is for a file on the disk.
    fn open_by<'a>(
        path: &'a Path,
        open: fn(&'a Path) -> Result<Index, Error>,
        limit: ReadMemory,
    ) -> Result<Self> {
        if is_url(path) {
            let (index, name) = urls::open(path, limit.memory.unwrap_or(DEFAULT_READ_MEMORY))?;
            return Ok(Self { index, name });
        }
        grax_input::refuse_input_as_output([path], Path::new("-"))?;
        let name = input::name(path);
        ensure!(!path.is_dir(), "{name}: this is a folder, not an index");
        let index = if is_dash(path) {
            Index::from_bytes(Input::open(path)?.read_all()?)
        } else {
            open(path)
        };
        let mut index = index.with_context(|| name.clone())?;
        if let Some(bytes) = limit.memory {
            index = index.with_memory_limit(bytes);
        }
        Ok(Self { index, name })
    }

    pub(crate) fn check_position(&self, position: u64) -> Result<()> {
        ensure!(
            position < self.index.len(),
            "position {position} is out of range: the text of {} has {}, counted from 0",
            self.name,
            count(self.index.len(), "byte")
        );
        Ok(())
    }

    /// How often `byte` occurs, or how to get an index that knows.
    pub(crate) fn count(&self, byte: u8) -> Result<u64> {
        self.index.rank(byte, self.index.len()).ok().with_context(|| {
            let (name, byte) = (&self.name, spell_byte(byte));
            format!(
                "{name}: byte '{byte}' was not indexed; rebuild with `grax build --rank '{byte}'`"
            )
        })
    }

    /// Streams part of the text to standard output, or nothing if the part is out of range.
    pub(crate) fn print_range(&self, start: u64, length: u64) -> Result<()> {
        ensure!(
            start.checked_add(length).is_some_and(|end| end <= self.index.len()),
            "{} from position {start} is out of range: the text of {} has {}",
            count(length, "byte"),
            self.name,
            count(self.index.len(), "byte")
        );
        match self.index.write_range(start, length, &mut output::stdout()?) {
            Err(Error::Io(error)) => Err(error.into()),
            other => other.with_context(|| self.name.clone()),
        }
    }
}
