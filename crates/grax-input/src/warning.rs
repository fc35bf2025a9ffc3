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
    /// Another program is changing this archive, and this one waits for it.
    Waiting(PathBuf),
    /// The archive's tables take about this many bytes, which the memory limit does not bound.
    LargeTables(u64),
    /// The build is filling the memory of a system that had only this much, less than the limit.
    ScarceMemory(u64),
    /// An input is not stored as it was listed. See [`Built::lost`](crate::Built::lost).
    Lost {
        /// The input.
        path: PathBuf,
        /// What happened to it.
        loss: Loss,
    },
    /// A file was renamed after it was listed. It is stored under the name that it had.
    Renamed {
        /// That name.
        path: PathBuf,
        /// Where it was read.
        now: PathBuf,
    },
    /// Unpacking will not give a tree that works as the inputs did.
    Inexact(Inexact),
    /// Inputs were added whose paths the archive has already.
    KnownPath {
        /// The first of them.
        path: PathBuf,
        /// How many others this warning stands for.
        more: u64,
    },
    /// The archive was built with these [settings](crate::Options::settings), and is added to without.
    SettingsDropped(Vec<String>),
    /// An input is an archive, whose files cannot be reached through the one that holds it.
    ArchiveAsInput(PathBuf),
    /// A FASTA file that was added is empty.
    EmptyFasta(PathBuf),
    /// A short name stood for one FASTA file, and now fits an input too.
    AmbiguousName {
        /// The input.
        path: PathBuf,
        /// The short name.
        name: Vec<u8>,
    },
    /// A file of an archive cannot be read, and is left out of the new one.
    Damaged {
        /// The archive.
        archive: PathBuf,
        /// The stored name.
        name: Vec<u8>,
        /// What is wrong.
        cause: String,
    },
}

/// Why an input is not stored as it was listed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Loss {
    /// It was deleted, or moved to another folder.
    #[error("left out, as it vanished after it was listed")]
    Vanished,
    /// The same, and another file has its name.
    #[error("the file that was listed has vanished, and the one that took its name is stored")]
    Replaced,
    /// It was truncated, and perhaps written again.
    #[error("it shrank while it was read, so what is stored may lack a part")]
    Shrank,
    /// It cannot be opened, for this reason.
    #[error("left out, as it cannot be read: {0}")]
    Unreadable(String),
    /// A read failed, for this reason.
    #[error("only its start is stored, as the rest cannot be read: {0}")]
    Cut(String),
}

/// How an archive that is not [exact](crate::Options::exact) differs from its inputs in a way that harms.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Inexact {
    /// A compressed file has no such extension to lose.
    #[error("{}: this is decompressed, and will come back with other bytes under its name", name(.0))]
    OtherBytes(PathBuf),
    /// A link leads to a file that will lose its extension.
    #[error("{}: this link will dangle, as its target is decompressed and loses its extension", name(.0))]
    Dangling(PathBuf),
    /// Two stored names need one path.
    #[error(
        "`{}` and `{}` need the same path, so they can only be unpacked one at a time",
        Escaped(&.0[0]), Escaped(&.0[1])
    )]
    Clash([Vec<u8>; 2]),
    /// This many of the last kind have no warning of their own.
    #[error("and {0} more like these")]
    More(u64),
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
            Self::Waiting(path) => {
                write!(f, "{}: waiting for another `grax` that changes it", name(path))
            }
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
            Self::Lost { path, loss } => write!(f, "{}: {loss}", name(path)),
            Self::Renamed { path, now } => {
                write!(
                    f,
                    "{}: renamed to {} meanwhile, and stored as listed",
                    name(path),
                    name(now)
                )
            }
            Self::Inexact(inexact) => write!(f, "{inexact}; --exact keeps files as they are"),
            Self::KnownPath { path, more } => {
                let more = if *more > 0 { format!(" (and {more} more)") } else { String::new() };
                let remedy = "`add --update` stores only what is new or has changed";
                write!(
                    f,
                    "{}{more}: the archive has this path, and now has it twice; {remedy}",
                    name(path)
                )
            }
            Self::SettingsDropped(words) => write!(
                f,
                "the archive was built with {}, which only `add --update` takes over",
                words.join(" ").replace("--format=", "--format ")
            ),
            Self::ArchiveAsInput(path) => write!(
                f,
                "{}: this archive is stored as one opaque file; `grax repack` joins archives",
                name(path)
            ),
            Self::EmptyFasta(path) => write!(f, "{}: this FASTA file is empty", name(path)),
            Self::AmbiguousName { path, name: short } => write!(
                f,
                "{}: the short name `{}` is now ambiguous; --as stores an input under another name",
                name(path),
                Escaped(short)
            ),
            Self::Damaged { archive, name: file, cause } => {
                write!(f, "{}: {}: left out, as {cause}", name(archive), Escaped(file))
            }
            Self::RankOfFasta => f.write_str(
                "--rank sees only the bases of FASTA, in upper case and without line ends",
            ),
        }
    }
}
