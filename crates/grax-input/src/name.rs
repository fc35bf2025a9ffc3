//! What an archive and a message call a path.

use std::ffi::OsStr;
use std::path::Path;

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
