//! What can go wrong between paths and an archive.

use std::io;
use std::path::{Path, PathBuf};

use grax_write::{Draft, output_name};
use layered_index::LEAST_BUILD_MEMORY;

use crate::name::name;

/// The remedy for a file that is not what its name or its first bytes say.
pub(crate) const USE_RAW: &str = "--format raw stores the bytes as they are";

/// Why a build failed or an input cannot be read. Each message is whole: it has the file's name,
/// the cause and any remedy.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input cannot be opened, read or decompressed.
    #[error("{}: {cause}", name(.path))]
    Read {
        /// The input.
        path: PathBuf,
        /// What went wrong.
        cause: io::Error,
    },
    /// An input cannot become records.
    #[error("{}: {cause}{}", name(.path), remedy(.cause))]
    Content {
        /// The input.
        path: PathBuf,
        /// What is wrong with it.
        cause: grax_archive::Error,
    },
    /// A line of a list cannot be used.
    #[error("{}: line {line}: {cause}", name(.path))]
    Line {
        /// The list.
        path: PathBuf,
        /// The number of the line, from 1.
        line: u64,
        /// What is wrong with it.
        cause: io::Error,
    },
    /// The inputs were read, but no index can be made of them.
    #[error("{inputs}: {cause}")]
    Index {
        /// The name of the only input, or their number.
        inputs: String,
        /// What went wrong.
        cause: grax_archive::Error,
    },
    /// The archive cannot be started, read or changed.
    #[error("{}: {cause}{}", output_name(.path), archive_remedy(.cause))]
    Archive {
        /// The archive.
        path: PathBuf,
        /// What is wrong with it.
        cause: grax_archive::Error,
    },
    /// Another program replaced the archive while it was being changed.
    #[error("{}: this file was replaced meanwhile, so it is left alone; try again", name(.0))]
    Replaced(PathBuf),
    /// The archive to change is `-`.
    #[error("only an index in a file can be added to or changed")]
    AddToStream,
    /// The memory limit is this many bytes, with which no build works.
    #[error("--memory is {0} bytes, and a build needs at least {least}M", least = LEAST_BUILD_MEMORY >> 20)]
    TooLittleMemory(u64),
    /// The system refused memory, which led to this error.
    #[error("{0}; the system refused more memory, so try a smaller --memory")]
    OutOfMemory(Box<Error>),
    /// The output cannot be written. The message has its name.
    #[error(transparent)]
    Write(io::Error),
    /// Writing the output would destroy an input.
    #[error(
        "{}: the output is the same file as the input ({}); choose another output",
        output_name(.output), name(.input)
    )]
    OutputIsInput {
        /// The output.
        output: PathBuf,
        /// The input.
        input: PathBuf,
    },
    /// Writing the output would destroy a file that is no index.
    #[error(
        "{}: this file exists and is not an index; name another output, or replace it with --force",
        name(.0)
    )]
    OutputExists(PathBuf),
    /// The output is a terminal.
    #[error("an index is binary; give -o a file or a pipe")]
    OutputIsTerminal,
    /// Several inputs are `-`.
    #[error("standard input can be read only once")]
    StdinTwice,
    /// The list of inputs is empty.
    #[error("no input was given")]
    NoInput,
    /// One of [`Options::exclude`](crate::Options::exclude) is no glob.
    #[error("cannot exclude `{glob}`: {cause}")]
    Glob {
        /// The glob as it was given.
        glob: String,
        /// What is wrong with it.
        cause: String,
    },
    /// `SOURCE_DATE_EPOCH` has this value.
    #[error("SOURCE_DATE_EPOCH is `{0}`, and must be a number of seconds since 1970")]
    Epoch(String),
    /// The system has no more threads to give.
    #[error("cannot start the threads: {0}; try a smaller --threads")]
    Threads(String),
    /// The progress callback asked to stop.
    #[error("the build was cancelled")]
    Cancelled,
}

