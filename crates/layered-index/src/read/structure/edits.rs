//! A segment with edits as data: the pool, and the parts that spell the text from it.

use std::fmt;
use std::ops::Range;

use page_codec::edits::{self, Part};
use rustc_hash::FxHashMap;

use crate::container::contents::FIRST_BYTE;
use crate::error::Error;
use crate::read::cold::Cold;
use crate::read::edited::{Edited, reverse, source};
use crate::read::index::Index;
use crate::read::on_own_threads;
use crate::read::piece::Piece;
use crate::read::spell::map_phrases;
use crate::read::store::Store;
use crate::read::volume::{by_volume, read_pool};

/// Copies that start in one such part of the pool are read as one.
const NEAR: u64 = 2048;

/// What all [`Edits`] of an index copy from. Reading it expands nothing.
#[derive(Clone, Copy)]
pub struct Pool<'a>(&'a Store);

impl Index {
    /// The pool of its segments with edits.
    pub fn pool(&self) -> Pool<'_> {
        Pool(&self.store)
    }
}

impl Pool<'_> {
    /// The stretches that it has, in order. Each comes with whether it is just A, C, G and T.
    pub fn ranges(&self) -> Vec<(Range<u64>, bool)> {
        let spans = self.0.volumes.iter().map(|volume| volume.span.clone());
        let mut spans = Vec::from_iter(spans.map(|span| (span.clone(), span.start < FIRST_BYTE)));
        spans.dedup_by(|next, last| {
            (last.0.end == next.0.start).then(|| last.0.end = next.0.end).is_some()
        });
        spans
    }

    /// What a [`Part::Copy`] reads, and whether that is reversed, with A, C, G and T complemented.
    #[inline]
    pub fn source(head: u64, length: u64) -> (Range<u64>, bool) {
        let piece = source(0, head, length);
        (piece.position..piece.position + length, piece.reversed)
    }

    /// Each letter is read about once, so none is worth caching.
    fn cold(&self) -> Cold<'_> {
        Cold::new(self.0.cache(), u64::MAX)
    }

    /// Fills `out` with the pool from `start` on.
    pub fn read(&self, start: u64, out: &mut [u8]) -> Result<(), Error> {
        read_pool(&self.0.volumes, &mut self.cold(), start, out)
    }

    /// The letters of `parts`, one after the other.
    pub fn spell(&self, parts: &[Part]) -> Result<Vec<u8>, Error> {
        let (mut numbers, mut reads) = (FxHashMap::default(), Vec::<Piece>::new());
        let mut owners = Vec::with_capacity(parts.len());
        for &part in parts {
            let Part::Copy { head, length } = part else { continue };
            let piece = source(0, head, length);
            let number = *numbers.entry(piece.position / NEAR).or_insert_with(|| {
                reads.push(Piece { reversed: false, ..piece });
                reads.len() - 1
            });
            let read = &mut reads[number];
            let (start, end) = (read.position.min(piece.position), read.end().max(piece.end()));
            (read.position, read.length) = (start, (end - start) as usize);
            owners.push(number);
        }
        let mut total = 0;
        for read in &mut reads {
            (read.place, total) = (total, total + read.length);
        }
        let (mut letters, mut cold) = (vec![0; total], self.cold());
        by_volume(&self.0.volumes, reads.clone(), |volume, own| {
            volume.fill(&mut cold, own, &mut letters)
        })?;

        let mut out = vec![0; parts.iter().map(|part| part.length() as usize).sum()];
        let (mut rest, mut owners) = (&mut out[..], owners.into_iter());
        for &part in parts {
            let own = rest.split_off_mut(..part.length() as usize).expect("it has a place");
            let Part::Copy { head, length } = part else {
                part.spell(own);
                continue;
            };
            let (piece, read) =
                (source(0, head, length), reads[owners.next().expect("it was read")]);
            let place = read.place + (piece.position - read.position) as usize;
            own.copy_from_slice(&letters[place..][..own.len()]);
            if piece.reversed {
                reverse(own);
            }
        }
        Ok(out)
    }
}

