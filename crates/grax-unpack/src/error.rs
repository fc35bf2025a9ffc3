//! What can go wrong between an archive and a folder.

use std::io;
use std::path::{Path, PathBuf};

use grax_archive::Escaped;

/// Why unpacking failed. After any but `Archive` and `Write`, nothing has been written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The archive cannot be read.
    #[error(transparent)]
    Archive(#[from] grax_archive::Error),
    /// A stored name cannot be made a path.
    #[error("the stored name `{}` is no path that a file can have", Escaped(.0))]
    BadName(Vec<u8>),
    /// Two things in the archive need the same path.
    #[error(
        "`{}` and `{}` would both land on {}; unpack them one at a time, by name",
        Escaped(&.names[0]), Escaped(&.names[1]), show(.path)
    )]
    Collision {
        /// Their stored names.
        names: [Vec<u8>; 2],
        /// The path, within the folder.
        path: PathBuf,
    },
    /// A file or a link is in the way.
    #[error("{}: this exists already; --force replaces it", show(.0))]
    Exists(PathBuf),
    /// A file or a link is where a folder must be.
    #[error(
        "{}: a folder must go here, and links are not followed; --force replaces this with one",
        show(.0)
    )]
    NotFolder(PathBuf),
    /// A folder is where a file or a link must be.
    #[error("{}: this folder is in the way, and not even --force removes a folder", show(.0))]
    IsFolder(PathBuf),
    /// The system refused something.
    #[error("{}: {cause}", show(.path))]
    Write {
        /// What was being made.
        path: PathBuf,
        /// What went wrong.
        cause: io::Error,
    },
}

fn show(path: &Path) -> Escaped<'_> {
    Escaped(path.as_os_str().as_encoded_bytes())
}

impl From<Error> for grax_archive::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Archive(error) => error,
            Error::Write { ref cause, .. } => Self::other(cause.into(), &error, Some(cause)),
            Error::Exists(_) | Error::NotFolder(_) | Error::IsFolder(_) => {
                let cause = &io::ErrorKind::AlreadyExists.into();
                Self::other(grax_archive::ErrorKind::AlreadyExists, error, Some(cause))
            }
            _ => Self::other(grax_archive::ErrorKind::Other, error, None),
        }
    }
}
