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
//! Owners are numbers, and not names. Extended attributes are not in an archive. As with tar, files
//! are not synced.
#![forbid(unsafe_code)]

mod disk;
mod error;
mod files;
mod options;
mod system;

use std::path::Path;

use grax_archive::{Archive, InputFile, NodeKind, PathFault, PathTree, Selection};

use crate::disk::Disk;
pub use crate::error::Error;
pub use crate::options::Options;

/// What was written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unpacked {
    /// The files.
    pub files: u64,
    /// The symbolic links.
    pub links: u64,
    /// The stored paths that lost a leading `/`, or all up to their last `..`.
    pub made_relative: u64,
    /// The files that had been compressed, and lost that extension.
    pub renamed: u64,
    /// The files that lost a set-user-ID or set-group-ID bit.
    pub lost_set_id: u64,
    /// The files that [`salvage`] could not write.
    pub damaged: u64,
}

/// Writes all that is in any of `selections` under `folder`, which is made if need be.
///
/// The paths are those of [`PathTree`]. Zeros that fill a block of the disk are left as a hole.
pub fn unpack(
    archive: &Archive,
    selections: &[Selection],
    folder: impl AsRef<Path>,
    options: &Options,
) -> Result<Unpacked, Error> {
    run(archive, selections, folder.as_ref(), options, |_, error| Err(error.into()))
}

/// As [`unpack`], but tells `on_damage` of each file that cannot be read, and goes on without it.
///
/// [`Archive::open_damaged`] opens an archive for this.
pub fn salvage(
    archive: &Archive,
    selections: &[Selection],
    folder: impl AsRef<Path>,
    options: &Options,
    mut on_damage: impl FnMut(&InputFile, grax_archive::Error),
) -> Result<Unpacked, Error> {
    run(archive, selections, folder.as_ref(), options, |file, error| {
        on_damage(file, error);
        Ok(())
    })
}

fn run(
    archive: &Archive,
    selections: &[Selection],
    folder: &Path,
    options: &Options,
    on_damage: impl FnMut(&InputFile, grax_archive::Error) -> Result<(), Error>,
) -> Result<Unpacked, Error> {
    let tree = PathTree::of(archive, selections, options.strip_components)?;
    tree.faults().iter().try_for_each(|fault| refuse(archive, &tree, fault))?;
    let mut disk = Disk::new(&tree, folder, options)?;
    if let Err(error) = disk.survey() {
        // The conflict is the error that matters.
        let _ = disk.close_folders(false);
        return Err(error);
    }
    let filled = (disk.make_folders())
        .and_then(|()| files::write(archive, &tree, &mut disk, on_damage))
        .and_then(|()| disk.make_links());
    filled.and(disk.close_folders(true))?;

    let mut unpacked = Unpacked::default();
    for number in 1..tree.node_count() {
        let node = tree.node(number);
        let count = match node.kind {
            NodeKind::File(_) if !disk.has(number) => {
                unpacked.damaged += 1;
                continue;
            }
            NodeKind::File(_) => &mut unpacked.files,
            NodeKind::Link(_) => &mut unpacked.links,
            _ => &mut 0,
        };
        *count += 1;
        unpacked.made_relative += u64::from(node.is_made_relative);
        unpacked.renamed += u64::from(node.is_renamed);
        unpacked.lost_set_id += u64::from(options.attributes(&node).mode != node.attributes.mode);
    }
    Ok(unpacked)
}

fn refuse(archive: &Archive, tree: &PathTree, fault: &PathFault) -> Result<(), Error> {
    match fault {
        _ if archive.is_harmless(tree, fault)? => Ok(()),
        PathFault::Collision { names, node, .. } => {
            let path = system::as_path(&tree.path(*node)).into_owned();
            Err(Error::Collision { names: names.clone(), path })
        }
        PathFault::BadName(name) => Err(Error::BadName(name.clone())),
        other => Err(Error::BadName(other.to_string().into())),
    }
}
