//! What went wrong, and where.

use std::path::{Path, PathBuf};
use std::{fmt, io};

/// Why a grammar cannot be read or written. Its message gives the file, the place and the cause.
#[derive(Debug)]
#[non_exhaustive]
pub struct Error {
    /// The file, if known. For a RePair grammar in memory, this is `.R` or `.C`.
    pub file: Option<PathBuf>,
    /// The place in the file.
    pub place: Option<Place>,
    /// The name or number of the variable whose rule is at fault.
    pub variable: Option<String>,
    /// The cause.
    pub kind: ErrorKind,
}

/// A place in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// A line, counted from 1.
    Line(usize),
    /// A byte offset, counted from 0.
    Byte(usize),
}

/// The cause of an [`Error`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system refused.
    #[error(transparent)]
    Io(io::Error),
    /// The file breaks its format in the way described.
    #[error("{0}")]
    Malformed(String),
    /// The file ends too early, in the way described.
    #[error("truncated file: {0}")]
    Truncated(String),
    /// The symbol described has no rule.
    #[error("undefined symbol {0}")]
    Undefined(String),
    /// The variable named derives itself.
    #[error("cycle: {0} derives itself")]
    Cycle(String),
    /// The rules break another invariant of a grammar.
    #[error(transparent)]
    Invalid(grammar_core::Error),
    /// This terminal stands where only bytes can.
    #[error("terminal {0} is above 255, so it is not a byte")]
    NotAByte(u32),
    /// The format cannot do what is described.
    #[error("{0}")]
    Unsupported(String),
}

impl Error {
    pub(crate) fn at(self, place: Place) -> Self {
        Self { place: Some(place), ..self }
    }

    pub(crate) fn in_rule(self, variable: impl fmt::Display) -> Self {
        Self { variable: Some(variable.to_string()), ..self }
    }

    pub(crate) fn in_file(self, file: &Path) -> Self {
        Self { file: Some(file.to_owned()), ..self }
    }
}

impl ErrorKind {
    pub(crate) fn at(self, place: Place) -> Error {
        Error::from(self).at(place)
    }
}

impl From<ErrorKind> for Error {
    fn from(kind: ErrorKind) -> Self {
        Self { file: None, place: None, variable: None, kind }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        ErrorKind::Io(error).into()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(f, "{}: ", file.display())?;
        }
        match (&self.place, &self.variable) {
            (Some(place), Some(variable)) => write!(f, "{place}, variable {variable}: ")?,
            (Some(place), None) => write!(f, "{place}: ")?,
            (None, Some(variable)) => write!(f, "variable {variable}: ")?,
            (None, None) => {}
        }
        self.kind.fmt(f)
    }
}

// The message already holds the cause, so there is no `source` to print a second time.
impl std::error::Error for Error {}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Byte(offset) => write!(f, "byte {offset}"),
        }
    }
}
