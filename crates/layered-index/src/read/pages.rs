//! A book in a file, whose bytes may have to be fetched.

use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use page_codec::letters::Direct;
use page_codec::{Book, Page};
use rayon::prelude::*;

use super::wants::Wants;
use crate::container::mapping::View;
use crate::container::{Bytes, Section};
use crate::error::Error;

/// Pages that are no further apart are fetched as one range.
const NEAR: usize = 16 << 10;

#[derive(Clone)]
pub(crate) struct Pages {
    pub(crate) section: Section,
    /// Read by the first query that needs it, so that damage to it fails no other.
    guide: OnceLock<Book<View>>,
    /// A bit for each page that has been checked and read where it is stored.
    checked: OnceLock<Arc<[AtomicU64]>>,
}

impl Pages {
    pub(crate) fn new(section: &Section) -> Self {
        Self { section: section.clone(), guide: OnceLock::new(), checked: OnceLock::new() }
    }

    /// The length of its text.
    pub(crate) fn length(&self) -> u64 {
        self.section.row.length
    }

    pub(crate) fn items(&self) -> u64 {
        self.section.row.items
    }

    pub(super) fn is_far(&self) -> bool {
        self.section.held().is_none()
    }

    fn book(&self, view: View) -> Result<Book<View>, Error> {
        let book = Book::read(view).map_err(Error::from_page)?;
        match (book.length(), book.items()) == (self.length(), self.items()) {
            true => Ok(book),
            false => Err(Error::damaged("a book does not match the directory")),
        }
    }

    /// The book as far as its preface, and with its pages too unless it [is far](Self::is_far).
    #[inline]
    pub(super) fn guide(&self) -> Result<&Book<View>, Error> {
        if let Some(guide) = self.guide.get() {
            return Ok(guide);
        }
        let size = if self.is_far() { self.section.row.guide } else { self.section.row.size };
        let book = self.book(self.section.part(0..size)?)?;
        Ok(self.guide.get_or_init(|| book))
    }

    /// Where these pages, which are in order, lie in the book.
    fn places(&self, pages: &[Page]) -> Result<Vec<Range<usize>>, Error> {
        let (guide, mut ranges) = (self.guide()?, Vec::<Range<usize>>::new());
        for place in pages.iter().map(|page| guide.place(page)) {
            match ranges.last_mut() {
                // Decoding such a page says that it is damaged.
                _ if place.is_empty() || place.end as u64 > self.section.row.size => {}
                Some(last) if place.start <= last.end + NEAR => last.end = last.end.max(place.end),
                _ => ranges.push(place),
            }
        }
        Ok(ranges)
    }

    /// Whether its guide would have to be fetched, which `wants` then notes.
    pub(super) fn lacks_guide(&self, wants: &Wants) -> bool {
        self.is_far() && self.guide.get().is_none() && wants.lacks_guide(&self.section)
    }

    /// The same for some pages.
    pub(super) fn lacks(&self, pages: &[Page], wants: &Wants) -> Result<bool, Error> {
        let in_file = |place: usize| self.section.row.offset + place as u64;
        Ok(wants.lacks(self.places(pages)?.iter().map(|p| in_file(p.start)..in_file(p.end))))
    }

    /// The book with at least these pages, which are in order. They are fetched together.
    pub(super) fn with(&self, pages: &[Page]) -> Result<Book<&[u8]>, Error> {
        let (guide, row) = (self.guide()?, &self.section.row);
        let Bytes::Far(source) = &self.section.bytes else {
            return Ok(guide.with_fetched(Vec::new()));
        };
        let ranges = self.places(pages)?;
        let mut runs =
            Vec::from_iter(ranges.iter().map(|range| (range.start, vec![0; range.len()])));
        let reads = runs.iter_mut().map(|(start, run)| (row.offset + *start as u64, &mut run[..]));
        if !ranges.is_empty() {
            source.read_many(&mut Vec::from_iter(reads))?;
        }
        Ok(guide.with_fetched(runs))
    }

    /// A page of letters as it is stored, if its coding allows that. The book must not be far.
    pub(super) fn direct(&self, page: &Page) -> Result<Option<Direct<'_>>, Error> {
        let book = self.guide()?;
        let words = || (0..book.page_count().div_ceil(64)).map(|_| AtomicU64::new(0)).collect();
        let (word, bit) =
            (&self.checked.get_or_init(words)[page.number / 64], 1 << (page.number % 64));
        if word.load(Relaxed) & bit != 0 {
            return Ok(Direct::again(book, page));
        }
        let direct = Direct::of(book, page).map_err(Error::from_page)?;
        word.fetch_or(bit, Relaxed);
        Ok(direct)
    }

    /// The book with all its pages, and their list.
    pub(super) fn whole(&self) -> Result<(Book<View>, Vec<Page>), Error> {
        let book = self.book(self.section.whole()?)?;
        let pages = (0..book.page_count()).map(|number| book.page(number));
        let pages = pages.collect::<Result<_, _>>().map_err(Error::from_page)?;
        Ok((book, pages))
    }

    /// What `take` makes of each page, in order and on the current rayon pool.
    pub(super) fn map<D: Sync, T: Send>(
        &self,
        decoder: impl FnOnce(&Book<View>) -> Result<D, page_codec::Damaged>,
        take: impl Fn(&D, &Book<View>, &Page) -> Result<T, Error> + Sync,
    ) -> Result<Vec<T>, Error> {
        let (book, pages) = self.whole()?;
        let decoder = decoder(&book).map_err(Error::from_page)?;
        pages.par_iter().map(|page| take(&decoder, &book, page)).collect()
    }
}
