//! Queries on pages, which decode only those that they need.
//!
//! A query goes down a book at a time, with its pieces of that text in order. So it decodes
//! hardly a page twice, however small the cache is, and each step fetches its pages together.

use std::any::Any;
use std::sync::Arc;

use page_codec::edits::{self, Part};
use page_codec::{Book, Damaged, Page, letters, phrases, toggles};

use super::cache::{Cache, Key};
use super::pages::Pages;
use super::piece::{Piece, by_span};
use super::placed::Placed;
use super::time;
use super::wants::Wants;
use crate::container::mapping::View;
use crate::error::Error;

/// Only the `small` profile has longer pages.
const LONG_PAGE: usize = 256 << 10;

/// Fills a buffer from an offset in a page.
type ReadPage<'a> = &'a dyn Fn(usize, &mut [u8]) -> Result<(), Damaged>;

/// One query's way through the pages.
pub(crate) struct Cold<'a> {
    cache: &'a Cache,
    /// Whether all pages of letters would stay in the cache.
    caches_letters: bool,
    /// About the nanoseconds that it has taken.
    pub(super) time: u64,
    /// Where a query that is only tried notes what it lacks.
    pub(super) wants: Option<&'a Wants<'a>>,
}

/// A page that some pieces overlap.
struct Visit<'a> {
    pages: &'a Pages,
    /// The book with the pages that the cache lacked when the step began, and those if it is far.
    book: &'a Book<&'a [u8]>,
    fetched: &'a [Page],
    page: Page,
    pieces: &'a [Piece],
}

impl Visit<'_> {
    fn key(&self) -> Key {
        Key { section: self.pages.section.number, page: Some(self.page.number) }
    }

    fn pieces(&self) -> impl Iterator<Item = Piece> {
        self.pieces.iter().map(|piece| piece.within(&self.page.span))
    }

    /// What `read` makes of a book that has the page.
    fn stored<T>(&self, read: impl FnOnce(&Book<&[u8]>) -> Result<T, Damaged>) -> Result<T, Error> {
        let is_fetched =
            || self.fetched.binary_search_by_key(&self.page.number, |p| p.number).is_ok();
        match !self.pages.is_far() || is_fetched() {
            true => read(self.book),
            false => read(&self.pages.with(std::slice::from_ref(&self.page))?),
        }
        .map_err(Error::from_page)
    }
}

impl<'a> Cold<'a> {
    /// A query on a file whose pages have this many letters in all.
    pub(crate) fn new(cache: &'a Cache, letters: u64) -> Self {
        Self { cache, caches_letters: cache.has_room_for(letters), time: 0, wants: None }
    }

    fn step(
        &mut self,
        pages: &Pages,
        pieces: &mut [Piece],
        mut visit: impl FnMut(&mut Self, Visit) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if pieces.is_empty() || self.wants.is_some_and(|wants| pages.lacks_guide(wants)) {
            return Ok(());
        }
        let (guide, section, mut fetched) = (pages.guide()?, pages.section.number, Vec::new());
        let find = |position| {
            let page = guide.find(position).map_err(Error::from_page)?;
            Ok((page.span.clone(), page))
        };
        if pages.is_far() {
            by_span(&mut pieces.to_vec(), find, |_, page, _| {
                let key = Key { section, page: Some(page.number) };
                fetched.extend((!self.cache.has(key)).then_some(page));
                Ok(())
            })?;
            fetched.sort_unstable_by_key(|page| page.number);
            if self.wants.map_or(Ok(false), |wants| pages.lacks(&fetched, wants))? {
                return Ok(());
            }
        }
        if !pieces.is_sorted_by_key(|piece| piece.position) {
            self.time += pieces.len() as u64 * time::SORT;
        }
        let (book, fetched) = (&pages.with(&fetched)?, &fetched[..]);
        by_span(pieces, find, |_, page, pieces| {
            self.time += time::LOOK_UP + pieces.len() as u64 * time::STEP;
            visit(self, Visit { pages, book, fetched, page, pieces })
        })
    }

