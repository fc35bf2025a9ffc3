//! Pages, with the directory that finds them and the checksums that guard them.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::Damaged;
use crate::numbers::{put_varint, take_varint, width};

const DIRECTORY: Damaged = Damaged("the directory of the pages is inconsistent");

/// The pages of one text, over any storage of bytes. Opening takes constant time.
#[derive(Clone, Debug)]
pub struct Book<B> {
    bytes: B,
    pages: usize,
    items: u64,
    /// The bytes of an entry's position and of its offset.
    widths: [usize; 2],
    directory: Range<usize>,
    /// Bytes that were fetched apart from `bytes`, in order, each with its place in the book.
    fetched: Vec<(usize, Vec<u8>)>,
}

/// Where a page is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Page {
    /// Its number, from 0.
    pub number: usize,
    /// The positions of the text that it holds, at least one.
    pub span: Range<u64>,
}

/// Seeding with the span makes a damaged directory fail a page's checksum too.
pub(crate) fn checksum(content: &[u8], span: &Range<u64>) -> [u8; 4] {
    (xxh3_64_with_seed(content, span.start ^ span.end.rotate_left(32)) as u32).to_le_bytes()
}

impl<B: AsRef<[u8]>> Book<B> {
    /// Reads the first few bytes, and none of the pages. `bytes` may end after the
    /// [guide](Book::guide_size), if the rest comes through [`Book::with_fetched`].
    pub fn read(bytes: B) -> Result<Self, Damaged> {
        let head = |mut rest: &[u8]| {
            let size = rest.len();
            let mut next = || take_varint(&mut rest);
            let (pages, items) = (usize::try_from(next()?).ok()?, next()?);
            let mut width = || next().filter(|width| (1..=8).contains(width));
            let widths = [width()? as usize, width()? as usize];
            let start = size - rest.len();
            rest.split_off(..pages.checked_add(1)?.checked_mul(widths[0] + widths[1])?)?;
            Some((pages, items, widths, start..size - rest.len()))
        };
        let (pages, items, widths, directory) = head(bytes.as_ref()).ok_or(DIRECTORY)?;
        let book = Self { bytes, pages, items, widths, directory, fetched: Vec::new() };
        if book.start(0) == 0 && (pages as u64) <= items { Ok(book) } else { Err(DIRECTORY) }
    }

    /// The length of the text.
    pub fn length(&self) -> u64 {
        self.start(self.pages)
    }

    /// The number of phrases or letters in all pages.
    pub fn items(&self) -> u64 {
        self.items
    }

    /// The number of pages.
    pub fn page_count(&self) -> usize {
        self.pages
    }

    /// The page with this number.
    pub fn page(&self, number: usize) -> Result<Page, Damaged> {
        let span = (number < self.pages).then(|| self.start(number)..self.start(number + 1));
        let span = span.filter(|span| span.start < span.end && span.end <= self.length());
        span.map(|span| Page { number, span }).ok_or(DIRECTORY)
    }

    /// The page that holds a position of the text.
    pub fn find(&self, position: u64) -> Result<Page, Damaged> {
        // Pages of letters are all as long as the first, and so need no search.
        let guess = position.checked_div(self.start(self.pages.min(1))).unwrap_or(0);
        if let Ok(page) = self.page(guess.min(self.pages as u64) as usize)
            && page.span.contains(&position)
        {
            return Ok(page);
        }
        let (mut low, mut count) = (0, self.pages);
        while count > 1 {
            let half = count / 2;
            low += if self.start(low + half) <= position { half } else { 0 };
            count -= half;
        }
        Some(self.page(low)?).filter(|page| page.span.contains(&position)).ok_or(DIRECTORY)
    }

    /// The size of the *guide*: the first bytes, which tell where everything else is.
    pub fn guide_size(&self) -> usize {
        self.directory.end
    }

    /// Where a page is stored in the book.
    pub fn place(&self, page: &Page) -> Range<usize> {
        let number = page.number.min(self.pages);
        self.offset(number)..self.offset(self.pages.min(number + 1))
    }

    /// Where the preface is stored, which every decoder reads.
    pub fn preface_place(&self) -> Range<usize> {
        self.directory.end..self.offset(0)
    }

