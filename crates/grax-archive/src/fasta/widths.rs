//! The width to which each record was wrapped in its input.

use std::num::NonZeroUsize;

use crate::entry::Record;
use crate::error::Error;
use crate::read::archive::Archive;
use crate::read::walk::{Place, Walk};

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
        let mut lengths = LineLengths { changes: Vec::new() };
        let mut walk = Walk::new(self, Place::default())?;
        for file in self.files() {
            let file = file?;
            walk.place = Place::of(&file);
            // The record whose first line has not ended, and the bases on that line so far.
            let mut open: Option<(Record, u64)> = None;
            while let Some(run) = walk.next()? {
                match (run.record, &mut open) {
                    (Some(record), _) if file.is_raw() => lengths.set(&record, None),
                    (Some(record), _) => {
                        open.replace((record, 0))
                            .inspect(|(record, _)| lengths.set(record, UNWRAPPED));
                    }
                    (None, Some((record, bases))) => {
                        let ends_line = run.ending.iter().any(|byte| b"\r\n".contains(byte));
                        *bases += if ends_line { run.width } else { run.count * run.width };
                        if ends_line && *bases > 0 {
                            // Records on one line each need no change of their own.
                            let length =
                                usize::try_from(*bases).ok().filter(|_| *bases < record.length);
                            lengths.set(record, length.map_or(UNWRAPPED, NonZeroUsize::new));
                            open = None;
                        }
                    }
                    (None, None) => {}
                }
            }
            open.inspect(|(record, _)| lengths.set(record, UNWRAPPED));
        }
        Ok(lengths)
    }
}

const UNWRAPPED: Option<NonZeroUsize> = Some(NonZeroUsize::MAX);
