//! A file at a source, and which of its guides are worth fetching together.

use std::ops::Range;
use std::sync::Arc;

use super::{Row, Source, kind};

/// Guides of up to this many bytes in all are fetched at once, and a book of this size with its own.
const ALL_GUIDES: u64 = 512 << 10;
const SMALL_BOOK: u64 = 16 << 10;

pub(crate) struct Afar {
    pub(crate) source: Arc<dyn Source>,
    books: Vec<Row>,
}

impl Row {
    /// Where a book's guide lies in the file.
    pub(crate) fn guide_range(&self) -> Range<u64> {
        self.offset..self.offset + self.guide
    }

    fn first_fetch(&self) -> u64 {
        if self.size <= SMALL_BOOK { self.size } else { self.guide }
    }
}

impl Afar {
    /// The `rows` lie within the file.
    pub(super) fn new(source: Arc<dyn Source>, rows: &[Row]) -> Self {
        Self { source, books: rows.iter().filter(|row| kind::is_book(row.kind)).copied().collect() }
    }

    /// The guides of the books with the same owner as `book`, and all others if they are small.
    ///
    /// The pool's case is left out of those, as its guide can come beside a step for the letters.
    pub(crate) fn guides(&self, book: Option<&Row>) -> impl Iterator<Item = Range<u64>> {
        let are_small = self.books.iter().map(Row::first_fetch).sum::<u64>() <= ALL_GUIDES;
        let owner = |row: &Row| (kind::is_of_volume(row.kind), row.owner);
        let wanted = book.map(owner);
        let books = self.books.iter().filter(move |row| {
            (are_small && row.kind != kind::POOL_CASE) || Some(owner(row)) == wanted
        });
        books.map(|row| row.offset..row.offset + row.first_fetch())
    }
}
