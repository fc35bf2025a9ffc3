//! Names, modes, times and owners, as far as this system has them.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;

use cap_std::fs::{Dir, Metadata};
use grax_archive::Attributes;

/// Lets off a file system without modes or times, such as FAT, and another user's folder.
fn unless_refused(result: io::Result<()>) -> io::Result<()> {
    result.or_else(|error| match error.kind() {
        ErrorKind::PermissionDenied | ErrorKind::Unsupported => Ok(()),
        _ => Err(error),
    })
}

#[cfg(unix)]
pub(crate) use unix::*;

#[cfg(unix)]
mod unix {
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::fs::{PermissionsExt, fchown};
    use std::time::{SystemTime, UNIX_EPOCH};

    use cap_std::fs::{MetadataExt, Permissions};
    use rustix::fs::{AtFlags, Gid, Timespec, Timestamps, UTIME_OMIT, Uid, chownat, utimensat};

    use super::*;

    pub(crate) fn as_path(name: &[u8]) -> Cow<'_, Path> {
        Path::new(std::ffi::OsStr::from_bytes(name)).into()
    }

    /// What two names have in common if they are one file.
    pub(crate) fn identity(metadata: &Metadata, _: usize, _: &Path) -> (u64, u64) {
        (metadata.dev(), metadata.ino())
    }

    pub(crate) fn mode(metadata: &Metadata) -> Option<u32> {
        Some(metadata.mode() & 0o7777)
    }

    pub(crate) fn stamp_file(file: &File, attributes: Attributes) -> io::Result<()> {
        // A change of owner clears the set-user-ID bit, so it comes first.
        attributes.owner.map_or(Ok(()), |o| fchown(file, Some(o.user), Some(o.group)))?;
        let permissions = attributes.mode.map(std::fs::Permissions::from_mode);
        unless_refused(permissions.map_or(Ok(()), |mode| file.set_permissions(mode)))?;
        unless_refused(attributes.modified.map_or(Ok(()), |time| file.set_modified(time)))
    }

    /// The same for a folder or a link, which is not followed.
    pub(crate) fn stamp(folder: &Dir, name: &Path, attributes: Attributes) -> io::Result<()> {
        let flags = AtFlags::SYMLINK_NOFOLLOW;
        if let Some(owner) = attributes.owner.filter(|o| o.user.max(o.group) != u32::MAX) {
            let (user, group) = (Uid::from_raw(owner.user), Gid::from_raw(owner.group));
            chownat(folder, name, Some(user), Some(group), flags)?;
        }
        if let Some(mode) = attributes.mode.map(std::fs::Permissions::from_mode) {
            unless_refused(folder.set_permissions(name, Permissions::from_std(mode)))?;
        }
        let Some(last_modification) = attributes.modified.and_then(timespec) else { return Ok(()) };
        let last_access = Timespec { tv_sec: 0, tv_nsec: UTIME_OMIT };
        let times = Timestamps { last_access, last_modification };
        unless_refused(utimensat(folder, name, &times, flags).map_err(io::Error::from))
    }

    fn timespec(time: SystemTime) -> Option<Timespec> {
        match time.duration_since(UNIX_EPOCH) {
            Ok(after) => after.try_into().ok(),
            Err(before) => Timespec::try_from(before.duration()).ok().map(|before| -before),
        }
    }
}

#[cfg(not(unix))]
pub(crate) use other::*;

#[cfg(not(unix))]
mod other {
    use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

    use super::*;

    pub(crate) fn as_path(name: &[u8]) -> Cow<'_, Path> {
        std::path::PathBuf::from(String::from_utf8_lossy(name).into_owned()).into()
    }

    /// Files have no numbers to ask for here, and names are compared without case.
    pub(crate) fn identity(_: &Metadata, folder: usize, name: &Path) -> (u64, u64) {
        let name = name.to_string_lossy().to_uppercase();
        (folder as u64, BuildHasherDefault::<DefaultHasher>::new().hash_one(name))
    }

    pub(crate) fn mode(_: &Metadata) -> Option<u32> {
        None
    }

    pub(crate) fn stamp_file(file: &File, attributes: Attributes) -> io::Result<()> {
        unless_refused(attributes.modified.map_or(Ok(()), |time| file.set_modified(time)))
    }

    pub(crate) fn stamp(_: &Dir, _: &Path, _: Attributes) -> io::Result<()> {
        Ok(())
    }
}