    /// Shows `read` the decoded page. `decode` gives that and its size, if the cache lacks it.
    fn decoded<V: Any + Send + Sync>(
        &mut self,
        visit: &Visit,
        decode: impl FnOnce(&mut Self) -> Result<(V, usize), Error>,
        mut read: impl FnMut(&V),
    ) -> Result<(), Error> {
        if self.cache.read(visit.key(), &mut read).is_none() {
            let (value, bytes) = decode(self)?;
            read(&value);
            self.cache.insert(visit.key(), value, bytes);
        }
        Ok(())
    }

    fn decoder<D: Any + Send + Sync>(
        &self,
        pages: &Pages,
        read: fn(&Book<View>) -> Result<D, Damaged>,
        memory: fn(&D) -> usize,
    ) -> Result<Arc<D>, Error> {
        let key = Key { section: pages.section.number, page: None };
        if let Some(decoder) = self.cache.read(key, Arc::clone) {
            return Ok(decoder);
        }
        let decoder = Arc::new(read(pages.guide()?).map_err(Error::from_page)?);
        self.cache.insert(key, decoder.clone(), memory(&decoder));
        Ok(decoder)
    }

    /// Takes pieces through a layer of phrases, to a text of `next_length`.
    pub(super) fn follow(
        &mut self,
        layer: &Pages,
        next_length: u64,
        mut pieces: Vec<Piece>,
    ) -> Result<Vec<Piece>, Error> {
        let mut next = Vec::with_capacity(pieces.len() + 3);
        self.step(layer, &mut pieces, |cold, visit| {
            let span = &visit.page.span;
            let decode = |cold: &mut Self| {
                let decoder =
                    cold.decoder(layer, phrases::Decoder::read, phrases::Decoder::memory)?;
                let phrases =
                    visit.stored(|book| decoder.decode(book, &visit.page, next_length))?;
                cold.time += phrases.len() as u64 * time::DECODE_PHRASE;
                let placed = Placed::new(&phrases, span.end - span.start, next_length);
                let bytes = placed.memory();
                Ok((placed, bytes))
            };
            cold.decoded(&visit, decode, |placed| {
                placed.follow(span.start, visit.pieces(), &mut next)
            })
        })?;
        Ok(next)
    }

    /// Hands `take` the parts that spell pieces of a book of edits, as the answer has them and
    /// each with its place there.
    pub(super) fn parts(
        &mut self,
        pages: &Pages,
        mut pieces: Vec<Piece>,
        take: &mut impl FnMut(usize, Part),
    ) -> Result<(), Error> {
        let mut count = 0;
        self.step(pages, &mut pieces, |cold, visit| {
            let decode = |cold: &mut Self| {
                let decoder = cold.decoder(pages, edits::Decoder::read, edits::Decoder::memory)?;
                let steps = visit.stored(|book| decoder.decode(book, &visit.page))?;
                cold.time += steps.count() as u64 * time::DECODE_PHRASE;
                let bytes = steps.memory();
                Ok((steps, bytes))
            };
            cold.decoded(&visit, decode, |steps: &edits::Steps| {
                for piece in visit.pieces() {
                    steps.parts(piece.position..piece.end(), |position, part| {
                        let place = piece.within(&(position..position + part.length())).place;
                        take(place, if piece.reversed { part.mirrored() } else { part });
                        count += 1;
                    });
                }
            })
        })?;
        self.time += count * time::STEP;
        Ok(())
    }

