//! What the caller chooses about a build.

use std::num::NonZeroUsize;

use layered_index::{BuildOptions, DEFAULT_BUILD_MEMORY};

/// How the bytes of each input are taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum InputFormat {
    /// gzip, BGZF, zstd and xz are decompressed. `.fa`, `.fasta`, `.fna`, `.faa`, `.fas` and `.ffn`
    /// are FASTA.
    #[default]
    Auto,
    /// As they are.
    Raw,
    /// As FASTA, whatever the name, and through any layers of gzip, BGZF, zstd, xz and bzip2.
    Fasta,
}

/// The order of the files and folders within a folder.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sort {
    /// By the bytes of their names.
    #[default]
    Bytes,
    /// Likewise, but with numbers by their value: `v1.9` before `v1.10`.
    Natural,
}

/// The settings of [`build`](crate::build) and [`add`](crate::add). Start from the default and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The size, speed and queries of the index.
    pub index: BuildOptions,
    /// How the bytes of each input are taken.
    pub format: InputFormat,
    /// Globs for what to leave out of folders. Each is tried on every trailing part of a path.
    pub exclude: Vec<String>,
    /// The order within each folder.
    pub sort: Sort,
    /// Whether symbolic links are stored as links, and not followed.
    pub keep_links: bool,
    /// Whether to replace an output that is not empty, not an index, and not named `*.grax`.
    pub force: bool,
    /// How many threads compress and index; by default, one a core. The archive is the same for any.
    pub threads: Option<NonZeroUsize>,
}

impl Options {
    pub(crate) fn memory(&self) -> u64 {
        self.index.memory.unwrap_or(DEFAULT_BUILD_MEMORY)
    }
}
