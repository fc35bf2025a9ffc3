//! The most that an archive holds.

/// The most records, and the most input files, in an archive.
pub const MAX_RECORDS: u64 = u32::MAX as u64;
/// The most bytes in the name of a record or a file.
pub const MAX_NAME_BYTES: usize = 65_535;
/// The most text before the first header, so that a large file of another kind is refused early.
pub(crate) const MAX_PREAMBLE: u64 = 16 << 20;
