//! The width to which each record was wrapped in its input.

use std::num::NonZeroUsize;

use crate::archive::Archive;
use crate::entry::Record;
use crate::error::Error;
use crate::format::layout::Step;

/// The number of bases on the first line of each record, which samtools keeps in its output.
#[derive(Clone, Debug)]
pub struct LineLengths {
    /// Where in the text each length starts to hold. `None` is for what is not FASTA.
    changes: Vec<(u64, Option<NonZeroUsize>)>,
}

impl LineLengths {
    /// The length for a record with bases, or `None` if it was not read as FASTA. For a record on
    /// one line, it may be any length that holds the record.
    pub fn of(&self, record: &Record) -> Option<NonZeroUsize> {
        let after = self.changes.partition_point(|&(start, _)| start <= record.start);
        self.changes[..after].last()?.1
    }

    fn set(&mut self, record: &Record, length: Option<NonZeroUsize>) {
        if record.length > 0 && self.changes.last().is_none_or(|last| last.1 != length) {
            self.changes.push((record.start, length));
        }
    }
}

impl Archive {
    /// Reads the line lengths of all records, in a time that follows their number.
    pub fn line_lengths(&self) -> Result<LineLengths, Error> {
        let misfit = || Error::Damaged("the layout of a file does not fit its records");
        let mut lengths = LineLengths { changes: Vec::new() };
        let (mut records, mut steps, mut text) = (self.records(), self.steps()?, Vec::new());
        for file in self.files() {
            let file = file?;
            if file.is_raw() {
                lengths.set(&records.next().ok_or_else(misfit)??, None);
            }
            steps.span = file.layout;
            // The record whose first line has not ended, and the bases on that line so far.
            let mut open: Option<(Record, u64)> = None;
            while let Some(step) = steps.next(&mut text)? {
                let ends_line = text.iter().any(|byte| b"\r\n".contains(byte));
                let more = match step {
                    Step::Name => {
                        let record = records.next().ok_or_else(misfit)??;
                        open.replace((record, 0))
                            .inspect(|(record, _)| lengths.set(record, UNWRAPPED));
                        continue;
                    }
                    Step::Text => 0,
                    Step::Lines { width, .. } | Step::Rest { width: width @ 1.. } if ends_line => {
                        width
                    }
                    Step::Lines { count, width } => count.saturating_mul(width),
                    Step::Rest { .. } => u64::MAX,
                };
                let Some((record, bases)) = &mut open else { continue };
                *bases = bases.saturating_add(more);
                if ends_line && *bases > 0 {
                    lengths
                        .set(record, usize::try_from(*bases).map_or(UNWRAPPED, NonZeroUsize::new));
                    open = None;
                }
            }
            open.inspect(|(record, _)| lengths.set(record, UNWRAPPED));
        }
        Ok(lengths)
    }
}

const UNWRAPPED: Option<NonZeroUsize> = Some(NonZeroUsize::MAX);
