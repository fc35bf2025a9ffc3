//! Holding an archive against other programs that change it.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;

use grax_write::Unfinished;
use same_file::Handle;

use crate::error::Error;
use crate::job::Job;
use crate::name::bytes_of;
use crate::warning::Warning;

const RETRY: Duration = Duration::from_millis(20);
const SUFFIX: &str = ".grax-lock";

/// A lock on a file beside the archive, since one on the archive would shut readers out where locks
/// are mandatory. The system ends it with its holder, however that ends.
pub(crate) struct Lock {
    path: PathBuf,
    /// The archive as it was, if there was one.
    archive: Option<Handle>,
    /// The file is removed while it is still held, so whoever gets it next sees that it is gone.
    name: Option<Unfinished>,
    file: Handle,
}

/// Whether `path` is such a file, which is no input.
pub(crate) fn is_lock(path: &Path) -> bool {
    let name = bytes_of(path.file_name().unwrap_or_default());
    name.starts_with(b".") && name.ends_with(SUFFIX.as_bytes())
}

impl Lock {
    /// Waits until no other holds the archive at `path`, which must exist unless it `may_be_new`.
    pub(crate) fn take(path: &Path, may_be_new: bool, job: &Job) -> Result<Self, Error> {
        open_archive(path, may_be_new)?;
        let real = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let name = real.file_name().unwrap_or_default().to_string_lossy();
        let place =
            real.with_file_name(format!(".{}{SUFFIX}", &name[..name.floor_char_boundary(200)]));
        let mut waiting = Some(Warning::Waiting(path.into()));
        loop {
            let file = open_lock(&place).map_err(|cause| {
                let message = format!("{}: cannot write beside it: {cause}", crate::name(path));
                Error::Write(io::Error::new(cause.kind(), message))
            })?;
            match file.as_file().try_lock() {
                Err(TryLockError::WouldBlock) => {
                    waiting.take().into_iter().for_each(|warning| job.warn(warning));
                    thread::sleep(RETRY);
                }
                // Where the file system has no locks, the check before the rename is all there is.
                _ if leads_to(&place, Some(&file)) => {
                    let name = Unfinished::new(place, || Ok(())).ok().map(|((), name)| name);
                    let mut lock = Self { path: path.into(), archive: None, name, file };
                    lock.archive = open_archive(path, may_be_new)?;
                    return Ok(lock);
                }
                // The holder before has just removed it.
                _ => {}
            }
            job.check()?;
        }
    }

    pub(crate) fn has_archive(&self) -> bool {
        self.archive.is_some()
    }

    /// Fails if the path leads to another file by now, as after a `grax build` or an `mv`.
    pub(crate) fn check(&self) -> Result<(), Error> {
        match leads_to(&self.path, self.archive.as_ref()) {
            true => Ok(()),
            false => Err(Error::Replaced(self.path.clone())),
        }
    }
}

fn leads_to(path: &Path, file: Option<&Handle>) -> bool {
    Handle::from_path(path).ok().as_ref() == file
}

fn open_archive(path: &Path, may_be_new: bool) -> Result<Option<Handle>, Error> {
    let opened = match fs::metadata(path) {
        Err(cause) if may_be_new && cause.kind() == ErrorKind::NotFound => return Ok(None),
        Ok(metadata) if !metadata.is_file() => {
            let cause = "only a regular file can be changed; the index comes first";
            Err(io::Error::new(ErrorKind::InvalidInput, cause))
        }
        _ => Handle::from_path(path),
    };
    opened.map(Some).map_err(Error::reading(path))
}

fn open_lock(place: &Path) -> io::Result<Handle> {
    // NFS locks only a file that is open for writing. Another user's file can only be read.
    let opened = File::options().read(true).write(true).create(true).truncate(false).open(place);
    Handle::from_file(opened.or_else(|cause| File::open(place).or(Err(cause)))?)
}

impl Drop for Lock {
    fn drop(&mut self) {
        self.name = None;
        // Closing the file would not do while a child that was forked meanwhile has it open too.
        let _ = self.file.as_file().unlock();
    }
}
