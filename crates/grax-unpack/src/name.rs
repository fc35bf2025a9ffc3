//! From a stored name to a path that stays within its folder.

use std::borrow::Cow;
use std::ffi::OsString;
use std::path::{Component, Path};

use grax_archive::Packing;

#[cfg(unix)]
pub(crate) fn as_path(name: &[u8]) -> Cow<'_, Path> {
    Path::new(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name)).into()
}

#[cfg(not(unix))]
pub(crate) fn as_path(name: &[u8]) -> Cow<'_, Path> {
    std::path::PathBuf::from(String::from_utf8_lossy(name).into_owned()).into()
}

/// The parts of a name after its root and its last `..`, and whether it had either.
pub(crate) fn relative_parts(name: &[u8]) -> (Vec<OsString>, bool) {
    let (mut parts, mut is_cut) = (Vec::new(), false);
    for component in as_path(name).components() {
        match component {
            Component::Normal(part) => parts.push(part.to_owned()),
            Component::CurDir => {}
            _ => (parts, is_cut) = (Vec::new(), true),
        }
    }
    (parts, is_cut)
}

/// The name of a compressed file's content, if its extension tells of compression.
pub(crate) fn decompressed(name: &[u8]) -> Option<Vec<u8>> {
    let path = as_path(name);
    let extension = path.extension()?.as_encoded_bytes();
    let stem = name.strip_suffix(extension)?.strip_suffix(b".")?;
    if path.file_stem().is_some_and(|stem| stem == "." || stem == "..") {
        return None;
    }
    match &extension.to_ascii_lowercase()[..] {
        b"tgz" | b"txz" | b"tzst" => Some([stem, b".tar"].concat()),
        _ => Packing::of_extension(extension).map(|_| stem.into()),
    }
}
