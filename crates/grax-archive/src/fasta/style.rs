//! Regions as lines of FASTA, on either strand.

use std::io::Write;
use std::num::NonZeroUsize;
use std::{slice, thread};

use crate::{Archive, Error, Queue, Region};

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
}
