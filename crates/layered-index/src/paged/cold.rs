//! Queries on pages, which decode only those that they need.
//!
//! A query goes down a layer at a time, with its pieces of that text in order. So it decodes no
//! page twice, however small the cache is.

use std::sync::Arc;

use page_codec::{Damaged, Page, letters, phrases};

use super::cache::{Cache, Entry, Key};
use super::placed::{Piece, Placed};
use super::{Paged, time};

/// A long range goes down in parts of this length, which bounds the number of its pieces.
const STRIDE: usize = 256 << 10;
/// Up to this many short pieces are read from a page as it is stored, if its coding allows that.
const FEW: usize = 8;

/// Fills a buffer from an offset in a page.
type ReadPage<'a> = &'a dyn Fn(usize, &mut [u8]) -> Result<(), Damaged>;

/// One query's way through the pages.
pub(crate) struct Cold<'a> {
    paged: &'a Paged,
    cache: &'a Cache,
    segment: usize,
    /// About the nanoseconds that it has taken.
    pub(crate) time: u64,
}

impl<'a> Cold<'a> {
    pub(crate) fn new(paged: &'a Paged, cache: &'a Cache, segment: usize) -> Self {
        Self { paged, cache, segment, time: 0 }
    }

    /// Fills `out`, which is not empty, from a range that the text has.
    pub(crate) fn extract(&mut self, start: u64, out: &mut [u8]) -> Result<(), Damaged> {
        let stride = if self.paged.layers() == 0 { out.len() } else { STRIDE };
        let mut parts = out.chunks_mut(stride).zip((0..).step_by(stride));
        parts.try_for_each(|(part, done)| {
            self.read(vec![Piece::new(start + done, part.len(), 0)], part)
        })
    }

    /// Fills the places of these pieces of the text, which may be in any order.
    pub(crate) fn batch(&mut self, pieces: Vec<Piece>, out: &mut [u8]) -> Result<(), Damaged> {
        self.time += (pieces.len() * (self.paged.layers() + 1)) as u64 * time::SORT;
        self.read(pieces, out)
    }

    fn read(&mut self, mut pieces: Vec<Piece>, out: &mut [u8]) -> Result<(), Damaged> {
        let mut next = Vec::new();
        for depth in 0..=self.paged.layers() {
            pieces.sort_unstable_by_key(|piece| piece.position);
            let mut rest = &mut pieces[..];
            while let Some(first) = rest.first() {
                let page = self.paged.books[depth].find(first.position)?;
                let mut done = rest.iter().take_while(|p| p.position < page.span.end).count();
                self.time += time::LOOK_UP + done as u64 * time::STEP;
                match depth < self.paged.layers() {
                    true => self.follow(depth, &page, &rest[..done], &mut next)?,
                    false => self.copy(&page, &rest[..done], out)?,
                }
                // What reaches past the page starts the next one, and so stays in order.
                for number in (0..done).rev() {
                    if rest[number].end() > page.span.end {
                        done -= 1;
                        rest[done] = rest[number].within(&(page.span.end..u64::MAX));
                    }
                }
                rest = &mut rest[done..];
            }
            pieces.clear();
            std::mem::swap(&mut pieces, &mut next);
        }
        Ok(())
    }

    /// Takes what `pieces` have in a page of phrases to the next text.
    fn follow(
        &mut self,
        depth: usize,
        page: &Page,
        pieces: &[Piece],
        next: &mut Vec<Piece>,
    ) -> Result<(), Damaged> {
        let mut follow = |entry: &Entry| {
            let Entry::Phrases(placed) = entry else { unreachable!("it is a layer's page") };
            for piece in pieces {
                placed.follow(page.span.start, piece.within(&page.span), next);
            }
        };
        let key = self.key(depth, Some(page.number));
        if self.cache.read(key, &mut follow).is_none() {
            let (book, next_length) = (&self.paged.books[depth], self.paged.length(depth + 1));
            let phrases = self.phrase_decoder(depth)?.decode(book, page, next_length)?;
            self.time += phrases.len() as u64 * time::DECODE_PHRASE;
            let placed = Placed::new(&phrases, page.span.end - page.span.start, next_length);
            let entry = Entry::Phrases(placed.into());
            follow(&entry);
            self.cache.insert(key, entry);
        }
        Ok(())
    }

