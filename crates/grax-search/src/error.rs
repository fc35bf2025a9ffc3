//! What can go wrong in a search.

use std::io;

/// Why a search failed. The caller knows the archive's name; this does not.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A pattern cannot be used. The text shows where and why.
    #[error("{0}")]
    Pattern(String),
    /// The archive cannot be read.
    #[error(transparent)]
    Archive(#[from] grax_archive::Error),
    /// A line is longer than the memory that there is.
    #[error("a line of more than {0} bytes does not fit in memory")]
    LineTooLong(u64),
    /// The output cannot be written, or no thread can be started.
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl Error {
    /// Whether the archive's bytes are at fault, so that other parts of it may still be read.
    pub(crate) fn is_damage(&self) -> bool {
        matches!(self, Self::Archive(error) if error.is_damage())
    }
}

/// Why the work ends early.
pub(crate) enum Stop {
    /// The caller has seen enough.
    Asked,
    Failed(Error),
}

impl<E: Into<Error>> From<E> for Stop {
    fn from(error: E) -> Self {
        Self::Failed(error.into())
    }
}

impl From<layered_index::Error> for Error {
    fn from(error: layered_index::Error) -> Self {
        Self::Archive(error.into())
    }
}

impl From<Error> for grax_archive::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Archive(error) => error,
            Error::Io(error) => error.into(),
            Error::Pattern(_) => Self::other(grax_archive::ErrorKind::InvalidArgument, error, None),
            Error::LineTooLong(_) => Self::other(grax_archive::ErrorKind::OutOfMemory, error, None),
        }
    }
}
