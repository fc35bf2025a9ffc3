//! Writes the files, folders and links of an archive under one folder, as `grax unpack` does.
//!
//! ```
//! use grax_archive::{Builder, Format, Selector};
//!
//! let mut builder = Builder::new();
//! builder.add_file("/var/log/app.log", Format::Raw, &b"started\n"[..])?;
//! let archive = builder.finish(&Default::default())?;
//!
//! # let folder = tempfile::tempdir()?;
//! let everything = [Selector::new(&archive).all()?];
//! let unpacked = grax_unpack::unpack(&archive, &everything, &folder, &Default::default())?;
//! assert_eq!(std::fs::read(folder.path().join("var/log/app.log"))?, b"started\n");
//! assert_eq!((unpacked.files, unpacked.made_relative), (1, 1));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Nothing is written outside the folder, whatever the archive says, and no symbolic link within it
//! is followed. Every conflict is found before the first write. A file gets its name only once it is
//! whole, so an error leaves the files before it and no part of another.
//!
//! # Limits
//!
//! Times, owners and hard links are not in an archive. Files lose their set-user-ID and
//! set-group-ID bits, since their owner is whoever unpacks them. As with tar, files are not synced.
#![forbid(unsafe_code)]

mod disk;
mod error;
mod files;
mod name;
mod plan;

use std::path::Path;

use grax_archive::{Archive, Selection};

use crate::disk::Disk;
pub use crate::error::Error;
use crate::plan::Plan;
pub use crate::plan::Unpacked;

/// The settings of [`unpack`]. Start from the default and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Whether to replace the files and links that are in the way, and to set the modes of folders
    /// that exist. No folder is ever removed.
    pub force: bool,
}

/// Writes all that is in any of `selections` under `folder`, which is made if need be.
pub fn unpack(
    archive: &Archive,
    selections: &[Selection],
    folder: impl AsRef<Path>,
    options: &Options,
) -> Result<Unpacked, Error> {
    let plan = Plan::new(archive, selections)?;
    let mut disk = Disk::survey(&plan, folder.as_ref(), options.force)?;
    disk.make_folders()?;
    let filled = files::write(archive, &plan, &mut disk).and_then(|()| disk.make_links());
    filled.and(disk.set_folder_modes())?;
    Ok(plan.summary)
}
