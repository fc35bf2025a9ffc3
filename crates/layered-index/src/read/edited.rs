//! A segment that is spelled from the whole pool.
//!
//! Its upper layer takes the text to the *tiled* one, in which all that follows one tile of the
//! pool lies together and on the pool's strand. Books of edits spell that, one after the other.

use std::ops::Range;

use page_codec::edits::{self, Part, STRAND};

use super::cold::Cold;
use super::expansion::Price;
use super::pages::Pages;
use super::piece::{Piece, by_span, holder, rebased};
use super::spell::{check_count, map_phrases};
use super::time;
use crate::container::contents::Entry;
use crate::container::{Section, kind};
use crate::error::Error;

#[derive(Clone)]
pub(super) struct Edited {
    pub(super) entry: Entry,
    /// Without it, the text is the tiled one.
    pub(super) upper: Option<Pages>,
    /// Each with its part of the tiled text.
    pub(super) books: Vec<(Range<u64>, Pages)>,
}

/// The piece of the pool that a copy reads, for this place of an answer.
pub(super) fn source(place: usize, head: u64, length: u64) -> Piece {
    let reversed = head >= STRAND;
    let position = if reversed { edits::mirror(head + length) } else { head };
    Piece { position, length: length as usize, place, reversed }
}

impl Edited {
    pub(super) fn read(entry: Entry, sections: &[Section]) -> Result<Self, Error> {
        let of = |kind| sections.iter().filter(move |s| s.row.kind == kind).map(Pages::new);
        let (upper, mut end) = (of(kind::UPPER_LAYER).next(), 0u64);
        let placed = |pages: Pages| {
            let start = end;
            end = end.saturating_add(pages.length());
            (start..end, pages)
        };
        let books = of(kind::EDITS).map(placed).collect();
        let is_whole = end == entry.length && upper.as_ref().is_none_or(|u| u.length() == end);
        match is_whole && end < STRAND {
            true => Ok(Self { entry, upper, books }),
            false => Err(Error::damaged("the edits of a segment do not add up to it")),
        }
    }

    pub(super) fn all_books(&self) -> impl Iterator<Item = &Pages> {
        self.upper.iter().chain(self.books.iter().map(|book| &book.1))
    }

    /// The phrases of the upper layer and the steps of the edits.
    pub(super) fn items(&self) -> u64 {
        self.all_books().map(Pages::items).fold(0, u64::saturating_add)
    }

    pub(super) fn price(&self) -> Price {
        let Entry { length, phrases, letters, .. } = self.entry;
        let (phrases, stored) = (phrases.max(self.items()), self.items());
        let split = phrases.saturating_add((length >> 15).min(phrases));
        let scratch =
            [letters.saturating_mul(2), split.saturating_mul(32), stored.saturating_mul(16)];
        let times = [
            stored.saturating_mul(2 * time::DECODE_PHRASE),
            // The parts are gone through twice, and they and the letters fill fresh memory each time.
            phrases.saturating_mul(8 * time::LAY_OUT_PHRASE),
            (letters / time::LETTERS).saturating_mul(6),
        ];
        Price::new(split.saturating_mul(6).saturating_add(letters / 4), &scratch, &times)
    }

    /// Hands `take` the parts that spell pieces of the text, each with its place in the answer.
    pub(super) fn parts(
        &self,
        cold: &mut Cold,
        mut pieces: Vec<Piece>,
        mut take: impl FnMut(usize, Part),
    ) -> Result<(), Error> {
        if let Some(upper) = &self.upper {
            pieces = cold.follow(upper, self.entry.length, pieces)?;
        }
        if let [(_, only)] = &self.books[..] {
            return cold.parts(only, pieces, &mut take);
        }
        let find = |position| holder(&self.books, |book| book.0.clone(), position);
        by_span(&mut pieces, find, |span, book, pieces| {
            cold.parts(&book.1, rebased(pieces, span), &mut take)
        })
    }

    /// Decodes every page, and checks that the pool `holds` each piece that is read.
    pub(super) fn check(&self, holds: impl Fn(Piece) -> bool + Sync) -> Result<(), Error> {
        if let Some(upper) = &self.upper {
            check_count(upper, map_phrases(upper, self.entry.length, |_, page| Ok(page.len()))?)?;
        }
        self.books.iter().try_for_each(|(_, pages)| {
            let counts = pages.map(edits::Decoder::read, |decoder, book, page| {
                let (steps, mut is_held) =
                    (decoder.decode(book, page).map_err(Error::from_page)?, true);
                steps.parts(page.span.clone(), |_, part| {
                    if let Part::Copy { head, length } = part {
                        is_held &= holds(source(0, head, length));
                    }
                });
                if is_held { Ok(steps.count()) } else { Err(Error::stray_phrase()) }
            });
            check_count(pages, counts?)
        })
    }
}

/// Turns bases into those of the other strand. Other letters stay as they are.
pub(super) fn reverse(letters: &mut [u8]) {
    // Words are turned faster than bytes are.
    let outer = letters.len() / 16 * 8;
    let (front, rest) = letters.split_at_mut(outer);
    let (middle, back) = rest.split_at_mut(rest.len() - outer);
    for (a, b) in front.as_chunks_mut().0.iter_mut().zip(back.as_chunks_mut().0.iter_mut().rev()) {
        (*a, *b) = (u64::from_le_bytes(*b).to_be_bytes(), u64::from_le_bytes(*a).to_be_bytes());
    }
    middle.reverse();
    for letter in letters {
        let weak = if (*letter == b'A') | (*letter == b'T') { b'A' ^ b'T' } else { 0 };
        let strong = if (*letter == b'C') | (*letter == b'G') { b'C' ^ b'G' } else { 0 };
        *letter ^= weak | strong;
    }
}
