//! From the spots of a file to places in its records: borders, strands and pairs.

use std::collections::VecDeque;
use std::ops::Range;

use grax_archive::{Archive, InputFile, Record};

use super::motifs::Query;
use super::scan::Spot;
use crate::error::Stop;

/// A hit without its names and bases.
pub(super) struct Place<'a> {
    /// The place of its file in the search, and the number of its record in the archive.
    pub(super) file: usize,
    pub(super) number: u64,
    pub(super) record: &'a Record,
    pub(super) range: Range<u64>,
    /// The needle at its start, and for a pair the one at its end.
    pub(super) left: usize,
    pub(super) right: Option<usize>,
    pub(super) is_forward: bool,
}

pub(super) trait Sink {
    fn take(&mut self, place: Place) -> Result<(), Stop>;

    /// The search has come a good way, so nothing should be held back.
    fn flush(&mut self) -> Result<(), Stop>;
}

/// Takes the spots of one file in order.
pub(super) struct Placer<'a> {
    query: &'a Query,
    file: usize,
    records: Box<dyn Iterator<Item = (u64, Result<Record, grax_archive::Error>)> + 'a>,
    record: Option<(u64, Record)>,
    /// For a pair, the spots of this record from the first primer whose partners may not all have come.
    waiting: VecDeque<Spot>,
}

impl<'a> Placer<'a> {
    pub(super) fn new(
        archive: &'a Archive,
        query: &'a Query,
        file: usize,
        input: &InputFile,
    ) -> Self {
        let records = Box::new(input.records.clone().zip(archive.sample(input).records()));
        Self { query, file, records, record: None, waiting: VecDeque::new() }
    }

    pub(super) fn push(&mut self, spot: Spot, sink: &mut impl Sink) -> Result<(), Stop> {
        let end = |(_, record): &(u64, Record)| record.start + record.length;
        while self.record.as_ref().is_none_or(|record| end(record) <= spot.start) {
            self.finish(sink)?;
            let Some((number, record)) = self.records.next() else { return Ok(()) };
            self.record = Some((number, record?));
        }
        let range = spot.start..spot.start + self.query.scanner.length(spot.needle);
        if self.record.as_ref().is_none_or(|r| range.start < r.1.start || end(r) < range.end) {
            return Ok(());
        }
        let Some(most) = self.query.pair_length else {
            return self.give(range, spot.needle, None, spot.needle.is_multiple_of(2), sink);
        };
        self.pair_before(spot.start.saturating_sub(most), sink)?;
        self.waiting.push_back(spot);
        Ok(())
    }

    /// Ends the current record.
    pub(super) fn finish(&mut self, sink: &mut impl Sink) -> Result<(), Stop> {
        self.pair_before(u64::MAX, sink)
    }

    /// Gives the pairs that start before `limit`.
    fn pair_before(&mut self, limit: u64, sink: &mut impl Sink) -> Result<(), Stop> {
        let end = |spot: &Spot| spot.start + self.query.scanner.length(spot.needle);
        while let Some(start) = self.waiting.front().map(|spot| spot.start).filter(|&s| s < limit) {
            let count = self.waiting.partition_point(|spot| spot.start == start);
            let (most, mut pairs) = (self.query.pair_length.unwrap_or(0), Vec::new());
            // The needles are the forward primer, its complement, the reverse one and its complement.
            for left in self.waiting.range(..count).filter(|left| left.needle.is_multiple_of(2)) {
                let rights = self.waiting.iter().filter(|right| right.needle == 3 - left.needle);
                let ends =
                    rights.map(end).filter(|&last| last >= end(left) && last - start <= most);
                pairs.extend(ends.map(|end| (end, left.needle)));
            }
            pairs.sort_unstable();
            for (end, left) in pairs {
                self.give(start..end, left, Some(3 - left), left == 0, sink)?;
            }
            self.waiting.drain(..count);
        }
        Ok(())
    }

    fn give(
        &self,
        text: Range<u64>,
        left: usize,
        right: Option<usize>,
        is_forward: bool,
        sink: &mut impl Sink,
    ) -> Result<(), Stop> {
        match &self.record {
            Some((number, record)) if is_forward || !self.query.forward_only => {
                let (file, range) = (self.file, text.start - record.start..text.end - record.start);
                sink.take(Place { file, number: *number, record, range, left, right, is_forward })
            }
            _ => Ok(()),
        }
    }
}
