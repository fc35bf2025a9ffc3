//! What can go wrong in building, opening and querying.

use succinct_child::kernel::NoSuchKernel;

use crate::container::VERSION;
use crate::options::{LEAST_BUILD_MEMORY, MAX_LAYERS};

/// Why an index cannot be built, opened or read. The caller knows the file's name; this does not.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Reading or writing failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// The file does not start as an index does.
    #[error("not a Grax index: the first 8 bytes are not its signature")]
    NotAnIndex,
    /// The file has this format version, which is newer than the reader.
    #[error("format version {0} is newer than {VERSION}, the last that this reads; upgrade Grax")]
    NewerVersion(u32),
    /// The file cannot be read without a section of this kind, which is newer than the reader.
    #[error("the index needs a section of kind {0}, which is newer than this reader; upgrade Grax")]
    NewerSection(u32),
    /// The file ends early.
    #[error("the index is truncated: it ends at byte {found} of {expected}")]
    Truncated {
        /// The size of the file.
        found: u64,
        /// The size that it should have, or at least have.
        expected: u64,
    },
    /// The file's content is not what was written. The text names the part.
    #[error("the index is damaged: {0}")]
    Damaged(String),
    /// A query reaches past the end of the text.
    #[error("{} out of range: the text has {length} bytes", describe(*.start, *.count))]
    OutOfRange {
        /// The first position asked for.
        start: u64,
        /// The number of bytes asked for.
        count: u64,
        /// The length of the text.
        length: u64,
    },
    /// A batch has another number of positions than of places for the answers.
    #[error("{positions} positions were given, but room for {answers} answers")]
    BatchMismatch {
        /// The number of positions.
        positions: usize,
        /// The length of the buffer.
        answers: usize,
    },
    /// Rank and select were not built for this byte.
    #[error("byte '{}' has no rank and select; rebuild the index with it", .0.escape_ascii())]
    NotRanked(u8),
    /// A select query asks for an occurrence after the last.
    #[error(
        "occurrence {occurrence} of byte '{}' is out of range: there are {total}, counted from 0",
        .byte.escape_ascii()
    )]
    NoSuchOccurrence {
        /// The byte.
        byte: u8,
        /// The occurrence asked for.
        occurrence: u64,
        /// How often the byte occurs.
        total: u64,
    },
    /// The text has this terminal, which is no byte.
    #[error("terminal {0} is above 255, and an index holds only bytes")]
    NotAByte(u32),
    /// No index of this text fits the budget.
    #[error("no index fits the budget of {budget}; the smallest needs {least} bytes")]
    OverBudget {
        /// The budget in bytes.
        budget: u64,
        /// The least budget that works.
        least: u64,
    },
    /// This many layers were asked for, which is more than [`MAX_LAYERS`].
    #[error("{0} layers were asked for, and an index has at most {MAX_LAYERS}")]
    TooManyLayers(usize),
    /// The index would have about this many bytes, and cannot be held in memory to build it.
    #[error("the index would take about {0} bytes, too many to build in memory; allow more layers")]
    TooLarge(u64),
    /// The grammar is beyond what the builder can do. The text says how.
    #[error("the grammar cannot be indexed: {0}")]
    Grammar(String),
    /// A caller's section has this kind, which the format reserves or which was given twice.
    #[error("section kind {0} is below 256, or was given twice")]
    SectionKind(u32),
    /// `GRAX_KERNEL` names no kernel of this CPU.
    #[error("GRAX_KERNEL: {0}")]
    Kernel(NoSuchKernel),
    /// A build was given this many bytes, which is less than [`LEAST_BUILD_MEMORY`].
    #[error("a memory limit of {0} bytes is too small; a build needs {LEAST_BUILD_MEMORY} (32M)")]
    TooLittleMemory(u64),
    /// Expanding the index would take about this many bytes, which the system does not have.
    #[error("expanding the index would take about {0} bytes, more than there is memory for")]
    NoRoomToExpand(u64),
    /// The file is at a source, and has more bytes than the memory limit that can only be checked whole.
    #[error(
        "a flat index, or one of format 1 or 2, must be fetched whole to be checked, and its {size} \
         bytes exceed the memory limit of {limit}"
    )]
    TooLargeToFetch {
        /// The bytes that would be fetched.
        size: u64,
        /// The limit.
        limit: u64,
    },
}

impl Error {
    pub(crate) fn damaged(what: impl Into<String>) -> Self {
        Self::Damaged(what.into())
    }

    /// What a query reports when a layer sends it outside the next one.
    #[cold]
    pub(crate) fn stray_phrase() -> Self {
        Self::damaged("a phrase points outside its text")
    }

    #[cold]
    pub(crate) fn from_page(error: page_codec::Damaged) -> Self {
        Self::Damaged(error.to_string())
    }
}

fn describe(start: u64, count: u64) -> String {
    match count {
        0 | 1 => format!("position {start} is"),
        _ => format!("{count} bytes from position {start} are"),
    }
}
