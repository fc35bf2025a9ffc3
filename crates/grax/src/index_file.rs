//! The index that a reading command is given.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use layered_index::{DEFAULT_READ_MEMORY, Index};

use crate::args::{self, UsageError, spell_byte};
use crate::input::{self, Input, is_dash};
use crate::output;
use crate::report::count;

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

    /// Opens the index for a command that reads standard input unless numbers are `given`.
    pub(crate) fn open_for_queries(&self, given: &[u64]) -> Result<IndexFile> {
        ensure!(
            !(given.is_empty() && is_dash(&self.index)),
            UsageError("the index is standard input, so give the positions as arguments")
        );
        self.open()
    }
}

/// Whether an argument is a URL. A file of such a name is `./NAME`.
pub(crate) fn is_url(path: &Path) -> bool {
    #[cfg(feature = "remote")]
    return grax_remote::is_url(path);
    #[cfg(not(feature = "remote"))]
    return path.to_string_lossy().contains("://") && !path.exists();
}

/// An open index, and what messages call it.
#[derive(Clone)]
pub(crate) struct IndexFile {
    pub(crate) index: Index,
    pub(crate) name: String,
}

impl IndexFile {
    pub(crate) fn open(path: &Path, verify: bool, limit: ReadMemory) -> Result<Self> {
        if is_url(path) {
            return Self::fetch(
                &path.to_string_lossy(),
                limit.memory.unwrap_or(DEFAULT_READ_MEMORY),
            );
        }
        grax_input::refuse_input_as_output([path], Path::new("-"))?;
        let name = input::name(path);
        ensure!(!path.is_dir(), "{name}: this is a folder, not an index");
        let index = if is_dash(path) {
            Index::from_bytes(Input::open(path)?.read_all()?)
        } else if verify {
            Index::open_lazy(path)
        } else {
            Index::open_unverified(path)
        };
        let mut index = index.with_context(|| name.clone())?;
        if let Some(bytes) = limit.memory {
            index = index.with_memory_limit(bytes);
        }
        Ok(Self { index, name })
    }

    #[cfg(feature = "remote")]
    fn fetch(url: &str, memory: u64) -> Result<Self> {
        let name = grax_remote::shown(url);
        match grax_remote::open(url, memory) {
            Ok(index) => Ok(Self { index, name }),
            // It has the name.
            Err(layered_index::Error::Io(error)) => Err(error.into()),
            Err(error @ layered_index::Error::TooLargeToFetch { .. }) => {
                anyhow::bail!("{name}: {error}; --memory sets the limit")
            }
            Err(error) => Err(error).context(name),
        }
    }

    #[cfg(not(feature = "remote"))]
    fn fetch(_: &str, _: u64) -> Result<Self> {
        anyhow::bail!("this grax cannot read URLs, as it was built without the feature `remote`")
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
            Err(layered_index::Error::Io(error)) => Err(error.into()),
            other => other.with_context(|| self.name.clone()),
        }
    }
}
