//! A file that lists paths.

use std::fs;
use std::path::{Path, PathBuf};

use grax_archive::Escaped;

use crate::error::Error;
use crate::lines::Lines;

/// The paths in a list that has one a line, in any encoding that [`Lines`] reads.
///
/// A line that names a file as it stands is that file. From any other, the blanks, quotes and empty
/// cells that editors and spreadsheets add are taken off. Blank lines and comments, which start with
/// `#`, are skipped. A path that does not exist is an error.
pub fn read_list(path: impl AsRef<Path>) -> Result<Vec<PathBuf>, Error> {
    let (mut lines, mut paths) = (Lines::open(path.as_ref())?, Vec::new());
    while lines.advance(|| Ok(()))? {
        let line = lines.line();
        let tidy = tidy(line);
        match existing(line).or_else(|_| existing(&tidy)) {
            Ok(path) => paths.push(path),
            Err(_) if matches!(tidy[..], [] | [b'#', ..]) => {}
            Err(cause) => {
                return Err(lines.refuse(cause.kind(), &format!("{}: {cause}", Escaped(&tidy))));
            }
        }
    }
    Ok(paths)
}

fn existing(bytes: &[u8]) -> std::io::Result<PathBuf> {
    #[cfg(unix)]
    let path = Path::new(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes));
    #[cfg(not(unix))]
    let path = Path::new(str::from_utf8(bytes).map_err(std::io::Error::other)?);
    fs::symlink_metadata(path)?;
    // In a list, `-` is a file like any other.
    Ok(if bytes == b"-" { Path::new(".").join(path) } else { path.into() })
}

pub(crate) fn tidy(line: &[u8]) -> Vec<u8> {
    let end = line.iter().rposition(|byte| !b",; \t".contains(byte)).map_or(0, |last| last + 1);
    match line[..end].trim_ascii() {
        [b'"', cell @ .., b'"'] => {
            // A spreadsheet doubles the quotes within a cell.
            let runs = cell.chunk_by(|&a, &b| a == b'"' && b == b'"');
            runs.flat_map(|run| &run[..run.len().div_ceil(2)]).copied().collect()
        }
        [b'\'', cell @ .., b'\''] | cell => cell.into(),
    }
}
