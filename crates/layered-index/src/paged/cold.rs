//! Queries on pages, which decode only those that they need.

use std::sync::Arc;

use page_codec::{Damaged, Page, letters, phrases};

use super::cache::{Cache, Entry, Key, Placed};
use super::{Paged, time};

/// One query's way through the pages.
pub(crate) struct Cold<'a> {
    paged: &'a Paged,
    cache: &'a Cache,
    segment: usize,
    /// The last page of each text, in which the next read often lies too.
    held: Vec<Option<(Page, Arc<Entry>)>>,
    /// About the nanoseconds that it has taken.
    pub(crate) time: u64,
}

impl<'a> Cold<'a> {
    pub(crate) fn new(paged: &'a Paged, cache: &'a Cache, segment: usize) -> Self {
        Self { paged, cache, segment, held: vec![None; paged.books.len()], time: 0 }
    }

    /// Fills `out` from the text at `depth`, which has that range.
    pub(crate) fn extract(
        &mut self,
        depth: usize,
        mut position: u64,
        mut out: &mut [u8],
    ) -> Result<(), Damaged> {
        while !out.is_empty() {
            let held = self.held[depth].take().filter(|(page, _)| page.span.contains(&position));
            let (page, entry) = match held {
                Some((page, entry)) => (page, Some(entry)),
                None => {
                    self.time += time::LOOK_UP;
                    let page = self.paged.books[depth].find(position)?;
                    let entry = self.cache.get(self.key(depth, Some(page.number)));
                    (page, entry)
                }
            };
            let (part, rest) =
                out.split_at_mut((page.span.end - position).min(out.len() as u64) as usize);
            let is_whole = part.len() as u64 == page.span.end - page.span.start;
            (position, out) = match entry {
                // A pass over the text needs no page twice, and so leaves the cache alone.
                None if is_whole && depth == self.paged.layers() => {
                    self.decode_letters(&page, part)?;
                    (page.span.end, rest)
                }
                entry => {
                    let entry = entry.map_or_else(|| self.decode(depth, &page), Ok)?;
                    self.copy(depth, (page.span.start, &entry), position, part)?;
                    self.held[depth] = Some((page, entry));
                    (position + part.len() as u64, rest)
                }
            };
        }
        Ok(())
    }

    /// Fills `out` from within one page.
    fn copy(
        &mut self,
        depth: usize,
        (first, entry): (u64, &Entry),
        mut position: u64,
        mut out: &mut [u8],
    ) -> Result<(), Damaged> {
        let (phrases, reversed) = match entry {
            Entry::Phrases { phrases, reversed } => (phrases, reversed),
            Entry::Letters(letters) => {
                out.copy_from_slice(&letters[(position - first) as usize..][..out.len()]);
                return Ok(());
            }
            _ => unreachable!("a page's key holds a page"),
        };
        let mut number = phrases.partition_point(|phrase| phrase.end <= position);
        while !out.is_empty() {
            let Placed { end, source } = phrases[number];
            let (part, rest) = out.split_at_mut((end - position).min(out.len() as u64) as usize);
            if reversed[number] {
                self.extract(depth + 1, source + (end - position - part.len() as u64), part)?;
                self.paged.complement.reverse(part);
            } else {
                let start = number.checked_sub(1).map_or(first, |before| phrases[before].end);
                self.extract(depth + 1, source + (position - start), part)?;
            }
            self.time += time::STEP;
            (position, number, out) = (end, number + 1, rest);
        }
        Ok(())
    }

    fn key(&self, depth: usize, page: Option<usize>) -> Key {
        Key { segment: self.segment, depth, page }
    }

    fn decode(&mut self, depth: usize, page: &Page) -> Result<Arc<Entry>, Damaged> {
        let entry = if depth == self.paged.layers() {
            let mut letters = vec![0; letters::page_length(page)?];
            self.decode_letters(page, &mut letters)?;
            Entry::Letters(letters)
        } else {
            let decoder = self.decoder(depth)?;
            let Entry::PhraseDecoder(decoder) = &*decoder else { unreachable!("it is a layer's") };
            let phrases =
                decoder.decode(&self.paged.books[depth], page, self.paged.length(depth + 1))?;
            self.time += phrases.len() as u64 * time::DECODE_PHRASE;
            let mut end = page.span.start;
            let placed = phrases.iter().map(|phrase| {
                end += phrase.length;
                Placed { end, source: phrase.source }
            });
            let reversed = phrases.iter().map(|phrase| phrase.reversed).collect();
            Entry::Phrases { phrases: placed.collect(), reversed }
        };
        Ok(self.cache.insert(self.key(depth, Some(page.number)), entry))
    }

    fn decode_letters(&mut self, page: &Page, out: &mut [u8]) -> Result<(), Damaged> {
        let depth = self.paged.layers();
        let decoder = self.decoder(depth)?;
        let Entry::LetterDecoder(decoder) = &*decoder else { unreachable!("it is the pool's") };
        self.time += out.len() as u64 / time::LETTERS;
        decoder.decode(&self.paged.books[depth], page, out)
    }

    fn decoder(&self, depth: usize) -> Result<Arc<Entry>, Damaged> {
        let (key, book) = (self.key(depth, None), &self.paged.books[depth]);
        match self.cache.get(key) {
            Some(decoder) => Ok(decoder),
            None if depth == self.paged.layers() => {
                Ok(self.cache.insert(key, Entry::LetterDecoder(letters::Decoder::read(book)?)))
            }
            None => Ok(self.cache.insert(key, Entry::PhraseDecoder(phrases::Decoder::read(book)?))),
        }
    }
}
