//! A whole BED file, whose header may say where its columns are.

use super::cells::Cells;
use super::feature::Feature;
use super::header::Header;
use super::line::BedLine;
use crate::error::{Error, excerpt};
use crate::escape::Escaped;
use crate::fasta::region::is_remark;
use crate::read::sample::Sample;

/// Reads the lines of one BED file, in order.
///
/// Beyond what [`BedLine::parse`] takes, cells may be quoted, and the file may have a header row and
/// the row numbers of R or pandas. Errors name the cell at fault.
#[derive(Debug)]
pub struct BedReader<'a> {
    sample: Sample<'a>,
    has_features: bool,
    header: Header,
}

impl<'a> BedReader<'a> {
    /// A reader for a file about these records. Their names settle what else would be in doubt.
    pub fn new(sample: Sample<'a>) -> Self {
        Self { sample, has_features: false, header: Header::NONE }
    }

    /// The feature on the next line, or `None` if that is blank, a remark or the header.
    pub fn read<'l>(&mut self, line: &'l [u8]) -> Result<Option<Feature<'l>>, Error> {
        if !self.has_features {
            let header = |cells| Header::of(&cells, || self.is_record(b"0"));
            if let Some(header) = Cells::of(line, true).find_map(header) {
                self.header = header;
                return self.header.check().map(|()| None);
            } else if self.header.exists() && !is_filler(line) {
                Cells::of(line, true).try_for_each(|cells| self.header.note_row_numbers(&cells))?;
            }
        }
        let header = &self.header;
        let parse = |cells| Some((BedLine::in_cells(&cells, header.place)?, cells));
        let Some((mut place, cells)) = Cells::of(line, header.exists()).find_map(parse) else {
            let is_header = Cells::of(line, true).any(|cells| header.is_repeated(&cells));
            return if is_header || is_filler(line) { Ok(None) } else { Err(self.explain(line)) };
        };
        self.has_features = true;
        let unquoted = cells.text(header.place[0]);
        if unquoted != place.name && !self.is_record(place.name) {
            place.name = unquoted;
        }
        let text = |title, usual| header.column(title, usual).map_or(&[][..], |at| cells.text(at));
        Ok(Some(Feature {
            place,
            name: text("name", 3),
            strand: text("strand", 5),
            columns: cells.filled().saturating_sub(header.skipped),
            blocks: [text("blockcount", 9), text("blocksizes", 10), text("blockstarts", 11)],
        }))
    }

    fn is_record(&self, name: &[u8]) -> bool {
        !matches!(self.sample.record(name), Err(Error::UnknownRecord(_)))
    }

    /// Why `line` is no feature, by the way of splitting it that comes closest to one.
    fn explain(&self, line: &[u8]) -> Error {
        let columns = [("start", self.header.place[1]), ("end", self.header.place[2])];
        let closeness = |cells: &Cells| {
            let numbers = columns.iter().filter(|(_, column)| cells.position(*column).is_ok());
            std::cmp::Reverse((numbers.count(), cells.cells.len()))
        };
        let fault = Cells::of(line, self.header.exists()).min_by_key(closeness).and_then(|cells| {
            if columns.iter().all(|&(_, column)| matches!(cells.text(column), b"-1" | b"-1.0")) {
                return Some(Error::NoFeature);
            }
            let fault = |&(what, column)| Some((what, column, cells.position(column).err()?));
            let (what, column, cause) = columns.iter().find_map(fault)?;
            let has_digits = |&(_, column)| cells.text(column).iter().any(u8::is_ascii_digit);
            let remedy = match self.has_features || columns.iter().any(has_digits) {
                true => "",
                false => {
                    "; BED's columns are name, start and end, and a title needs a `#` before it"
                }
            };
            let cell = excerpt(cells.text(column));
            Some(Error::Bed(format!("the {what} `{}` {cause}{remedy}", Escaped(&cell))))
        });
        fault.unwrap_or_else(|| Error::NotBed(excerpt(line.trim_ascii())))
    }
}

/// Whether `line` is a remark, a spreadsheet's empty row, or the `sep=;` that Excel reads.
pub(super) fn is_filler(line: &[u8]) -> bool {
    let start = line.iter().position(|byte| !b"\",; \t".contains(byte)).unwrap_or(line.len());
    is_remark(&line[start..]) || line[start..].starts_with(b"sep=")
}