    /// The book with some more of its bytes. They come in order, each run with where it starts.
    pub fn with_fetched(&self, fetched: Vec<(usize, Vec<u8>)>) -> Book<&[u8]> {
        let (&Self { pages, items, widths, .. }, bytes) = (self, self.bytes.as_ref());
        Book { bytes, pages, items, widths, directory: self.directory.clone(), fetched }
    }

    /// Checks the preface, and with it [`Book::items`] and [`Book::length`].
    pub fn check_preface(&self) -> Result<(), Damaged> {
        self.preface().map(drop)
    }

    pub(crate) fn preface(&self) -> Result<&[u8], Damaged> {
        self.checked(self.preface_place(), &(self.items..self.length()))
    }

    pub(crate) fn content(&self, page: &Page) -> Result<&[u8], Damaged> {
        (self.page(page.number)? == *page).then_some(()).ok_or(DIRECTORY)?;
        self.checked(self.place(page), &page.span)
    }

    /// Where the preface and each page lie, with the span that seeds the checksum.
    #[cfg(feature = "testing")]
    pub(crate) fn places(&self) -> Vec<(Range<usize>, Range<u64>)> {
        let at = |entry| self.offset(entry);
        let page = |n| (at(n)..at(n + 1), self.start(n)..self.start(n + 1));
        let preface = (self.directory.end..at(0), self.items..self.length());
        (0..self.pages).map(page).chain([preface]).collect()
    }

    /// The content at a place, and its checksum.
    pub(crate) fn stored(&self, place: Range<usize>) -> Option<(&[u8], &[u8; 4])> {
        let fetched = || {
            let after = self.fetched.partition_point(|run| run.0 <= place.start);
            let (start, run) = self.fetched[..after].last()?;
            run.get(place.start - start..place.end.checked_sub(*start)?)
        };
        self.bytes.as_ref().get(place.clone()).or_else(fetched)?.split_last_chunk()
    }

    fn checked(&self, place: Range<usize>, span: &Range<u64>) -> Result<&[u8], Damaged> {
        match self.stored(place).ok_or(DIRECTORY)? {
            (content, &sum) if sum == checksum(content, span) => Ok(content),
            _ => Err(Damaged("a page does not match its checksum")),
        }
    }

    #[inline]
    fn start(&self, entry: usize) -> u64 {
        self.field(entry, 0, self.widths[0])
    }

    fn offset(&self, entry: usize) -> usize {
        let offset = usize::try_from(self.field(entry, self.widths[0], self.widths[1]));
        offset.unwrap_or(usize::MAX).saturating_add(self.directory.end)
    }

    #[inline]
    fn field(&self, entry: usize, skip: usize, bytes: usize) -> u64 {
        let at = self.directory.start + entry * (self.widths[0] + self.widths[1]) + skip;
        let rest = &self.bytes.as_ref()[at..];
        match rest.first_chunk() {
            Some(&word) => u64::from_le_bytes(word) & u64::MAX >> (64 - 8 * bytes),
            None => rest[..bytes].iter().rfold(0, |number, &byte| number << 8 | u64::from(byte)),
        }
    }
}

/// The book of `items` phrases or letters. Each page comes with the length of its span.
pub(crate) fn write(items: u64, preface: &[u8], pages: Vec<(u64, Vec<u8>)>) -> Vec<u8> {
    let mut entries = vec![[0, preface.len() as u64 + 4]];
    for (number, (length, content)) in pages.iter().enumerate() {
        let [start, offset] = entries[number];
        entries.push([start + length, offset + content.len() as u64 + 4]);
    }
    let last = entries[pages.len()];
    let widths = last.map(|greatest| u64::from(width(greatest).div_ceil(8).max(1)));
    let mut book = Vec::with_capacity(32 + 16 * entries.len() + last[1] as usize);
    for number in [pages.len() as u64, items, widths[0], widths[1]] {
        put_varint(&mut book, number);
    }
    for (field, width) in entries.iter().flat_map(|entry| entry.iter().zip(widths)) {
        book.extend(&field.to_le_bytes()[..width as usize]);
    }
    book.extend(preface);
    book.extend(checksum(preface, &(items..last[0])));
    for ((_, content), entries) in pages.into_iter().zip(entries.windows(2)) {
        book.extend(&content);
        book.extend(checksum(&content, &(entries[0][0]..entries[1][0])));
    }
    book
}
