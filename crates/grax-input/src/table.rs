//! Lists of names in an archive, and sheets that give inputs their names.

use std::path::Path;

use crate::error::Error;
use crate::lines::Lines;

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