impl Error {
    /// The failed read or write behind this error, if there is one.
    pub fn io_error(&self) -> Option<&io::Error> {
        match self {
            Self::Read { cause, .. } => match cause.get_ref().and_then(|e| e.downcast_ref()) {
                Some(Unreadable(cause)) => Some(cause),
                None => Some(cause),
            },
            Self::Line { cause, .. } | Self::Write(cause) => Some(cause),
            Self::OutOfMemory(error) => error.io_error(),
            _ => None,
        }
    }

    /// Whether the arguments are wrong, whatever the files hold.
    pub fn is_usage(&self) -> bool {
        use Error::{AddToStream, Glob, OutputIsTerminal, StdinTwice, TooLittleMemory};
        matches!(
            self,
            OutputIsTerminal | StdinTwice | Glob { .. } | AddToStream | TooLittleMemory(_)
        )
    }

    /// Blames the memory or the disk, where indexing has failed for lack of those.
    pub(crate) fn with_real_cause(self, draft: Option<&Draft>) -> Self {
        use grax_archive::Error::{Index, Io};
        let (cause, is_of_index) = match &self {
            Self::Read { cause, .. } => (cause, false),
            Self::Index { cause, .. } | Self::Archive { cause, .. } => match cause {
                Io(cause) | Index(layered_index::Error::Io(cause)) => (cause, true),
                Index(layered_index::Error::TooLarge(_)) => return Self::OutOfMemory(self.into()),
                _ => return self,
            },
            _ => return self,
        };
        // zstd's errors have only a text.
        let lacks_memory = cause.kind() == io::ErrorKind::OutOfMemory
            || cause.to_string().contains("not enough memory");
        match (cause.raw_os_error().filter(|_| is_of_index), draft) {
            _ if lacks_memory => Self::OutOfMemory(self.into()),
            (Some(code), Some(draft)) => {
                Self::Write(draft.explain(io::Error::from_raw_os_error(code)))
            }
            _ => self,
        }
    }

    pub(crate) fn reading(path: &Path) -> impl Fn(io::Error) -> Self {
        |cause| Self::Read { path: path.to_owned(), cause }
    }

    /// The same for something in a folder, with the remedy.
    pub(crate) fn unreadable(path: &Path, cause: io::Error) -> Self {
        Self::reading(path)(io::Error::new(cause.kind(), Unreadable(cause)))
    }

    pub(crate) fn of_archive(path: &Path) -> impl Fn(grax_archive::Error) -> Self {
        |cause| Self::Archive { path: path.to_owned(), cause }
    }
}

#[derive(Debug, thiserror::Error)]
#[error("{0}; --skip-unreadable leaves it out")]
struct Unreadable(io::Error);

fn remedy(cause: &grax_archive::Error) -> String {
    use grax_archive::Error::{NameTooLong, NotFasta};
    if matches!(cause, NotFasta(_) | NameTooLong(_)) { format!("; {USE_RAW}") } else { "".into() }
}

fn archive_remedy(cause: &grax_archive::Error) -> &'static str {
    match cause {
        grax_archive::Error::UnknownFile(_) => "; `grax list --files` shows the names",
        _ if cause.is_damage() => "; `grax repack --keep-going` saves what can be read",
        _ => "",
    }
}

impl From<Error> for grax_archive::Error {
    fn from(error: Error) -> Self {
        use grax_archive::ErrorKind as Kind;
        let (kind, io) = match (&error, error.io_error()) {
            (Error::OutOfMemory(_), _) => (Kind::OutOfMemory, None),
            (_, Some(io)) => (io.into(), Some(io)),
            (
                Error::Content { cause, .. }
                | Error::Index { cause, .. }
                | Error::Archive { cause, .. },
                _,
            ) => (cause.kind(), cause.io_error()),
            (Error::OutputExists(_), _) => (Kind::AlreadyExists, None),
            (Error::Cancelled, _) => (Kind::Cancelled, None),
            (Error::NoInput | Error::OutputIsInput { .. }, _) => (Kind::InvalidArgument, None),
            _ if error.is_usage() => (Kind::InvalidArgument, None),
            _ => (Kind::Other, None),
        };
        Self::other(kind, &error, io)
    }
}