    /// Hands `take` what lies in the second state of pieces of a book of toggles.
    pub(super) fn toggled(
        &mut self,
        pages: &Pages,
        mut pieces: Vec<Piece>,
        mut take: impl FnMut(Piece),
    ) -> Result<(), Error> {
        self.step(pages, &mut pieces, |cold, visit| {
            let decode = |cold: &mut Self| {
                let decoder =
                    cold.decoder(pages, toggles::Decoder::read, toggles::Decoder::memory)?;
                let mut positions = visit.stored(|book| decoder.decode(book, &visit.page))?;
                positions.extend((positions.len() % 2 == 1).then_some(visit.page.span.end));
                let stretches = positions.as_chunks().0.to_vec();
                Ok((stretches, size_of_val(&positions[..])))
            };
            cold.decoded(&visit, decode, |stretches: &Vec<[u64; 2]>| {
                for piece in visit.pieces() {
                    let first = stretches.partition_point(|&[_, end]| end <= piece.position);
                    let reached = stretches[first..].iter().take_while(|s| s[0] < piece.end());
                    reached.for_each(|&[start, end]| take(piece.within(&(start..end))));
                }
            })
        })
    }

    /// Copies pieces of a book of letters to their places. Reversing is left to `reverse`.
    pub(super) fn copy(
        &mut self,
        pool: &Pages,
        mut pieces: Vec<Piece>,
        out: &mut [u8],
        reverse: impl Fn(&mut [u8]),
    ) -> Result<(), Error> {
        self.step(pool, &mut pieces, |cold, visit| {
            cold.copy_page(&visit, &mut |read| {
                visit.pieces().try_for_each(|piece| {
                    let part = &mut out[piece.places()];
                    read((piece.position - visit.page.span.start) as usize, part)?;
                    if piece.reversed {
                        reverse(part);
                    }
                    Ok(())
                })
            })
        })
    }

    fn copy_page(
        &mut self,
        visit: &Visit,
        fill: &mut dyn FnMut(ReadPage) -> Result<(), Damaged>,
    ) -> Result<(), Error> {
        if let Some(done) = self.cache.read(visit.key(), |letters: &Vec<u8>| fill(&from(letters))) {
            return done.map_err(Error::from_page);
        }
        let (page, wanted) = (&visit.page, visit.pieces().map(|piece| piece.length).sum::<usize>());
        let length = letters::page_length(page).map_err(Error::from_page)?;
        // A pass over the text needs no page twice, and so leaves the cache alone.
        let is_pass = visit.pieces.len() == 1 && wanted == length;
        // Letters that will stay in the cache are faster to read there.
        if !self.caches_letters && !is_pass && !visit.pages.is_far() {
            let direct = visit.pages.direct(page)?;
            if let Some(direct) = direct.filter(|direct| direct.is_quick_for(visit.pieces.len())) {
                self.time += time::CHECK_PAGE + wanted as u64 / (2 * time::LETTERS);
                return fill(&|offset, part| direct.read(offset, part)).map_err(Error::from_page);
            }
        }
        let decoder =
            self.decoder(visit.pages, letters::Decoder::read, letters::Decoder::memory)?;
        self.time += length as u64 / time::LETTERS;
        if is_pass {
            return visit.stored(|book| fill(&|_, part| decoder.decode(book, page, part)));
        }
        // Such a page would only push the dictionary out of the cache.
        if length > LONG_PAGE && !self.cache.has_room_for(length as u64) {
            let end = visit.pieces().map(|piece| piece.end() - page.span.start).max().unwrap_or(0);
            let letters = visit.stored(|book| decoder.decode_until(book, page, end as usize))?;
            return fill(&from(&letters)).map_err(Error::from_page);
        }
        let mut letters = vec![0; length];
        visit.stored(|book| decoder.decode(book, page, &mut letters))?;
        let done = fill(&from(&letters));
        self.cache.insert(visit.key(), letters, length);
        done.map_err(Error::from_page)
    }
}

fn from(letters: &[u8]) -> impl Fn(usize, &mut [u8]) -> Result<(), Damaged> {
    |offset, part| {
        part.copy_from_slice(&letters[offset..][..part.len()]);
        Ok(())
    }
}
