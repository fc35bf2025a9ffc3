//! The one reader of FASTA's layout: a file as runs of lines that are alike.

use std::ops::Range;

use layered_index::Index;

use crate::entry::{InputFile, Record};
use crate::error::Error;
use crate::format::layout::{Step, Steps};
use crate::format::table::Cursor;
use crate::read::archive::Archive;

const MISFIT: Error = Error::Damaged("the layout of a file does not fit its records or its size");

/// `count` times `width` bytes of the text and then `ending`, which is all of a run without bases.
///
/// An ending need not end a line. A file that is not FASTA is one run without an ending.
pub(crate) struct Run<'a> {
    /// Where it lies in the file, and where its bases start in the text.
    pub(crate) bytes: Range<u64>,
    pub(crate) text_start: u64,
    pub(crate) count: u64,
    pub(crate) width: u64,
    pub(crate) ending: &'a [u8],
    /// The record that starts here. In FASTA, the run is its name, and only that may be empty.
    pub(crate) record: Option<Record>,
}

/// What is left of a file between two of its runs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Place {
    pub(crate) bytes: Range<u64>,
    layout: Range<u64>,
    records: Range<u64>,
    /// What the current record still has of the text.
    rest: Range<u64>,
    /// The last run's ending, and whether the rest is a shorter line with the same one.
    ending: Vec<u8>,
    has_short_line: bool,
    is_raw: bool,
}

impl Place {
    /// The start of a file.
    pub(crate) fn of(file: &InputFile) -> Self {
        let (layout, records) = (file.layout.clone(), file.records.clone());
        Self { bytes: 0..file.size, layout, records, is_raw: file.is_raw(), ..Self::default() }
    }
}

/// Follows files. It keeps its blocks between them, as neighbours share those.
pub(crate) struct Walk<'a> {
    index: &'a Index,
    records: Cursor<'a, 1>,
    steps: Steps<'a>,
    /// Set this to go on from elsewhere.
    pub(crate) place: Place,
}

impl<'a> Walk<'a> {
    pub(crate) fn new(archive: &'a Archive, place: Place) -> Result<Self, Error> {
        let (records, steps) = (archive.record_table()?.cursor(), archive.steps()?);
        Ok(Self { index: archive.index(), records, steps, place })
    }

    /// The next run, or `None` at the end of the file, once all has been seen to add up.
    pub(crate) fn next(&mut self) -> Result<Option<Run<'_>>, Error> {
        let place = &mut self.place;
        let bases = place.rest.end - place.rest.start;
        let (count, width, record) = if place.has_short_line {
            place.has_short_line = false;
            (1, bases, None)
        } else if place.is_raw {
            place.is_raw = false;
            let record = self.next_record()?;
            (1, record.length, Some(record))
        } else {
            match self.steps.next(&mut place.layout, &mut place.ending)? {
                None if bases == 0 && place.records.is_empty() && place.bytes.is_empty() => {
                    return Ok(None);
                }
                Some(Step::Name) => {
                    let record = self.next_record()?;
                    self.place.ending.clone_from(&record.name);
                    (1, 0, Some(record))
                }
                Some(Step::Text) if !place.ending.is_empty() => (1, 0, None),
                Some(Step::Lines { count: count @ 1.., width: width @ 1.. }) => {
                    (count, width, None)
                }
                Some(Step::Rest { width }) if bases > 0 => {
                    let width = if width == 0 { bases } else { width.min(bases) };
                    place.has_short_line = !bases.is_multiple_of(width);
                    (bases / width, width, None)
                }
                // Billions of idle steps would fit in a small file, and would look like a hang.
                _ => return Err(MISFIT),
            }
        };
        let Place { bytes, rest, ending, .. } = &mut self.place;
        let take = |range: &mut Range<u64>, each: Option<u64>| {
            let size = each?.checked_mul(count).filter(|&size| size <= range.end - range.start)?;
            range.start += size;
            Some(range.start - size..range.start)
        };
        let bytes = take(bytes, width.checked_add(ending.len() as u64)).ok_or(MISFIT)?;
        let text_start = take(rest, Some(width)).ok_or(MISFIT)?.start;
        Ok(Some(Run { bytes, text_start, count, width, ending, record }))
    }

    fn next_record(&mut self) -> Result<Record, Error> {
        let Place { records, rest, .. } = &mut self.place;
        let number = records.next().filter(|_| rest.is_empty()).ok_or(MISFIT)?;
        let record = Record::new(number, self.records.row(number)?, self.index)?;
        *rest = record.start..record.start + record.length;
        Ok(record)
    }
}
