//! What the caller chooses about a build.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use grax_archive::Archive;
use layered_index::{BuildOptions, DEFAULT_BUILD_MEMORY, Profile};

// These words are stored in archives.
const EXACT: &str = "--exact";
const RAW: &str = "--format=raw";
const FASTA: &str = "--format=fasta";
const KEEP_LINKS: &str = "--keep-links";
const NATURAL: &str = "--sort=natural";
const EXCLUDE: &str = "--exclude=";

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

/// The settings of [`build`](crate::build) and its siblings. Start from the default and set fields.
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
    /// For each input in order, the path to store in place of its own. The list may be shorter.
    pub names: Vec<Option<OsString>>,
    /// Whether every file is to come back with its bytes and name, and links as links. Owners, hard
    /// links and fractions of seconds are stored too. An archive that was built so stays so.
    pub exact: bool,
    /// Whether to leave out what cannot be read in a folder. See [`Built::lost`](crate::Built::lost).
    pub skip_unreadable: bool,
    /// Whether [`add`](crate::add) skips the inputs that the archive has, replaces its files that
    /// have changed, takes inputs as its build did, and makes it if there is none.
    pub update: bool,
    /// The profile for [`repack`](crate::repack), in place of the first archive's target.
    pub profile: Option<Profile>,
    /// Whether [`repack`](crate::repack) goes on without the files that are damaged.
    pub keep_going: bool,
}

impl Options {
    /// Those that `archive` was built with, as far as it has them.
    pub fn of(archive: &Archive) -> Result<Self, grax_archive::Error> {
        let settings = Self::of_settings(archive.tree()?.settings());
        Ok(Self { index: archive.index().build_options(), ..settings })
    }

    /// How inputs are taken, as arguments of the command. The default has none.
    pub fn settings(&self) -> Vec<String> {
        let words = [
            (self.exact, EXACT),
            (self.format == InputFormat::Raw, RAW),
            (self.format == InputFormat::Fasta, FASTA),
            (self.keep_links, KEEP_LINKS),
            (self.sort == Sort::Natural, NATURAL),
        ];
        let words = words.into_iter().filter(|word| word.0).map(|word| word.1.to_owned());
        words.chain(self.exclude.iter().map(|glob| format!("{EXCLUDE}{glob}"))).collect()
    }

    pub(crate) fn of_settings(settings: &[String]) -> Self {
        let mut options = Self::default();
        for word in settings {
            match word.as_str() {
                EXACT => options.exact = true,
                RAW => options.format = InputFormat::Raw,
                FASTA => options.format = InputFormat::Fasta,
                KEEP_LINKS => options.keep_links = true,
                NATURAL => options.sort = Sort::Natural,
                _ => options.exclude.extend(word.strip_prefix(EXCLUDE).map(String::from)),
            }
        }
        options
    }

    /// Takes on the settings of `earlier`, where these are at their defaults.
    pub(crate) fn inherit(&mut self, earlier: Self) {
        self.keep_links |= earlier.keep_links;
        for glob in earlier.exclude {
            if !self.exclude.contains(&glob) {
                self.exclude.push(glob);
            }
        }
        if self.format == InputFormat::Auto {
            self.format = earlier.format;
        }
        if self.sort == Sort::Bytes {
            self.sort = earlier.sort;
        }
    }

    /// The settings of `earlier` that these lack, if they matter for such inputs.
    pub(crate) fn lacking(&self, earlier: &Self, inputs: &[PathBuf]) -> Vec<String> {
        let has_folder = inputs.iter().any(|path| path.is_dir());
        let may_have_link = has_folder || inputs.iter().any(|path| path.is_symlink());
        let is_lacking = |word: &String| match word.as_str() {
            EXACT => false,
            RAW | FASTA => self.format == InputFormat::Auto,
            KEEP_LINKS => may_have_link && !self.keeps_links(),
            _ => has_folder && !self.settings().contains(word),
        };
        earlier.settings().into_iter().filter(is_lacking).collect()
    }

    pub(crate) fn keeps_links(&self) -> bool {
        self.keep_links || self.exact
    }

    pub(crate) fn memory(&self) -> u64 {
        self.index.memory.unwrap_or(DEFAULT_BUILD_MEMORY)
    }
}
