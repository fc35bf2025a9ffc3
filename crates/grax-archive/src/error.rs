//! What can go wrong in building, opening and querying.

use std::io;

use crate::escape::Escaped;
use crate::limits::{MAX_NAME_BYTES, MAX_PREAMBLE, MAX_RECORDS};

/// Why an archive cannot be built or read. The caller knows the file's name; this does not.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Reading an input or writing an output failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The index of the text cannot be built, opened or read.
    #[error(transparent)]
    Index(layered_index::Error),
    /// The text cannot be compressed.
    #[cfg(feature = "build")]
    #[error(transparent)]
    Compress(#[from] grammar_compress::Error),
    /// The archive's sections are not what was written. The text names the fault.
    #[error("the archive is damaged: {0}")]
    Damaged(&'static str),
    /// An input that was added as FASTA is something else.
    #[error(transparent)]
    NotFasta(#[from] NotFasta),
    /// A name has more than [`MAX_NAME_BYTES`] bytes. These are its first.
    #[error("the name `{}...` has more than {MAX_NAME_BYTES} bytes", Escaped(.0))]
    NameTooLong(Vec<u8>),
    /// There are more than [`MAX_RECORDS`] records or files.
    #[error("an archive holds at most {MAX_RECORDS} records; split the input")]
    TooManyRecords,
    /// The builder was used after it had failed, when it holds only part of an input.
    #[error("an earlier input failed, so the archive would be incomplete")]
    Incomplete,
    /// An index that was not built from inputs cannot be given more.
    #[error(
        "this is the index of a grammar, to which no input can be added, and which has none to take"
    )]
    NotExtensible,
    /// The archive has a section of this kind, which a longer one would lose.
    #[error("it cannot be changed, as its section of kind {0} is unknown and would be lost")]
    UnknownSection(u32),
    /// No record has this name.
    #[error("no record is named `{}`", Escaped(.0))]
    UnknownRecord(Vec<u8>),
    /// No input file has this name.
    #[error("no input file is named `{}`", Escaped(.0))]
    UnknownFile(Vec<u8>),
    /// Several records or files have the name.
    #[error(
        "the name `{0}` occurs {count} times; pick one as `{0}#1` to `{0}#{count}`",
        Escaped(.name)
    )]
    RepeatedName {
        /// The name that was asked for.
        name: Vec<u8>,
        /// How many have it.
        count: u64,
    },
    /// A short name fits several input files.
    #[error(
        "`{}` fits {count} input files, such as `{}` and `{}`; give more of its path",
        Escaped(.name), Escaped(&.files[0]), Escaped(&.files[1])
    )]
    AmbiguousFile {
        /// The name that was asked for.
        name: Vec<u8>,
        /// How many it fits.
        count: u64,
        /// The paths of the first two.
        files: Box<[Vec<u8>; 2]>,
    },
    /// A region cannot be understood.
    #[error("region `{}`: {cause}", Escaped(.region))]
    Region {
        /// The region as it was written.
        region: Vec<u8>,
        /// What is wrong with it.
        cause: &'static str,
    },
    /// A line of a BED file does not start with a name and two whole numbers.
    #[error("expected BED's three columns, name, start and end, but found `{}`", Escaped(.0))]
    NotBed(Vec<u8>),
    /// A line of a BED file cannot be used. The text names the cause.
    #[error("{0}")]
    Bed(String),
    /// A line of a BED file has -1 as its start and end.
    #[error("a start and end of -1 are how bedtools writes \"no feature\", so there is no region")]
    NoFeature,
    /// A range of lines starts past the last.
    #[error("the line is out of range: there are {count}")]
    NoSuchLine {
        /// The number of lines.
        count: u64,
    },
    /// The text of a grammar has no table of lines, and is too long to scan.
    #[error("the text is too long to scan for lines; rebuild with `grax build --rank '\\n'`")]
    TooFarToScan,
    /// A query reaches past the end of its record.
    #[error("{count} bytes from position {start} are out of range: the record has {length}")]
    OutOfRange {
        /// The first position asked for.
        start: u64,
        /// The number of bytes asked for.
        count: u64,
        /// The length of the record.
        length: u64,
    },
    /// The error of a build, a search or unpacking, so that a caller needs only this type.
    #[error("{message}")]
    #[non_exhaustive]
    Other {
        /// What [`Error::kind`] gives.
        kind: ErrorKind,
        /// The file's name, the cause and any remedy.
        message: String,
        /// What [`Error::io_error`] gives.
        io: Option<io::Error>,
    },
}

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// There is nothing at a path or a URL.
    NotFound,
    /// Something is where an output must go.
    AlreadyExists,
    /// The system or a server refused or failed in another way; see [`Error::io_error`].
    Io,
    /// The bytes are no archive, or one of a later release.
    NotAnArchive,
    /// The archive is not what was written, or is cut short.
    Damaged,
    /// No record or input file has a name.
    UnknownName,
    /// Several have it.
    AmbiguousName,
    /// A position or a line lies past the end.
    OutOfRange,
    /// A region, a pattern or an option is wrong, whatever the archive holds.
    InvalidArgument,
    /// An input cannot be read as what it should be.
    InvalidInput,
    /// There is not enough memory.
    OutOfMemory,
    /// The caller asked to stop.
    Cancelled,
    /// Anything else. Later releases may give some of these a kind.
    Other,
}

/// Why an input is not FASTA.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NotFasta {
    /// It has two or four bytes for each letter.
    #[error("this is UTF-16 or UTF-32 text, and FASTA must be ASCII or UTF-8")]
    Utf16,
    /// Its first line starts with `@`, and a later one with `+`.
    #[error("this is FASTQ, not FASTA")]
    Fastq,
    /// It has a zero byte before any header.
    #[error("this is binary data, not FASTA")]
    Binary,
    /// It has text, but no header near its start.
    #[error("this is not FASTA: no line in its first {} MiB starts with `>`", MAX_PREAMBLE >> 20)]
    NoHeader,
}

impl From<layered_index::Error> for Error {
    fn from(error: layered_index::Error) -> Self {
        match error {
            layered_index::Error::Io(error) => Self::Io(error),
            other => Self::Index(other),
        }
    }
}

/// As much of a user's text as a message should repeat.
pub(crate) fn excerpt(text: &[u8]) -> Vec<u8> {
    text[..text.len().min(80)].to_vec()
}
