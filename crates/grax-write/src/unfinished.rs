//! Temporary files that the caller makes and renames in its own way.

use std::path::PathBuf;
use std::{fs, io};

use crate::replace::live;

/// A temporary file. Dropping this removes it, and so does [`abandon_all`](crate::abandon_all).
#[derive(Debug)]
pub struct Unfinished(PathBuf);

impl Unfinished {
    /// Runs `make`, which creates a file at `path` or fails.
    pub fn new<T>(path: PathBuf, make: impl FnOnce() -> io::Result<T>) -> io::Result<(T, Self)> {
        let mut live = live();
        let made = make()?;
        live.insert(path.clone());
        Ok((made, Self(path)))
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
