//! Letter case, which is kept beside the text.
//!
//! The pool has the case in which its bases were first seen. A segment says where it takes that
//! over through its edits, and where its own then differs.

use std::ops::Range;

use page_codec::edits::Part;
use page_codec::toggles;

use super::edited::source;
use super::pages::Pages;
use super::piece::Piece;
use super::spell::check_count;
use super::store::Store;
use super::volume::by_volume;
use super::wants::Wants;
use crate::error::Error;

fn flip(letters: &mut [u8]) {
    letters.iter_mut().for_each(|letter| *letter ^= u8::from(letter.is_ascii_alphabetic()) << 5);
}

impl Store {
    fn case_books(&self) -> impl Iterator<Item = (u64, &Pages)> {
        let segments = self.segments.iter().flat_map(|segment| {
            let books = segment.predicted_case.iter().chain(&segment.own_case);
            books.map(|pages| (segment.span.end - segment.span.start, pages))
        });
        segments.chain(self.volumes.iter().filter_map(|v| Some((v.length(), v.case.as_ref()?))))
    }

    /// Hands `take` what lies in the second state of pieces of a book of toggles, if there is one.
    pub(crate) fn toggled(
        &self,
        book: Option<&Pages>,
        pieces: Vec<Piece>,
        take: impl FnMut(Piece),
    ) -> Result<(), Error> {
        book.map_or(Ok(()), |pages| self.cold(None).toggled(pages, pieces, take))
    }

    /// Gives the places of pieces of the text their case back.
    pub(super) fn restore_case(&self, pieces: Vec<Piece>, out: &mut [u8]) -> Result<(), Error> {
        let Some(afar) = &self.afar else {
            return self.flips(None, pieces, &mut |places| flip(&mut out[places]));
        };
        // Only the last try may count, as a second flip would undo the first.
        let mut flips = Vec::new();
        Wants::meet(afar, |wants| {
            flips.clear();
            self.flips(wants, pieces.clone(), &mut |places| flips.push(places))
        })?;
        flips.into_iter().for_each(|places| flip(&mut out[places]));
        Ok(())
    }

    /// Hands `take` the places of pieces of the text whose case is to be changed, once or more.
    pub(super) fn flips(
        &self,
        wants: Option<&Wants>,
        pieces: Vec<Piece>,
        take: &mut impl FnMut(Range<usize>),
    ) -> Result<(), Error> {
        let toggled = |book: &Option<Pages>, pieces, take: &mut dyn FnMut(Piece)| {
            book.as_ref().map_or(Ok(()), |pages| self.cold(wants).toggled(pages, pieces, take))
        };
        self.by_segment(pieces, |segment, pieces| {
            let (mut predicted, mut copies) = (Vec::new(), Vec::new());
            toggled(&segment.predicted_case, pieces.clone(), &mut |piece| predicted.push(piece))?;
            toggled(&segment.own_case, pieces, &mut |piece| take(piece.places()))?;
            self.parts_by(&mut self.cold(wants), segment, predicted, |place, part| match part {
                Part::Copy { head, length } => copies.push(source(place, head, length)),
                Part::Word { lower: true, .. } | Part::Run { lower: true, .. } => {
                    take(place..place + part.length() as usize);
                }
                _ => {}
            })?;
            by_volume(&self.volumes, copies, |volume, pieces| {
                toggled(&volume.case, pieces, &mut |piece| take(piece.places()))
            })
        })
    }

    /// A position before which the text has no case to restore.
    pub(super) fn case_start(&self) -> Result<u64, Error> {
        let mut start = self.length();
        for segment in &self.segments {
            for pages in segment.predicted_case.iter().chain(&segment.own_case) {
                let first = pages.guide()?.page(0).map_err(Error::from_page)?.span;
                let whole = vec![Piece::new(0, first.end as usize, 0)];
                self.toggled(Some(pages), whole, |piece| {
                    start = start.min(segment.span.start.saturating_add(piece.position));
                })?;
            }
        }
        Ok(start)
    }

    pub(super) fn check_case(&self) -> Result<(), Error> {
        self.case_books().try_for_each(|(length, pages)| {
            if pages.length() != length {
                return Err(Error::damaged("the letter case is not as long as its text"));
            }
            let counts = pages.map(toggles::Decoder::read, |decoder, book, page| {
                Ok(decoder.decode(book, page).map_err(Error::from_page)?.len())
            });
            check_count(pages, counts?)
        })
    }
}
