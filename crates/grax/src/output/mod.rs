//! Writing results so that no failure harms an earlier file or an input.

mod overlap;
mod temporary;

use std::fs::{self, File, OpenOptions};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

pub(crate) use self::overlap::refuse_input_as_output;
use self::temporary::Temporary;
use crate::input::is_dash;

/// Where a result will go. Open it before the long work, so that a bad path is reported at once.
pub(crate) struct Output {
    name: String,
    target: Target,
}

enum Target {
    /// A regular file, new or not, which a finished temporary file replaces.
    Replace(PathBuf),
    /// A pipe, a device or an inherited descriptor, which can only be written in place.
    Stream(File),
}

/// An unbuffered output that is being written. Its errors carry its name.
///
/// Dropping it without [`commit`] leaves a regular file as it was.
pub(crate) struct Writer {
    name: String,
    file: File,
    temporary: Option<Temporary>,
}

impl Output {
    /// Checks that `path` can be written and is none of `inputs`. `-` is standard output.
    pub(crate) fn open(path: &Path, inputs: &[PathBuf]) -> Result<Self> {
        inputs.iter().try_for_each(|input| refuse_input_as_output(input, path))?;
        let name = name(path);
        let target = Target::open(path).with_context(|| format!("{name}: cannot write"))?;
        Ok(Self { name, target })
    }

    pub(crate) fn is_terminal(&self) -> bool {
        matches!(&self.target, Target::Stream(file) if file.is_terminal())
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn begin(self) -> Result<Writer> {
        let Self { name, target } = self;
        match target {
            Target::Stream(file) => Ok(Writer { name, file, temporary: None }),
            Target::Replace(path) => {
                let (file, temporary) =
                    Temporary::beside(&path).with_context(|| format!("{name}: cannot write"))?;
                Ok(Writer { name, file, temporary: Some(temporary) })
            }
        }
    }
}

/// Standard output, without the line buffering that would split large writes.
pub(crate) fn stdout() -> Result<Writer> {
    Output::open(Path::new("-"), &[])?.begin()
}

/// Puts the files in place, once all of them are safely on disk.
pub(crate) fn commit(writers: impl IntoIterator<Item = Writer>) -> Result<()> {
    let mut finished = Vec::new();
    for Writer { name, file, temporary } in writers {
        if let Some(temporary) = temporary {
            file.sync_all().with_context(|| format!("{name}: cannot write"))?;
            finished.push(temporary);
        }
    }
    temporary::rename_all(&finished)
}

fn name(path: &Path) -> String {
    if is_dash(path) { "standard output".into() } else { path.display().to_string() }
}

impl Target {
    fn open(path: &Path) -> Result<Self> {
        if is_dash(path) {
            return Ok(Self::Stream(stdout_file()?));
        }
        let metadata = match fs::metadata(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            found => Some(found?),
        };
        let names_folder = path.to_string_lossy().ends_with(std::path::is_separator);
        let is_folder = names_folder || metadata.as_ref().is_some_and(fs::Metadata::is_dir);
        ensure!(!is_folder, "this is a folder; give the name of a file");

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

/// The file that a symbolic link leads to, even if it does not exist yet.
fn follow_links(path: &Path) -> Result<PathBuf> {
    const MAX_LINKS: usize = 64;
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        if !path.is_symlink() || is_descriptor(&path) {
            return Ok(path);
        }
        path = folder(&path).join(fs::read_link(&path)?);
    }
    bail!("too many levels of symbolic links")
}

/// Whether `path` names a descriptor that the caller opened, which a rename would not reach.
fn is_descriptor(path: &Path) -> bool {
    match (folder(path).canonicalize(), fs::canonicalize("/dev/fd")) {
        (Ok(folder), Ok(descriptors)) => folder == descriptors,
        _ => false,
    }
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn stdout_file() -> io::Result<File> {
    #[cfg(unix)]
    let handle = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
    handle.map(File::from)
}

impl Write for Writer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).map_err(|error| {
            io::Error::new(error.kind(), format!("{}: cannot write: {error}", self.name))
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
