//! What the caller chooses about a search.

/// The settings of [`search`](crate::search). Start from the default and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Whether to select the lines that do not match (`-v`).
    pub invert: bool,
    /// The most lines to select in each file (`-m`).
    pub max_count: Option<u64>,
    /// Whether to give only the count of each file, and no lines (`-c`).
    pub count_only: bool,
    /// Whether to give each line its number (`-n`).
    pub line_numbers: bool,
    /// The lines of context before each selected line (`-B`).
    pub before: u64,
    /// The lines of context after each selected line (`-A`).
    pub after: u64,
    /// What becomes of a file with a zero byte in its first 96 KiB (`--binary-files`).
    pub binary: Binary,
    /// Whether a damaged file gets a [`Notice`](crate::Notice), and the others are still searched.
    pub keep_going: bool,
}

/// How binary files are searched.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Binary {
    /// As any other (`-a`).
    #[default]
    Text,
    /// A [`Notice`](crate::Notice) takes the place of their lines.
    Tell,
    /// They have no selected lines (`-I`).
    Skip,
}
