//! Temporary files that take the place of others, and that no error leaves behind.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::path::{folder, follow_links};
use crate::unfinished::{Unfinished, live};

/// Makes `bytes` the content of the regular file at `path`, which need not exist.
///
/// The errors are those of the system, without the file's name.
pub fn replace(path: impl AsRef<Path>, bytes: &[u8]) -> io::Result<()> {
    let path = path.as_ref();
    // A descriptor that leads to a file can be replaced only under that file's name.
    let path = fs::canonicalize(path).or_else(|_| follow_links(path))?;
    if fs::metadata(&path).is_ok_and(|earlier| !earlier.is_file()) {
        return Err(io::Error::other("the path is not a regular file"));
    }
    let (mut file, temporary) = Temporary::beside(&path)?;
    file.write_all(bytes)?;
    sync(&file)?;
    drop(file);
    rename_all(&[temporary]).map_err(|(_, error)| error)
}

/// A file that is to replace `target`. Dropping it before [`rename_all`] removes it.
#[derive(Debug)]
pub(crate) struct Temporary {
    file: Unfinished,
    target: PathBuf,
}

impl Temporary {
    /// An empty file in the folder of `target`, with the rights of `target` or of a new file.
    pub(crate) fn beside(target: &Path) -> io::Result<(File, Self)> {
        // `create_new` follows the umask, where tempfile's own files are private.
        let (file, temporary) = Self::make(target, |path| File::create_new(path))?;
        inherit(&file, target);
        Ok((file, temporary))
    }

    /// The same for a file from [`nameless_beside`].
    pub(crate) fn naming(file: &File, target: &Path) -> io::Result<Self> {
        let ((), temporary) = Self::make(target, |path| link(file, path))?;
        inherit(file, target);
        Ok(temporary)
    }

    fn make<T>(target: &Path, make: impl Fn(&Path) -> io::Result<T>) -> io::Result<(T, Self)> {
        let (made, file) = Unfinished::at_any_path(|| {
            let mut builder = tempfile::Builder::new();
            Ok(builder.prefix(".grax-").suffix(".tmp").make_in(folder(target), make)?.keep()?)
        })?;
        Ok((made, Self { file, target: target.to_owned() }))
    }
}

/// An empty file in the folder of `target` that no folder lists, if the file system has such.
#[cfg(target_os = "linux")]
pub(crate) fn nameless_beside(target: &Path) -> io::Result<File> {
    use std::os::unix::fs::OpenOptionsExt;
    File::options().read(true).write(true).custom_flags(libc::O_TMPFILE).open(folder(target))
}

#[cfg(target_os = "linux")]
fn link(file: &File, path: &Path) -> io::Result<()> {
    use rustix::fs::{AtFlags, CWD, linkat};
    let descriptor = format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(file));
    Ok(linkat(CWD, descriptor, CWD, path, AtFlags::SYMLINK_FOLLOW)?)
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn nameless_beside(_: &Path) -> io::Result<File> {
    Err(ErrorKind::Unsupported.into())
}

#[cfg(not(target_os = "linux"))]
fn link(_: &File, _: &Path) -> io::Result<()> {
    Err(ErrorKind::Unsupported.into())
}

/// Copies what it may: only root can give a file away, and some file systems have no rights to set.
fn inherit(file: &File, target: &Path) {
    let Ok(earlier) = fs::metadata(target) else { return };
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let (owner, group) = (Some(earlier.uid()), Some(earlier.gid()));
        let _ = fchown(file, owner, group).or_else(|_| fchown(file, None, group));
    }
    let _ = file.set_permissions(earlier.permissions());
}

/// Syncs a file, unless it lies where nothing can be synced, as on some network shares.
pub(crate) fn sync(file: &File) -> io::Result<()> {
    file.sync_all().or_else(|error| if cannot_sync(&error) { Ok(()) } else { Err(error) })
}

fn cannot_sync(error: &io::Error) -> bool {
    // macOS answers with these, which have no kind of their own.
    #[cfg(unix)]
    if matches!(error.raw_os_error(), Some(libc::ENOTSUP | libc::ENOTTY)) {
        return true;
    }
    matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
}

/// Renames each file to its target, or tells which failed. `abandon_all` waits for all of them.
pub(crate) fn rename_all(files: &[Temporary]) -> Result<(), (usize, io::Error)> {
    let mut live = live();
    for (number, Temporary { file, target }) in files.iter().enumerate() {
        // Unlike tempfile's `persist`, this replaces a file that is open on Windows.
        fs::rename(file.path(), target).map_err(|error| (number, error))?;
        live.remove(file.path());
    }
    for Temporary { target, .. } in files {
        // This makes the rename outlast a power cut, on the systems that can sync a folder.
        let _ = File::open(folder(target)).and_then(|folder| folder.sync_all());
    }
    Ok(())
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::fd::OwnedFd;
    use std::os::unix::fs::{MetadataExt, chown};

    use super::*;

    #[test]
    fn a_refusal_to_sync_is_no_failure_but_lost_data_is() {
        let pipe = File::from(OwnedFd::from(io::pipe().unwrap().1));
        assert!(pipe.sync_all().is_err() && sync(&pipe).is_ok());
        let is_refusal = |code| cannot_sync(&io::Error::from_raw_os_error(code));
        assert!([libc::ENOTSUP, libc::EOPNOTSUPP, libc::EINVAL].into_iter().all(is_refusal));
        assert!(![libc::EIO, libc::ENOSPC, libc::EDQUOT].into_iter().any(is_refusal));
    }

    #[test]
    fn a_replaced_file_keeps_its_owner() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("x");
        replace(&path, b"earlier").unwrap();
        // This works only for root, which is also the only one who could take the file over.
        let _ = chown(&path, Some(1234), Some(5678));
        let owner = || fs::metadata(&path).map(|file| (file.uid(), file.gid())).unwrap();
        let before = owner();
        replace(&path, b"later").unwrap();
        assert_eq!((owner(), fs::read(&path).unwrap()), (before, b"later".into()));
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}
