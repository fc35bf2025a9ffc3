//! What a build goes on after, but a person should hear of.

use std::fmt;
use std::path::PathBuf;

use grax_archive::{Escaped, Oddity, Unread};

use crate::name::name;

/// Something that may not be what the user meant. Its message has the file's name and any remedy.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// A folder adds no files.
    EmptyFolder(PathBuf),
    /// Something in a folder is not in the archive.
    Skipped {
        /// What was left out.
        path: PathBuf,
        /// Why.
        reason: Skip,
    },
    /// A file in a folder cannot be decompressed, so its own bytes are stored.
    NotDecompressed {
        /// The file.
        path: PathBuf,
        /// What is wrong with its stream.
        cause: String,
    },
    /// Files are stored as they are, though there is more to be read in them.
    Unread {
        /// The first of them.
        path: PathBuf,
        /// What it seems to be.
        content: Unread,
        /// How many others this warning stands for.
        more: u64,
    },
    /// A FASTA file has something that FASTA should not have.
    Fasta {
        /// The file.
        path: PathBuf,
        /// What it has, and where.
        oddity: Oddity,
    },
    /// Several records have this name.
    DuplicateName(Vec<u8>),
    /// This many duplicate names have no warning of their own.
    MoreDuplicateNames(u64),
    /// Rank was asked for a byte that the text of FASTA does not have.
    RankOfFasta,
    /// Another program is adding to this archive, and this one waits for it.
    Waiting(PathBuf),
    /// The archive's tables take about this many bytes, which the memory limit does not bound.
    LargeTables(u64),
    /// The build is filling the memory of a system that had only this much, less than the limit.
    ScarceMemory(u64),
}

/// Why something in a folder is left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Skip {
    /// A pipe, a socket or a device.
    #[error("it is not a regular file")]
    NotRegular,
    /// The output, from an earlier build.
    #[error("it is the index that this build replaces")]
    ReplacedIndex,
    /// A link whose target does not exist, or that leads back to itself.
    #[error("this link leads to no file")]
    BrokenLink,
    /// A link to a folder above it.
    #[error("this link leads to a folder that contains it")]
    LoopingLink,
    /// `._*` or `.DS_Store`, where it would be read as FASTA.
    #[error("it is macOS's metadata and not FASTA")]
    MacMetadata,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plural = |count: u64| if count == 1 { "" } else { "s" };
        match self {
            Self::EmptyFolder(path) => write!(f, "{}: this folder has no files", name(path)),
            Self::Skipped { path, reason } => write!(f, "{}: skipped, as {reason}", name(path)),
            Self::NotDecompressed { path, cause } => {
                write!(f, "{}: stored as it is, not decompressed: {cause}", name(path))
            }
            Self::Unread { path, content, more: 0 } => write!(f, "{}: {content}", name(path)),
            Self::Unread { path, content, more } => {
                write!(f, "{} (and {more} more file{}): {content}", name(path), plural(*more))
            }
            Self::Fasta { path, oddity } => write!(f, "{}: {oddity}", name(path)),
            Self::DuplicateName(name) => write!(
                f,
                "duplicate name `{0}`: all its records are kept; ask for one as `{0}#K` or `{0}@FILE`",
                Escaped(name)
            ),
            Self::MoreDuplicateNames(count) => {
                write!(f, "and {count} more duplicate name{}", plural(*count))
            }
            Self::Waiting(path) => write!(f, "{}: waiting for another `grax add`", name(path)),
            Self::LargeTables(bytes) => write!(
                f,
                "the names and descriptions take about {}M on top of --memory",
                bytes >> 20
            ),
            Self::ScarceMemory(bytes) => write!(
                f,
                "the system has only {}M for this build; if it is killed, give a smaller --memory",
                bytes >> 20
            ),
            Self::RankOfFasta => f.write_str(
                "--rank sees only the bases of FASTA, in upper case and without line ends",
            ),
        }
    }
}
