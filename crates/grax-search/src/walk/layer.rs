//! The phrases of one text, and what each does to a position and to a rank.

use std::ops::Range;

pub(crate) struct Layer {
    runs: Vec<Run>,
    /// The run and the phrase at each multiple of 2^`bucket_bits`, if the layer is searched often.
    buckets: Vec<[u32; 2]>,
    bucket_bits: u32,
}

impl Layer {
    pub(crate) fn new(runs: Vec<Run>, is_busy: bool) -> Self {
        let length = runs.last().map_or(0, |run| run.text.end);
        let count: usize = runs.iter().map(|run| run.phrases.len()).sum();
        let (mut buckets, bucket_bits) =
            (Vec::new(), (length / count.max(1) as u64).max(1).ilog2());
        for (number, run) in (0..).zip(&runs).filter(|_| is_busy) {
            for (phrase, Shift { end, .. }) in (0..).zip(&run.phrases) {
                let last = (run.text.start + end - 1) >> bucket_bits;
                buckets.resize(last as usize + 1, [number, phrase]);
            }
        }
        Self { runs, buckets, bucket_bits }
    }

    /// The phrase that holds a position of the text.
    #[inline]
    pub(crate) fn at(&self, position: u64) -> Place<'_> {
        let (runs, bucket) = (&self.runs[..], (position >> self.bucket_bits) as usize);
        let (run, among) = match self.buckets.get(bucket..) {
            Some(&[[run, first], [other, last], ..]) if run == other => {
                (run as usize, first as usize..last as usize)
            }
            _ => {
                let run = runs.partition_point(|run| run.text.end <= position);
                (run, 0..runs[run].phrases.len())
            }
        };
        let (offset, first) = (position - runs[run].text.start, among.start);
        let passed = runs[run].phrases[among].partition_point(|phrase| phrase.end <= offset);
        Place { runs, run, phrase: first + passed }
    }

    /// The phrase with the end of the marked line that has `rank` others before it. For the first
    /// line that ends in a run, this is the run's first phrase instead.
    pub(crate) fn with_mark(&self, rank: u64) -> Place<'_> {
        let run = self.runs.partition_point(|run| run.ranks.end <= rank);
        let Run { ranks, totals, .. } = &self.runs[run];
        let phrase = totals.partition_point(|&total| ranks.start + total <= rank);
        Place { runs: &self.runs, run, phrase }
    }
}

/// Some consecutive phrases, which one thread works out alone.
pub(crate) struct Run {
    pub(crate) text: Range<u64>,
    /// The marks up to its first newline, from which those of its phrases count, and up to its end.
    pub(crate) ranks: Range<u64>,
    pub(crate) phrases: Vec<Shift>,
    /// For each phrase, the marks up to its end. Only listing the lines needs them.
    pub(crate) totals: Vec<u64>,
}

pub(crate) struct Shift {
    /// Where it ends in its run.
    pub(crate) end: u64,
    /// What it adds to a position in its run, and to a rank of the next text, modulo 2^64.
    pub(crate) shift: u64,
    pub(crate) rank_shift: u64,
}

/// A phrase of a layer.
#[derive(Clone, Copy)]
pub(crate) struct Place<'a> {
    runs: &'a [Run],
    run: usize,
    phrase: usize,
}

impl Place<'_> {
    pub(crate) fn next(self) -> Self {
        match self.phrase + 1 < self.runs[self.run].phrases.len() {
            true => Self { phrase: self.phrase + 1, ..self },
            false => Self { run: self.run + 1, phrase: 0, ..self },
        }
    }

    pub(crate) fn previous(self) -> Self {
        let run = self.run - usize::from(self.phrase == 0);
        let after = if self.phrase == 0 { self.runs[run].phrases.len() } else { self.phrase };
        Self { run, phrase: after - 1, ..self }
    }

    pub(crate) fn text(self) -> Range<u64> {
        let Run { text, phrases, .. } = &self.runs[self.run];
        let start = self.phrase.checked_sub(1).map_or(0, |before| phrases[before].end);
        text.start + start..text.start + phrases[self.phrase].end
    }

    /// What takes a position to the next text, and what brings a rank back from it.
    pub(crate) fn shifts(self) -> (u64, u64) {
        let run = &self.runs[self.run];
        let Shift { shift, rank_shift, .. } = run.phrases[self.phrase];
        (shift.wrapping_sub(run.text.start), rank_shift.wrapping_add(run.ranks.start))
    }

    /// Where its part of `range` lies in the next text.
    pub(crate) fn source(self, range: &Range<u64>) -> Range<u64> {
        let (text, (shift, _)) = (self.text(), self.shifts());
        range.start.max(text.start).wrapping_add(shift)..range.end.min(text.end).wrapping_add(shift)
    }
}
