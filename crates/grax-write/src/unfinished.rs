//! The temporary files that exist, so that no error or signal leaves one behind.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{fs, io};

/// Creating, renaming and removing a temporary file all hold this lock.
static LIVE: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

pub(crate) fn live() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    LIVE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes all temporary files, and runs `end` before any thread can make or rename another.
///
/// This is for a thread that is about to end the program on a signal.
pub fn abandon_all(end: impl FnOnce()) {
    let mut live = live();
    for path in std::mem::take(&mut *live) {
        let _ = fs::remove_file(path);
    }
    end();
}

/// Keeps all threads from making, renaming or removing a temporary file, until this is dropped.
///
/// Hold it across a `fork`. A child that came in the middle of such a step could never write.
#[must_use]
pub fn pause() -> impl Sized {
    live()
}

/// A temporary file. Dropping this removes it, and so does [`abandon_all`].
#[derive(Debug)]
pub struct Unfinished(PathBuf);

impl Unfinished {
    /// Runs `make`, which creates a file at `path` or fails.
    pub fn new<T>(path: PathBuf, make: impl FnOnce() -> io::Result<T>) -> io::Result<(T, Self)> {
        Self::at_any_path(|| Ok((make()?, path)))
    }

    /// The same for a `make` that chooses the path.
    pub(crate) fn at_any_path<T>(
        make: impl FnOnce() -> io::Result<(T, PathBuf)>,
    ) -> io::Result<(T, Self)> {
        let mut live = live();
        let (made, path) = make()?;
        live.insert(path.clone());
        Ok((made, Self(path)))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0
    }

    /// Runs `rename`, which gives the file its last name or fails.
    pub fn finish(self, rename: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
        let mut live = live();
        rename()?;
        live.remove(&self.0);
        Ok(())
    }
}

impl Drop for Unfinished {
    fn drop(&mut self) {
        let mut live = live();
        if live.remove(&self.0) {
            let _ = fs::remove_file(&self.0);
        }
    }
}
