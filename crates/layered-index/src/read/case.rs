//! Letter case, which is kept beside the text.
//!
//! The pool has the case in which its bases were first seen. A segment says where it takes that
//! over through its edits, and where its own then differs.

use page_codec::edits::Part;
use page_codec::toggles;

use super::edited::source;
use super::pages::Pages;
use super::piece::Piece;
use super::spell::check_count;
use super::store::Store;
use super::volume::by_volume;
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
        book.map_or(Ok(()), |pages| self.cold().toggled(pages, pieces, take))
    }

    /// Gives the places of pieces of the text their case back.
    pub(super) fn restore_case(&self, pieces: Vec<Piece>, out: &mut [u8]) -> Result<(), Error> {
        self.by_segment(pieces, |segment, pieces| {
            let (mut predicted, mut copies) = (Vec::new(), Vec::new());
            self.toggled(segment.predicted_case.as_ref(), pieces.clone(), |p| predicted.push(p))?;
            self.toggled(segment.own_case.as_ref(), pieces, |p| flip(&mut out[p.places()]))?;
            self.parts(segment, predicted, |place, part| match part {
                Part::Copy { head, length } => copies.push(source(place, head, length)),
                Part::Word { lower: true, .. } | Part::Run { lower: true, .. } => {
                    flip(&mut out[place..][..part.length() as usize]);
                }
                _ => {}
            })?;
            by_volume(&self.volumes, copies, |volume, pieces| {
                self.toggled(volume.case.as_ref(), pieces, |piece| flip(&mut out[piece.places()]))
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