/// A cold segment that is spelled from the [`Pool`].
#[derive(Clone, Copy)]
pub struct Edits<'a>(pub(super) &'a Edited);

/// Consecutive parts of a text.
#[derive(Clone, Debug)]
pub struct Stretch<'a> {
    /// Their positions in the segment.
    pub text: Range<u64>,
    /// None is empty, and they fill the range.
    pub parts: &'a [Part],
}

/// A phrase of the upper layer.
struct Moved {
    tiled: Range<u64>,
    start: u64,
    reversed: bool,
}

impl Edits<'_> {
    /// The number of its edits.
    pub fn count(&self) -> u64 {
        self.0.items()
    }

    /// About the number of its stretches.
    pub fn stretches(&self) -> u64 {
        self.0.upper.as_ref().map_or(1, |upper| upper.items())
    }

    /// What `take` makes of the stretches of each page, on all cores. A page is decoded once.
    ///
    /// The stretches tile the segment, in any order, and those of a page are as a rule one locus of
    /// many samples. Gives `None` for a file that reads some edits twice, which Grax does not write.
    pub fn map_pages<T: Send>(
        &self,
        take: impl Fn(&[Stretch]) -> T + Sync,
    ) -> Result<Option<Vec<T>>, Error> {
        on_own_threads(|| {
            let (Some(moves), mut made) = (self.moves()?, Vec::new()) else { return Ok(None) };
            for (Range { start: origin, .. }, book) in &self.0.books {
                made.extend(book.map(edits::Decoder::read, |decoder, book, page| {
                    let steps = decoder.decode(book, page).map_err(Error::from_page)?;
                    let span = origin + page.span.start..origin + page.span.end;
                    let (mut parts, mut places) =
                        (Vec::with_capacity(2 * steps.count()), Vec::new());
                    let moves = &moves[moves.partition_point(|m| m.tiled.end <= span.start)..];
                    for moved in moves.iter().take_while(|moved| moved.tiled.start < span.end) {
                        let (first, tiled) = (parts.len(), &moved.tiled);
                        let (from, to) = (tiled.start.max(span.start), tiled.end.min(span.end));
                        steps.parts(from - origin..to - origin, |_, part| {
                            parts.push(if moved.reversed { part.mirrored() } else { part });
                        });
                        if moved.reversed {
                            parts[first..].reverse();
                        }
                        let before =
                            if moved.reversed { tiled.end - to } else { from - tiled.start };
                        let start = moved.start + before;
                        places.push((start..start + (to - from), first..parts.len()));
                    }
                    let stretch =
                        |(text, own)| Stretch { text, parts: &parts[own as Range<usize>] };
                    Ok(take(&Vec::from_iter(places.into_iter().map(stretch))))
                })?);
            }
            Ok(Some(made))
        })
    }

    /// The upper layer in the order of the tiled text, if it has each part of that once.
    fn moves(&self) -> Result<Option<Vec<Moved>>, Error> {
        let length = self.0.entry.length;
        let Some(upper) = &self.0.upper else {
            return Ok(Some(vec![Moved { tiled: 0..length, start: 0, reversed: false }]));
        };
        let pages = map_phrases(upper, length, |page, phrases| {
            let mut end = page.span.start;
            Ok(Vec::from_iter(phrases.into_iter().map(|phrase| {
                end += phrase.length;
                let tiled = phrase.source..phrase.source + phrase.length;
                Moved { tiled, start: end - phrase.length, reversed: phrase.reversed }
            })))
        })?;
        let mut moves = Vec::from_iter(pages.into_iter().flatten());
        moves.sort_unstable_by_key(|moved| moved.tiled.start);
        Ok(moves.is_sorted_by(|a, b| a.tiled.end == b.tiled.start).then_some(moves))
    }
}

impl fmt::Debug for Pool<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Pool").field(&self.ranges()).finish()
    }
}

impl fmt::Debug for Edits<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Edits").field("count", &self.count()).finish_non_exhaustive()
    }
}
