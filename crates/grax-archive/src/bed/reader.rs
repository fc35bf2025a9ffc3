//! A whole BED file, whose header may say where its columns are.

use super::cells::Cells;
use super::feature::Feature;
use super::line::BedLine;
use crate::error::{Error, excerpt};
use crate::escape::Escaped;
use crate::region::is_remark;
use crate::sample::Sample;

/// Reads the lines of one BED file, in order.
///
/// Beyond what [`BedLine::parse`] takes, cells may be quoted, and the file may have a header row and
/// the row numbers of R or pandas. Errors name the cell at fault.
#[derive(Debug)]
pub struct BedReader<'a> {
    sample: Sample<'a>,
    has_features: bool,
    /// The names of the columns in lower case, if there was a header.
    header: Vec<Vec<u8>>,
    /// The column of the record's name, which is 1 after row numbers.
    first: usize,
}

impl<'a> BedReader<'a> {
    /// A reader for a file about these records. Their names settle what else would be in doubt.
    pub fn new(sample: Sample<'a>) -> Self {
        Self { sample, has_features: false, header: Vec::new(), first: 0 }
    }

    /// The feature on the next line, or `None` if that is blank, a remark or the header.
    pub fn read<'l>(&mut self, line: &'l [u8]) -> Result<Option<Feature<'l>>, Error> {
        if !self.has_features {
            if let Some(header) = Cells::of(line).find(|cells| self.is_header(cells)) {
                return self.take_header(&header).map(|()| None);
            } else if !self.header.is_empty() && self.first == 0 && !is_filler(line) {
                Cells::of(line).try_for_each(|cells| self.note_row_names(&cells))?;
            }
        }
        let parse = |cells| Some((BedLine::in_cells(&cells, self.first)?, cells));
        let Some((mut place, cells)) = Cells::of(line).find_map(parse) else {
            // Files that were joined with `cat` have a header each.
            let is_header = Cells::of(line).any(|cells| self.header == names(&cells));
            return if is_header || is_filler(line) { Ok(None) } else { Err(self.explain(line)) };
        };
        self.has_features = true;
        let unquoted = cells.text(self.first);
        if unquoted != place.name && !self.is_record(place.name) {
            place.name = unquoted;
        }
        let column = |title: &[u8], usual: usize| {
            let titled = self.header.iter().skip(self.first + 3).position(|other| other == title);
            cells.text(self.first + titled.map_or(usual, |column| column + 3))
        };
        Ok(Some(Feature {
            place,
            name: column(b"name", 3),
            strand: column(b"strand", 5),
            columns: cells.cells.len() - self.first,
            blocks: [9, 10, 11].map(|column| cells.text(self.first + column)),
        }))
    }

    fn is_record(&self, name: &[u8]) -> bool {
        !matches!(self.sample.record(name), Err(Error::UnknownRecord(_)))
    }

    fn is_header(&self, cells: &Cells) -> bool {
        let names = names(cells);
        match &names[usize::from(names[0].is_empty())..] {
            _ if names[0].starts_with(b"#") => false,
            [name, start, end, ..] => {
                let has = |name: &[u8], words: [&str; 3]| {
                    words.iter().any(|word| memchr::memmem::find(name, word.as_bytes()).is_some())
                };
                // Where a table has no names, R and pandas make some up.
                let is_made_up = match [&name[..], start, end] {
                    [b"v1", b"v2", b"v3"] | [b"x1", b"x2", b"x3"] => true,
                    [b"0", b"1", b"2"] => !self.is_record(b"0"),
                    _ => false,
                };
                is_made_up
                    || has(start, ["start", "begin", "from"]) && has(end, ["end", "stop", "to"])
            }
            _ => false,
        }
    }

    fn take_header(&mut self, cells: &Cells) -> Result<(), Error> {
        self.header = names(cells);
        self.first = self.header[0].is_empty().into();
        if self.header.get(self.first + 3).is_some_and(|name| name == b"width") {
            let cause = "this is a table of GRanges, which counts from 1, and BED counts from 0; \
                export it with rtracklayer";
            return Err(Error::Bed(cause.into()));
        }
        Ok(())
    }

    /// R's `write.table` starts each row with its number, and the header with nothing for that.
    fn note_row_names(&mut self, cells: &Cells) -> Result<(), Error> {
        let is_number = |column| cells.position(column).is_ok();
        if self.first == 0
            && cells.cells.len() == self.header.len() + 1
            && [0, 2, 3].into_iter().all(is_number)
        {
            if is_number(1) && cells.text(0) == cells.cells[0] {
                let cause = "this row has one cell more than the header, so its first may be a row \
                    number or a name; write the file without row numbers, or name every column";
                return Err(Error::Bed(cause.into()));
            }
            self.header.insert(0, Vec::new());
            self.first = 1;
        }
        Ok(())
    }

    /// Why `line` is no feature, by the way of splitting it that comes closest to one.
    fn explain(&self, line: &[u8]) -> Error {
        let columns = [("start", self.first + 1), ("end", self.first + 2)];
        let closeness = |cells: &Cells| {
            let numbers = columns.iter().filter(|(_, column)| cells.position(*column).is_ok());
            std::cmp::Reverse((numbers.count(), cells.cells.len()))
        };
        let fault = Cells::of(line).min_by_key(closeness).and_then(|cells| {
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

fn names(cells: &Cells) -> Vec<Vec<u8>> {
    (0..cells.cells.len()).map(|column| cells.text(column).to_ascii_lowercase()).collect()
}

/// Whether `line` is a remark, a spreadsheet's empty row, or the `sep=;` that Excel reads.
fn is_filler(line: &[u8]) -> bool {
    let start = line.iter().position(|byte| !b"\",; \t".contains(byte)).unwrap_or(line.len());
    is_remark(&line[start..]) || line[start..].starts_with(b"sep=")
}
