//! From a stored name to a path that stays within its folder.

use std::borrow::Cow;

use crate::packing::Packing;

fn split(path: &[u8]) -> impl Iterator<Item = &[u8]> {
    let parts = path.split(|&byte| std::path::is_separator(byte.into()));
    parts.filter(|part| !matches!(part, [] | [b'.']))
}

/// `path` without `.` among its folders, and without doubled or trailing separators.
///
/// Two stored names are the same path if this makes them equal.
pub fn tidy(path: &[u8]) -> Vec<u8> {
    let root: &[u8] = if path.starts_with(b"/") { b"/" } else { b"" };
    [root, &Vec::from_iter(split(path)).join(&b'/')].concat()
}

/// The parts of a name after its root and its last `..`, and whether it had either.
pub(crate) fn relative_parts(name: &[u8]) -> (Vec<&[u8]>, bool) {
    let mut is_cut = name.first().is_some_and(|&byte| std::path::is_separator(byte.into()));
    let mut parts = Vec::new();
    for part in split(name) {
        if part == b".." || cfg!(windows) && part.ends_with(b":") {
            (parts, is_cut) = (Vec::new(), true);
        } else {
            parts.push(part);
        }
    }
    (parts, is_cut)
}

/// The name of a file that lost these layers of compression, if its extensions tell of them.
pub(crate) fn content_name(name: &[u8], layers: u8) -> Cow<'_, [u8]> {
    (0..layers).fold(name.into(), |name, _| decompressed(&name).map_or(name, Cow::Owned))
}

/// The path that unpacking gives a file with this stored name, which lost `layers` of compression.
pub fn unpacked_path(name: &[u8], layers: u8) -> Vec<u8> {
    relative_parts(&content_name(name, layers)).0.join(&b'/')
}

fn decompressed(name: &[u8]) -> Option<Vec<u8>> {
    let dot = memchr::memrchr(b'.', name)?;
    let (stem, extension) = (&name[..dot], &name[dot + 1..]);
    if let [] | b"." | b".." = stem.rsplit(|&byte| std::path::is_separator(byte.into())).next()? {
        return None;
    }
    match &extension.to_ascii_lowercase()[..] {
        b"tgz" | b"txz" | b"tzst" => Some([stem, b".tar"].concat()),
        _ => Packing::of_extension(extension).map(|_| stem.into()),
    }
}
