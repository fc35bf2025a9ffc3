//! What a walk finds besides files, so that the folder can be made again.

use std::fs::{self, Metadata};
use std::path::{Path, PathBuf};

use grax_archive::Builder;

use crate::error::Error;
use crate::name::bytes_of;

/// The permission bits, where the system has them and they belong to what is stored.
pub(crate) fn mode(metadata: &Metadata) -> Option<u32> {
    #[cfg(unix)]
    if metadata.is_file() || metadata.is_dir() {
        return Some(std::os::unix::fs::PermissionsExt::mode(&metadata.permissions()) & 0o7777);
    }
    #[cfg(not(unix))]
    let _ = metadata;
    None
}

/// Whether a path that was given is a link, other than one to a stream such as `/dev/stdin`.
pub(crate) fn is_plain_link(path: &Path) -> bool {
    let is_stream = || fs::metadata(path).is_ok_and(|target| !target.is_file() && !target.is_dir());
    path.is_symlink() && !path.starts_with("/dev") && !is_stream()
}

/// Folders and links, in the order of the walk.
#[derive(Default)]
pub(crate) struct Tree {
    /// The folders that the paths of others do not imply: the empty, and those with a new mode.
    folders: Vec<(PathBuf, Option<u32>)>,
    links: Vec<(PathBuf, PathBuf)>,
    /// The modes of the folders that the walk is in.
    above: Vec<Option<u32>>,
    /// The last folder and its mode, while nothing has been found in it.
    bare: Option<(PathBuf, Option<u32>)>,
}

impl Tree {
    /// Notes a folder, which is at depth 0 if it was given.
    pub(crate) fn enter(&mut self, path: &Path, depth: usize) -> Result<(), Error> {
        let mode = mode(&fs::metadata(path).map_err(Error::reading(path))?);
        self.found(depth);
        self.above.truncate(depth);
        match self.above.last() == Some(&mode) {
            true => self.bare = Some((path.into(), mode)),
            false => self.folders.push((path.into(), mode)),
        }
        self.above.push(mode);
        Ok(())
    }

    pub(crate) fn add_link(&mut self, path: &Path, depth: usize) -> Result<(), Error> {
        self.found(depth);
        self.links.push((path.into(), fs::read_link(path).map_err(Error::reading(path))?));
        Ok(())
    }

    /// Notes that something at this depth is stored. Depth 0 ends a walk.
    pub(crate) fn found(&mut self, depth: usize) {
        self.folders.extend(self.bare.take().filter(|_| depth < self.above.len()));
    }

    pub(crate) fn store(&self, builder: &mut Builder) -> Result<(), Error> {
        let refuse = |path: &PathBuf, cause| Error::Content { path: path.clone(), cause };
        for (path, mode) in &self.folders {
            builder.add_folder(bytes_of(path), *mode).map_err(|cause| refuse(path, cause))?;
        }
        self.links.iter().try_for_each(|(path, target)| {
            builder.add_link(bytes_of(path), bytes_of(target)).map_err(|cause| refuse(path, cause))
        })
    }
}
