//! Replaces a file whole or not at all.
//!
//! The bytes go to a temporary file in the same folder, which is synced and then renamed. So an
//! error, a full disk or a kill leaves the earlier file whole, and a program that is reading it is
//! not disturbed. The file keeps its mode and, where the system allows, its owner. A symbolic link
//! to it stays a link.
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("notes.txt");
//! grax_write::replace(&path, b"all or nothing")?;
//! assert_eq!(std::fs::read(&path)?, b"all or nothing");
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! [`Output`] is the same for a path that a user typed, which may also be a pipe or a device.
//! [`Draft`] is a seekable file that becomes one.
//!
//! # Limits
//!
//! Other hard links keep the earlier content, and extended attributes are not copied. This crate
//! handles no signals: a program that does calls [`abandon_all`] before it ends.
#![forbid(unsafe_code)]

mod draft;
mod output;
mod path;
mod replace;
mod unfinished;

pub use draft::Draft;
pub use output::{Output, Writer, commit};
pub use path::{is_dash, output_name};
pub use replace::replace;
pub use unfinished::{Unfinished, abandon_all, pause};
