//! Where a path leads, and what messages call it.

use std::path::{Path, PathBuf};
use std::{fs, io};

/// Whether `path` is `-`, which stands for standard input or output.
pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What messages call the output at `path`.
pub fn output_name(path: &Path) -> String {
    if is_dash(path) { "standard output".into() } else { path.display().to_string() }
}

/// The file that a symbolic link leads to, even if it does not exist yet.
pub(crate) fn follow_links(path: &Path) -> io::Result<PathBuf> {
    const MAX_LINKS: usize = 64;
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        if !path.is_symlink() || is_descriptor(&path) {
            return Ok(path);
        }
        path = folder(&path).join(fs::read_link(&path)?);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// Whether `path` names a descriptor that the caller opened, which a rename would not reach.
pub(crate) fn is_descriptor(path: &Path) -> bool {
    match (folder(path).canonicalize(), fs::canonicalize("/dev/fd")) {
        (Ok(folder), Ok(descriptors)) => folder == descriptors,
        _ => false,
    }
}

pub(crate) fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
