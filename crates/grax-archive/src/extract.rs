//! Parts of a record, in their own letter case.

use std::io::Write;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::{slice, thread};

use crate::{Archive, Error, Queue, Record, Region};

/// Long output is made in blocks that stay in the cache until they are written.
pub(crate) const BLOCK: u64 = 64 << 10;

/// How [`Archive::write_region`] lays the bases out. The default is that of `samtools faidx`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Style {
    /// The bases on a line.
    pub line_length: NonZeroUsize,
    /// Whether to write the other strand.
    pub reverse_complement: bool,
}

impl Default for Style {
    fn default() -> Self {
        Self { line_length: const { NonZeroUsize::new(60).unwrap() }, reverse_complement: false }
    }
}

/// Turns bases into those of the other strand, keeping their case.
///
/// IUPAC's codes become their complements, U becomes A, and all other bytes stay as they are.
pub fn reverse_complement(bases: &mut [u8]) {
    const COMPLEMENTS: [u8; 256] = {
        let (from, to) = (b"ACGTURYKMBVDHacgturykmbvdh", b"TGCAAYRMKVBHDtgcaayrmkvbhd");
        let (mut table, mut i) = ([0; 256], 0);
        while i < table.len() {
            table[i] = i as u8;
            i += 1;
        }
        i = 0;
        while i < from.len() {
            table[from[i] as usize] = to[i];
            i += 1;
        }
        table
    };
    bases.reverse();
    bases.iter_mut().for_each(|base| *base = COMPLEMENTS[usize::from(*base)]);
}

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

    /// Writes a region's bases as the lines that follow a FASTA header, in bounded memory.
    ///
    /// A [`Queue`] is faster for many.
    pub fn write_region(
        &self,
        region: &Region,
        style: Style,
        out: &mut impl Write,
    ) -> Result<(), Error> {
        self.write_spliced(slice::from_ref(region), style, out)
    }

    /// As [`Archive::write_region`], for the sequence that several regions make when joined.
    pub fn write_spliced(
        &self,
        regions: &[Region],
        style: Style,
        out: &mut impl Write,
    ) -> Result<(), Error> {
        thread::scope(|scope| {
            let mut queue = Queue::new(self, scope);
            queue.push_spliced(regions, style, out)?;
            queue.drain(out)
        })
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
