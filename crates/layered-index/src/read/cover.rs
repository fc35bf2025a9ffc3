//! The stretches of the pool that some copies read.

use std::ops::Range;

/// Stretches that are closer than this count as one.
const GAP: u64 = 4096;

#[derive(Default)]
pub(crate) struct Cover {
    ranges: Vec<Range<u64>>,
    /// How many there were when they were last put in order.
    tidy: usize,
}

fn joins(last: &mut Range<u64>, next: &Range<u64>) -> bool {
    let is_near = next.start < last.end + GAP && last.start < next.end + GAP;
    if is_near {
        *last = last.start.min(next.start)..last.end.max(next.end);
    }
    is_near
}

impl Cover {
    pub(crate) fn add(&mut self, range: Range<u64>) {
        if !self.ranges.last_mut().is_some_and(|last| joins(last, &range)) {
            self.ranges.push(range);
            if self.ranges.len() > 2 * self.tidy + 1024 {
                self.tidy();
            }
        }
    }

    fn tidy(&mut self) {
        self.ranges.sort_unstable_by_key(|range| range.start);
        self.ranges.dedup_by(|next, last| joins(last, next));
        self.tidy = self.ranges.len();
    }

    /// The stretches, in order and apart.
    pub(crate) fn finish(mut self) -> Vec<Range<u64>> {
        self.tidy();
        self.ranges
    }
}
