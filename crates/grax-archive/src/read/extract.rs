//! Parts of a record, in their own letter case.

use std::io::Write;
use std::ops::Range;
use std::slice;

use crate::{Archive, Error, Record};

/// Long output is made in blocks that stay in the cache until they are written.
pub(crate) const BLOCK: u64 = 64 << 10;

impl Archive {
    /// Fills the whole buffer with the record's bytes from `start` on, counted from 0.
    pub fn extract_into(&self, record: &Record, start: u64, bytes: &mut [u8]) -> Result<(), Error> {
        self.text_into(record.locate(start, bytes.len() as u64)?.start, bytes)
    }

    /// Writes `count` bytes of the record, in bounded memory. A bad range writes nothing.
    pub fn write_range(
        &self,
        record: &Record,
        start: u64,
        count: u64,
        out: &mut impl Write,
    ) -> Result<(), Error> {
        let (text, mut buffer) = (record.locate(start, count)?, vec![0; count.min(BLOCK) as usize]);
        for start in text.clone().step_by(BLOCK as usize) {
            let block = &mut buffer[..(text.end - start).min(BLOCK) as usize];
            self.text_into(start, block)?;
            out.write_all(block)?;
        }
        Ok(())
    }

    /// Fills the buffer from the text of the index, and restores the case.
    pub(crate) fn text_into(&self, start: u64, bytes: &mut [u8]) -> Result<(), Error> {
        self.index().extract_into(start, bytes)?;
        self.restore_case(slice::from_ref(&(start..start + bytes.len() as u64)), bytes)
    }

    /// The same for many ranges, one after the other.
    pub(crate) fn texts_into(&self, ranges: &[Range<u64>], bytes: &mut [u8]) -> Result<(), Error> {
        self.index().extract_many(ranges, bytes)?;
        self.restore_case(ranges, bytes)
    }

    fn restore_case(&self, ranges: &[Range<u64>], mut bytes: &mut [u8]) -> Result<(), Error> {
        self.index().restore_case(ranges, bytes)?;
        let Some(case) = self.case()? else { return Ok(()) };
        ranges.iter().try_for_each(|range| {
            let part = bytes.split_off_mut(..(range.end - range.start) as usize);
            case.restore(range.start, part.expect("the ranges fill the buffer"))
        })
    }
}
