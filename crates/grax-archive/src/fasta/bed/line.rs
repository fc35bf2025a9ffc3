//! One line of a BED file, on its own.

use super::cells::Cells;
use crate::error::{Error, excerpt};
use crate::fasta::region::{BACKWARDS, Region, is_remark};
use crate::read::archive::Archive;
use crate::read::sample::Sample;

/// The first three fields of a line of a BED file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BedLine<'a> {
    /// The name of the record.
    pub name: &'a [u8],
    /// The first position, counted from 0.
    pub start: u64,
    /// The position after the last.
    pub end: u64,
}

impl<'a> BedLine<'a> {
    /// Parses a line, whose fields are separated by tabs, or else by spaces, semicolons or commas.
    ///
    /// Blank lines, comments, and `track` and `browser` lines give `None`. For a whole file, which
    /// may have a header and quoted names, use [`BedReader`](crate::BedReader).
    pub fn parse(line: &'a [u8]) -> Result<Option<Self>, Error> {
        match Cells::of(line, false).find_map(|cells| Self::in_cells(&cells, [0, 1, 2])) {
            None if !is_remark(line) => Err(Error::NotBed(excerpt(line.trim_ascii()))),
            found => Ok(found),
        }
    }

    /// The line whose three fields are in these columns.
    pub(super) fn in_cells(cells: &Cells<'a>, [name, start, end]: [usize; 3]) -> Option<Self> {
        let (start, end) = (cells.position(start).ok()?, cells.position(end).ok()?);
        let name = cells.cells.get(name)?;
        let is_comment = cells.text(0).starts_with(b"#");
        (!is_comment).then_some(Self { name, start, end })
    }
}

impl Sample<'_> {
    /// The region that a line of a BED file means.
    pub fn bed_region(&self, line: BedLine) -> Result<Region, Error> {
        let BedLine { name, start, end } = line;
        if start > end {
            let region = [name, format!(" {start} {end}").as_bytes()].concat();
            return Err(Error::Region { region, cause: BACKWARDS });
        }
        Ok(Region::within(self.record(name)?, start, Some(end)))
    }
}

impl Archive {
    /// The region that a line of a BED file means.
    pub fn bed_region(&self, line: BedLine) -> Result<Region, Error> {
        self.whole().bed_region(line)
    }
}
