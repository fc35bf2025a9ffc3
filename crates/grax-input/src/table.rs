//! Lists of names in an archive, and sheets that give inputs their names.

use std::collections::HashSet;
use std::ffi::OsString;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use grax_archive::{Escaped, tidy_path};

use crate::error::Error;
use crate::lines::Lines;
use crate::name::path_of;

/// The names in a list that has one a line, in any encoding that [`Lines`] reads.
///
/// The blanks, quotes and empty cells that editors and spreadsheets add are taken off. Blank lines
/// and comments, which start with `#`, are skipped.
pub fn read_names(path: impl AsRef<Path>) -> Result<Vec<Vec<u8>>, Error> {
    let (mut lines, mut names) = (Lines::open(path.as_ref())?, Vec::new());
    while lines.advance(|| Ok(()))? {
        names.extend(
            Some(crate::list::tidy(lines.line())).filter(|n| !matches!(n[..], [] | [b'#', ..])),
        );
    }
    Ok(names)
}

/// The rows of a sheet: a name to store, and then the path of that input.
///
/// Tabs, commas, semicolons or blanks part the cells, which may be in quotes. A header, further
/// columns, blank lines and comments are skipped. A path that is not there is also sought beside
/// the sheet. A name may occur once.
pub fn read_sheet(path: impl AsRef<Path>) -> Result<Vec<(OsString, PathBuf)>, Error> {
    let (mut lines, mut rows, mut names) =
        (Lines::open(path.as_ref())?, Vec::new(), HashSet::new());
    let folder = path.as_ref().parent().unwrap_or(Path::new(""));
    let find = |cell: &[u8]| {
        let own = if cell == b"-" { "./-".into() } else { path_of(cell) };
        own.symlink_metadata().map(|_| own.clone()).or_else(|cause| {
            Some(folder.join(&own)).filter(|path| path.symlink_metadata().is_ok()).ok_or(cause)
        })
    };
    let mut is_first = true;
    while lines.advance(|| Ok(()))? {
        let cells = cells(lines.line());
        let refuse = |cause: String| Err(lines.refuse(ErrorKind::InvalidData, &cause));
        let (name, input, more) = match &cells[..] {
            [] => continue,
            // Excel may start with the line `sep=;`.
            [first, ..] if first.starts_with(b"#") || first.starts_with(b"sep=") => continue,
            [name, input, more @ ..] if !name.is_empty() && !input.is_empty() => {
                (name, input, more)
            }
            _ => return refuse("expected a name, and then a path".into()),
        };
        let is_header = std::mem::take(&mut is_first) && !input.iter().any(|b| b"./\\".contains(b));
        let input = match find(input) {
            Ok(input) => input,
            Err(_) if is_header && find(name).is_err() => continue,
            Err(cause) => {
                let hint = if find(name).is_ok() { "; the name comes first" } else { "" };
                return Err(
                    lines.refuse(cause.kind(), &format!("{}: {cause}{hint}", Escaped(input)))
                );
            }
        };
        if let Some(other) = more.iter().find(|cell| find(cell).is_ok_and(|path| path.is_file())) {
            return refuse(format!("{} needs a row and a name of its own", Escaped(other)));
        } else if !names.insert(tidy_path(name)) {
            return refuse(format!("the name `{}` is on an earlier line too", Escaped(name)));
        }
        rows.push((path_of(name).into(), input));
    }
    Ok(rows)
}

/// The cells of a line by the first separator that parts it, without empty ones at its end.
fn cells(line: &[u8]) -> Vec<Vec<u8>> {
    let split = |separator: u8| {
        let mut reader = csv::ReaderBuilder::new();
        reader.has_headers(false).delimiter(separator).buffer_capacity(line.len() + 1);
        let record = reader.from_reader(line).byte_records().next().and_then(Result::ok);
        let cells = record.iter().flatten().map(|cell| cell.trim_ascii().to_vec());
        let mut cells = Vec::from_iter(cells.filter(|cell| separator != b' ' || !cell.is_empty()));
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        cells
    };
    // A path may hold the other mark, but a name hardly does.
    let mark = line.iter().find(|byte| b",;".contains(byte)).unwrap_or(&b',');
    let mut tries = [b'\t', *mark, b',', b';', b' '].into_iter().map(split);
    tries.find(|cells| cells.len() != 1).unwrap_or_else(|| split(b'\t'))
}
