//! Sorting errors into their kinds.

use std::io;

use crate::error::{Error, ErrorKind};

impl From<&io::Error> for ErrorKind {
    fn from(error: &io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::NotFound => Self::NotFound,
            io::ErrorKind::AlreadyExists => Self::AlreadyExists,
            io::ErrorKind::OutOfMemory => Self::OutOfMemory,
            io::ErrorKind::InvalidData => Self::InvalidInput,
            _ => Self::Io,
        }
    }
}

impl Error {
    /// What kind of error it is.
    pub fn kind(&self) -> ErrorKind {
        use layered_index::Error as Index;
        match self {
            Self::Other { kind, .. } => *kind,
            _ if self.is_damage() => ErrorKind::Damaged,
            Self::Io(error) | Self::Index(Index::Io(error)) => error.into(),
            Self::Index(Index::NotAnIndex | Index::NewerVersion(_) | Index::NewerSection(_)) => {
                ErrorKind::NotAnArchive
            }
            Self::UnknownRecord(_) | Self::UnknownFile(_) => ErrorKind::UnknownName,
            Self::RepeatedName { .. } | Self::AmbiguousFile { .. } => ErrorKind::AmbiguousName,
            Self::OutOfRange { .. }
            | Self::NoSuchLine { .. }
            | Self::Index(Index::OutOfRange { .. } | Index::NoSuchOccurrence { .. }) => {
                ErrorKind::OutOfRange
            }
            Self::Region { .. }
            | Self::Index(Index::BatchMismatch { .. } | Index::NotRanked(_)) => {
                ErrorKind::InvalidArgument
            }
            Self::NotFasta(_) | Self::NameTooLong(_) => ErrorKind::InvalidInput,
            Self::NotBed(_) | Self::Bed(_) | Self::NoFeature => ErrorKind::InvalidInput,
            Self::Index(Index::NoRoomToExpand(_) | Index::TooLarge(_)) => ErrorKind::OutOfMemory,
            _ => ErrorKind::Other,
        }
    }

    /// The failed read or write behind it, if there is one.
    pub fn io_error(&self) -> Option<&io::Error> {
        match self {
            Self::Io(error) | Self::Index(layered_index::Error::Io(error)) => Some(error),
            Self::Other { io, .. } => io.as_ref(),
            _ => None,
        }
    }

    /// An error of a crate above this one, which has failed in a read or a write if `io` is given.
    pub fn other(kind: ErrorKind, message: impl ToString, io: Option<&io::Error>) -> Self {
        let copy = |error: &io::Error| match error.raw_os_error() {
            Some(code) => io::Error::from_raw_os_error(code),
            None => io::Error::new(error.kind(), error.to_string()),
        };
        Self::Other { kind, message: message.to_string(), io: io.map(copy) }
    }
}
