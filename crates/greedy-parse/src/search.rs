//! Choosing the next copy.

use std::ops::Range;

use crate::anchors::{Anchor, Sampling};
use crate::batch::{Batch, Diagonal};
use crate::table::Table;

/// A copy this close to the last one's diagonal is cheap to describe.
const NEAR: usize = 64;

/// The least length of a copy that resumes the last one, if others need `least`.
pub(crate) fn least_near(least: usize) -> usize {
    least.div_ceil(3)
}

/// A copy that starts at its diagonal's position.
#[derive(Clone, Copy)]
pub(crate) struct Match {
    pub(crate) from: Diagonal,
    pub(crate) end: usize,
    /// The least length that pays for describing it.
    pub(crate) least: usize,
}

/// The best copy so far that starts in a stretch of letters without one.
pub(crate) struct Search<'a> {
    batch: &'a Batch<'a>,
    least: usize,
    sampling: Sampling,
    /// The alignment of the copy before.
    last: Option<Diagonal>,
    /// The positions that a copy may cover.
    pub(crate) within: Range<usize>,
    pub(crate) best: Option<Match>,
}

impl<'a> Search<'a> {
    pub(crate) fn new(
        batch: &'a Batch<'a>,
        (least, sampling): (usize, Sampling),
        last: Option<Diagonal>,
        within: Range<usize>,
    ) -> Self {
        Self { batch, least, sampling, last, within, best: None }
    }

    /// Tries to resume the last copy after a few changed letters, at a position before `before`.
    pub(crate) fn resume(&mut self, kept: &[u8], before: usize) {
        let (Some(last), mut at) = (self.last, self.within.start) else { return };
        let before = before.min(self.within.start + self.least.min(NEAR));
        // A copy that starts from `at` to `probe` covers `probe`, so one comparison tries them all.
        while let probe = at + least_near(self.least) - 1
            && at < before
            && probe < self.within.end
            && self.best.is_none()
        {
            let span = self.batch.agreement(kept, last.moved_to(probe), self.within.clone());
            if span.start < before {
                self.take(last, span.clone());
            }
            at = span.end + 1;
        }
    }

    /// Whether anchors from this position on are too late to improve the copy.
    #[inline]
    pub(crate) fn is_settled(&self, at: usize) -> bool {
        self.best.is_some_and(|best| at >= best.end.min(best.from.at + 4 * self.sampling.spacing))
    }

    /// Tries the places from `oldest` on where the kept text has this anchor.
    #[inline]
    pub(crate) fn look_up(&mut self, kept: &[u8], table: &Table, anchor: Anchor, oldest: usize) {
        for found in table.find(anchor.key).take_while(|found| found.at as usize >= oldest) {
            let reversed = found.key != anchor.key;
            let head = found.at as usize + if reversed { self.sampling.window } else { 0 };
            let diagonal = Diagonal { at: anchor.at as usize, head, reversed };
            if self.best.is_none_or(|best| distance(best.from, diagonal) != 0) {
                self.take(diagonal, self.batch.agreement(kept, diagonal, self.within.clone()));
            }
        }
    }

    /// Takes the copy of `span` with this alignment if it is the best.
    #[inline]
    fn take(&mut self, diagonal: Diagonal, span: Range<usize>) {
        let least = match self.last.map_or(usize::MAX, |last| distance(last, diagonal)) {
            0 => least_near(self.least),
            1..NEAR => 2 * least_near(self.least),
            _ => self.least,
        };
        // A copy that starts late enough to leave the best one its worth is found after that.
        let beats = |best: Match| {
            span.len() - least > best.end - best.from.at - best.least
                && span.start < best.from.at + best.least
        };
        if span.len() >= least && self.best.is_none_or(beats) {
            self.best = Some(Match { from: diagonal.moved_to(span.start), end: span.end, least });
        }
    }
}

#[inline]
fn distance(a: Diagonal, b: Diagonal) -> usize {
    if a.reversed == b.reversed { a.moved_to(b.at).head.abs_diff(b.head) } else { usize::MAX }
}
