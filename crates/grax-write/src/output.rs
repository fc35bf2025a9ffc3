//! An output as a user names it: a file, a pipe, a device, or `-` for standard output.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};

use crate::path::{follow_links, is_dash, is_descriptor, output_name};
use crate::replace::{self, Temporary};

/// Where a result will go. Open it before the long work, so that a bad path is reported at once.
///
/// Its errors, and those of its [`Writer`], carry its name.
#[derive(Debug)]
pub struct Output {
    name: String,
    target: Target,
}

#[derive(Debug)]
enum Target {
    /// A regular file, new or not, which a finished temporary file replaces.
    Replace(PathBuf),
    /// A pipe, a device or an inherited descriptor, which can only be written in place.
    Stream(File),
}

/// An unbuffered output that is being written.
///
/// Dropping it without [`commit`] leaves a regular file as it was.
#[derive(Debug)]
pub struct Writer {
    pub(crate) name: String,
    pub(crate) file: File,
    pub(crate) temporary: Option<Temporary>,
}

impl Output {
    /// Checks that `path` can be written. `-` is standard output.
    pub fn open(path: impl AsRef<Path>) -> io::Result<Self> {
        let name = output_name(path.as_ref());
        let target = Target::open(path.as_ref()).map_err(|error| cannot_write(&name, error))?;
        Ok(Self { name, target })
    }

    /// Whether the bytes would be shown to a person.
    pub fn is_terminal(&self) -> bool {
        matches!(&self.target, Target::Stream(file) if file.is_terminal())
    }

    /// The regular file that will be made or replaced, or `None` for a stream.
    pub fn file(&self) -> Option<&Path> {
        match &self.target {
            Target::Replace(path) => Some(path),
            Target::Stream(_) => None,
        }
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Starts to write.
    pub fn begin(self) -> io::Result<Writer> {
        let Self { name, target } = self;
        match target {
            Target::Stream(file) => Ok(Writer { name, file, temporary: None }),
            Target::Replace(path) => {
                let (file, temporary) =
                    Temporary::beside(&path).map_err(|error| cannot_write(&name, error))?;
                Ok(Writer { name, file, temporary: Some(temporary) })
            }
        }
    }

    /// Writes `bytes` as the whole output.
    pub fn save(self, bytes: &[u8]) -> io::Result<()> {
        let mut writer = self.begin()?;
        writer.write_all(bytes)?;
        commit([writer])
    }
}

/// Puts the files in place, once all of them are safely on disk.
pub fn commit(writers: impl IntoIterator<Item = Writer>) -> io::Result<()> {
    let (mut names, mut finished) = (Vec::new(), Vec::new());
    for Writer { name, file, temporary } in writers {
        if let Some(temporary) = temporary {
            replace::sync(&file).map_err(|error| cannot_write(&name, error))?;
            names.push(name);
            finished.push(temporary);
        }
    }
    replace::rename_all(&finished).map_err(|(number, error)| cannot_write(&names[number], error))
}

pub(crate) fn cannot_write(name: &str, error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("{name}: cannot write: {error}"))
}

impl Target {
    fn open(path: &Path) -> io::Result<Self> {
        if is_dash(path) {
            return Ok(Self::Stream(stdout_file()?));
        }
        let metadata = match fs::metadata(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            found => Some(found?),
        };
        let names_folder = path.to_string_lossy().ends_with(std::path::is_separator);
        if names_folder || metadata.as_ref().is_some_and(fs::Metadata::is_dir) {
            let cause = "this is a folder; give the name of a file";
            return Err(io::Error::new(ErrorKind::IsADirectory, cause));
        }

        let path = follow_links(path)?;
        if is_descriptor(&path) && path.ends_with("1") {
            return Ok(Self::Stream(stdout_file()?));
        }
        if let Some(metadata) = metadata {
            // A rename would get past a file's write protection, so ask for the right to write.
            let file = OpenOptions::new().append(true).open(&path)?;
            if !metadata.is_file() || is_descriptor(&path) {
                return Ok(Self::Stream(file));
            }
        }
        // This one is only a trial, so that even SIGKILL during the long work leaves nothing.
        Temporary::beside(&path)?;
        Ok(Self::Replace(path))
    }
}

/// Standard output, without the line buffering that would split large writes.
fn stdout_file() -> io::Result<File> {
    #[cfg(unix)]
    let handle = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
    handle.map(File::from)
}

impl Write for Writer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).map_err(|error| cannot_write(&self.name, error))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