    /// Copies what `pieces` have in a page of the pool.
    fn copy(&mut self, page: &Page, pieces: &[Piece], out: &mut [u8]) -> Result<(), Damaged> {
        let (paged, key) = (self.paged, self.key(self.paged.layers(), Some(page.number)));
        let (book, length) = (&paged.books[paged.layers()], letters::page_length(page)?);
        let mut fill = |read: ReadPage| {
            pieces.iter().map(|piece| piece.within(&page.span)).try_for_each(|piece| {
                let part = &mut out[piece.place..][..piece.length];
                read((piece.position - page.span.start) as usize, part)?;
                if piece.reversed {
                    paged.complement.reverse(part);
                }
                Ok(())
            })
        };
        let copy = |entry: &Entry, offset: usize, part: &mut [u8]| {
            let Entry::Letters(letters) = entry else { unreachable!("it is the pool's page") };
            part.copy_from_slice(&letters[offset..][..part.len()]);
            Ok(())
        };
        if let Some(done) = self.cache.read(key, |entry| fill(&|at, part| copy(entry, at, part))) {
            return done;
        }

        let wanted: usize = pieces.iter().map(|piece| piece.within(&page.span).length).sum();
        // Each direct read checks its page anew, so a pool that will stay in the cache goes there.
        if !self.cache.has_room_for(book.length())
            && pieces.len() <= FEW
            && wanted <= length / FEW
            && let Some(direct) = letters::Direct::of(book, page)?
        {
            self.time += time::CHECK_PAGE + wanted as u64;
            return fill(&|offset, part| direct.read(offset, part));
        }
        let decoder = self.letter_decoder()?;
        self.time += length as u64 / time::LETTERS;
        // A pass over the text needs no page twice, and so leaves the cache alone.
        if pieces.len() == 1 && wanted == length {
            return fill(&|_, part| decoder.decode(book, page, part));
        }
        let mut letters = vec![0; length];
        decoder.decode(book, page, &mut letters)?;
        let entry = Entry::Letters(letters);
        fill(&|offset, part| copy(&entry, offset, part))?;
        self.cache.insert(key, entry);
        Ok(())
    }

    fn key(&self, depth: usize, page: Option<usize>) -> Key {
        Key { segment: self.segment, depth, page }
    }

    fn phrase_decoder(&self, depth: usize) -> Result<Arc<phrases::Decoder>, Damaged> {
        let share = |entry: &Entry| match entry {
            Entry::PhraseDecoder(decoder) => decoder.clone(),
            _ => unreachable!("it is a layer's preface"),
        };
        self.preface(depth, share, || {
            Ok(Entry::PhraseDecoder(phrases::Decoder::read(&self.paged.books[depth])?.into()))
        })
    }

    fn letter_decoder(&self) -> Result<Arc<letters::Decoder>, Damaged> {
        let depth = self.paged.layers();
        let share = |entry: &Entry| match entry {
            Entry::LetterDecoder(decoder) => decoder.clone(),
            _ => unreachable!("it is the pool's preface"),
        };
        self.preface(depth, share, || {
            Ok(Entry::LetterDecoder(letters::Decoder::read(&self.paged.books[depth])?.into()))
        })
    }

    fn preface<T>(
        &self,
        depth: usize,
        share: impl Fn(&Entry) -> T,
        decode: impl FnOnce() -> Result<Entry, Damaged>,
    ) -> Result<T, Damaged> {
        let key = self.key(depth, None);
        if let Some(decoder) = self.cache.read(key, &share) {
            return Ok(decoder);
        }
        let entry = decode()?;
        let decoder = share(&entry);
        self.cache.insert(key, entry);
        Ok(decoder)
    }
}
