//! Queries on a source that keeps what it fetches, in as few round trips as they have steps.
//!
//! A query visits segments, volumes and their books one after the other, and would wait for each.
//! So it is first *tried*: a step that lacks pages notes them and drops its pieces, and the others
//! go on. All that was noted is fetched at once, and the query is tried again.

use std::cell::RefCell;
use std::ops::Range;

use crate::container::{Afar, Section};
use crate::error::Error;

/// A source that forgets pages as fast as they come is then read step by step.
const MOST_TRIES: usize = 12;

/// What one try of a query has lacked.
pub(super) struct Wants<'a> {
    afar: &'a Afar,
    ranges: RefCell<Vec<Range<u64>>>,
}

impl Wants<'_> {
    /// Tries `query` until it lacks nothing. Without any `Wants`, it must wait for what it needs.
    pub(super) fn meet(
        afar: &Afar,
        mut query: impl FnMut(Option<&Wants>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        for _ in 0..MOST_TRIES {
            let wants = Wants { afar, ranges: RefCell::default() };
            query(Some(&wants))?;
            if wants.is_empty() {
                return Ok(());
            }
            afar.source.prefetch(&wants.ranges.borrow())?;
        }
        query(None)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.ranges.borrow().is_empty()
    }

    /// Whether any of these ranges of the file would have to be fetched. If so, it is noted.
    pub(super) fn lacks(&self, ranges: impl Iterator<Item = Range<u64>>) -> bool {
        let mut noted = self.ranges.borrow_mut();
        let before = noted.len();
        noted.extend(ranges.filter(|range| !self.afar.source.is_at_hand(range.clone())));
        noted.len() > before
    }

    /// The same for the guide of a book, which brings those that the next steps may need.
    pub(super) fn lacks_guide(&self, book: &Section) -> bool {
        let is_lacking = self.lacks(std::iter::once(book.row.guide_range()));
        if is_lacking {
            self.lacks(self.afar.guides(Some(&book.row)));
        }
        is_lacking
    }
}
