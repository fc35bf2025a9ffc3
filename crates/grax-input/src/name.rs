//! What an archive and a message call a path.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use grax_archive::Escaped;
use grax_write::is_dash;

/// What messages call the input at `path`.
pub fn name(path: &Path) -> String {
    if is_dash(path) { "standard input".into() } else { Escaped(bytes_of(path)).to_string() }
}

/// A path or an argument as a name in an archive.
pub fn bytes_of(name: &(impl AsRef<OsStr> + ?Sized)) -> &[u8] {
    name.as_ref().as_encoded_bytes()
}

/// The same with `/` between its parts, whatever this system has there.
pub(crate) fn stored_name(path: &OsStr) -> Vec<u8> {
    with_slashes(bytes_of(path), std::path::MAIN_SEPARATOR as u8)
}

fn with_slashes(path: &[u8], separator: u8) -> Vec<u8> {
    path.iter().map(|&byte| if byte == separator { b'/' } else { byte }).collect()
}

/// A name in an archive as a path.
pub(crate) fn path_of(name: &[u8]) -> PathBuf {
    #[cfg(unix)]
    return <OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(name).into_owned().into();
}

#[cfg(test)]
#[test]
fn only_the_systems_separator_becomes_a_slash() {
    assert_eq!(with_slashes(br"logs\2026/app.log", b'\\'), b"logs/2026/app.log");
    assert_eq!(with_slashes(br"logs/a\b", b'/'), br"logs/a\b");
}
