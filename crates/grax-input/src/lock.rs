//! Holding an archive against other programs that add to it.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;

use same_file::Handle;

use crate::error::Error;
use crate::job::Job;
use crate::warning::Warning;

const RETRY: Duration = Duration::from_millis(20);

/// An advisory lock, which readers ignore. The system ends it with its holder, however that ends.
pub(crate) struct Lock {
    path: PathBuf,
    file: Handle,
}

impl Lock {
    /// Waits until no other holds the file at `path`.
    pub(crate) fn take(path: &Path, job: &Job) -> Result<Self, Error> {
        let mut waiting = Some(Warning::Waiting(path.into()));
        loop {
            let lock = Self::open(path)?;
            match lock.file.as_file().try_lock() {
                Err(TryLockError::WouldBlock) => {
                    waiting.take().into_iter().for_each(|warning| job.warn(warning));
                    thread::sleep(RETRY);
                }
                // Where the file system has no locks, the check before the rename is all there is.
                _ if lock.check().is_ok() => return Ok(lock),
                // The holder before has just put another file in its place.
                _ => {}
            }
            job.check()?;
        }
    }

    fn open(path: &Path) -> Result<Self, Error> {
        let open = || {
            if !fs::metadata(path)?.is_file() {
                let cause =
                    "only a regular file can be added to; the index comes before the inputs";
                return Err(io::Error::new(ErrorKind::InvalidInput, cause));
            }
            // NFS locks only a file that is open for writing.
            Handle::from_file(File::options().read(true).write(true).open(path)?)
        };
        Ok(Self { path: path.into(), file: open().map_err(Error::reading(path))? })
    }

    /// Fails if the path leads to another file by now, as after a `grax build` or an `mv`.
    pub(crate) fn check(&self) -> Result<(), Error> {
        match Handle::from_path(&self.path).is_ok_and(|now| now == self.file) {
            true => Ok(()),
            false => Err(Error::Replaced(self.path.clone())),
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // Closing the file would not do while a child that was forked meanwhile has it open too.
        let _ = self.file.as_file().unlock();
    }
}
