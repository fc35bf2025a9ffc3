//! The figures by which assemblies are compared.

use crate::fasta::tally::tally;
use crate::{Archive, Error, InputFile};

/// What the records of one file add up to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// The number of its records.
    pub records: u64,
    /// Their total length.
    pub bases: u64,
    /// The greatest length such that records at least as long hold half of the bases.
    pub n50: u64,
    /// How many bases are G or C, in either case.
    pub gc: u64,
    /// How many are N.
    pub n: u64,
}

impl Archive {
    /// The figures of each of these FASTA files, counted on all cores.
    ///
    /// Where many samples share their bases, only those and the edits are read.
    pub fn stats(&self, files: &[InputFile]) -> Result<Vec<Stats>, Error> {
        let (mut rows, mut ranges, mut lengths) = (Vec::new(), Vec::new(), Vec::new());
        for file in files {
            let mut range = None;
            lengths.clear();
            for record in self.sample(file).records() {
                let record = record?;
                range.get_or_insert(record.start..record.start).end = record.start + record.length;
                lengths.push(record.length);
            }
            let range = range.unwrap_or_default();
            let (records, bases) = (lengths.len() as u64, range.end.saturating_sub(range.start));
            lengths.sort_unstable();
            let mut missing = bases.div_ceil(2);
            let n50 = lengths.iter().rfind(|&&length| {
                missing = missing.saturating_sub(length);
                missing == 0
            });
            rows.push(Stats { records, bases, n50: n50.map_or(0, |n50| *n50), ..Stats::default() });
            ranges.push(range);
        }
        let mut sorted = Vec::from_iter(ranges.iter().filter(|range| !range.is_empty()).cloned());
        sorted.sort_unstable_by_key(|range| range.start);
        sorted.dedup();
        if !sorted.is_sorted_by(|a, b| a.end <= b.start) {
            return Err(Error::Damaged("the records of two files overlap"));
        }
        let counts = tally(self.index(), &sorted)?;
        for (row, range) in rows.iter_mut().zip(ranges).filter(|(_, range)| !range.is_empty()) {
            [row.gc, row.n] = counts[sorted.partition_point(|other| other.start < range.start)];
        }
        Ok(rows)
    }
}
