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
}
