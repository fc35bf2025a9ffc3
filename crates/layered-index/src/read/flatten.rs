//! The flat form of a segment with edits: one layer over all that it reads, on either strand.

use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use page_codec::edits::{self, Part, STRAND, Steps};
use page_codec::phrases;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cover::Cover;
use super::edited::{Edited, reverse, source};
use super::spell::map_phrases;
use crate::container::contents::FIRST_BYTE;
use crate::error::Error;
use crate::flat::layer::Hop;
use crate::flat::pool::BLOCK;
use crate::flat::{Layout, append};

/// The pool is read in parts of this length, and a run takes no more of the flat one.
const PART: u64 = 256 << 10;
/// The text is gone through in about this many shares.
const SHARES: usize = 64;

/// A segment with all its pages decoded.
pub(super) struct Decoded {
    upper: Vec<phrases::Phrase>,
    /// Each page with the start of its book, and its span in the tiled text.
    pages: Vec<(u64, Range<u64>, Steps)>,
    /// How many more parts may be gone through. A forged layer could repeat pages without end.
    allowance: AtomicU64,
}

impl Decoded {
    /// Decodes on the current rayon pool.
    pub(super) fn new(edited: &Edited) -> Result<Self, Error> {
        let (mut pages, left) = (Vec::new(), AtomicU64::new(edited.items()));
        for (Range { start, .. }, book) in &edited.books {
            pages.extend(book.map(edits::Decoder::read, |decoder, book, page| {
                let steps = decoder.decode(book, page).map_err(Error::from_page)?;
                spend(&left, steps.count() as u64)?;
                Ok((*start, start + page.span.start..start + page.span.end, steps))
            })?);
        }
        let whole = |(_, span, _): &(u64, Range<u64>, Steps)| phrases::Phrase {
            length: span.end - span.start,
            source: span.start,
            reversed: false,
        };
        let upper = match &edited.upper {
            None => pages.iter().map(whole).collect(),
            Some(upper) => map_phrases(upper, edited.entry.length, |_, page| {
                spend(&left, page.len() as u64).map(|()| page)
            })?
            .concat(),
        };
        Ok(Self { upper, pages, allowance: edited.items().saturating_mul(8).into() })
    }

    /// Folds the parts of each of some shares of the text, in order and on the current rayon pool.
    pub(super) fn fold<T: Default + Send>(
        &self,
        take: impl Fn(&mut T, Part) + Sync,
    ) -> Result<Vec<T>, Error> {
        let share = |upper: &[phrases::Phrase]| {
            let (mut state, mut parts) = (T::default(), Vec::new());
            for phrase in upper {
                let range = phrase.source..phrase.source + phrase.length;
                let pages = &self.pages[self.pages.partition_point(|p| p.1.end <= range.start)..];
                for (origin, _, steps) in pages.iter().take_while(|p| p.1.start < range.end) {
                    let own = range.start.saturating_sub(*origin)..range.end - origin;
                    steps.parts(own, |_, part| parts.push(part));
                }
                spend(&self.allowance, parts.len() as u64)?;
                match phrase.reversed {
                    true => {
                        parts.drain(..).rev().for_each(|part| take(&mut state, part.mirrored()))
                    }
                    false => parts.drain(..).for_each(|part| take(&mut state, part)),
                }
            }
            Ok(state)
        };
        self.upper.par_chunks(self.upper.len().div_ceil(SHARES).max(1)).map(share).collect()
    }
}

fn spend(left: &AtomicU64, count: u64) -> Result<(), Error> {
    let spent = left.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(count));
    spent.map(drop).map_err(|_| Error::damaged("a segment has more edits than it says"))
}

/// What stands in the flat pool for a part that is no copy. A long run reads it again and again.
fn stored(part: Part) -> Part {
    match part {
        Part::Word { codes, length, .. } => Part::Word { codes, length, lower: false },
        Part::Run { letter, length, .. } => {
            Part::Run { letter, length: length.min(PART).next_power_of_two(), lower: false }
        }
        copy => copy,
    }
}

/// Lays a segment out on the current rayon pool. `read` fills a buffer from the file's pool.
pub(super) fn layout(
    edited: &Edited,
    read: impl Fn(u64, &mut [u8]) -> Result<(), Error> + Sync,
) -> Result<Layout, Error> {
    let decoded = Decoded::new(edited)?;
    let (mut cover, mut others, mut phrases) = (Cover::default(), FxHashSet::default(), 0u64);
    let note = |(cover, others, phrases): &mut (Cover, FxHashSet<Part>, u64), part: Part| match part
    {
        Part::Copy { head, length } => cover.add(head..head + length),
        other => {
            others.insert(stored(other));
            *phrases += other.length() / PART;
        }
    };
    for share in decoded.fold(note)? {
        share.0.finish().into_iter().for_each(|range| cover.add(range));
        others.extend(share.1);
        phrases += share.2;
    }
    let (cover, mut others, mut end) = (cover.finish(), Vec::from_iter(others), 0);
    others.sort_unstable();
    let copies =
        cover.iter().map(|range| Part::Copy { head: range.start, length: range.end - range.start });
    // Bases come first, and get a region of their own at two bits.
    let (mut stored_parts, rare): (Vec<Part>, Vec<Part>) =
        copies.chain(others).partition(|part| match part {
            Part::Copy { head, .. } => !(FIRST_BYTE..STRAND).contains(head),
            other => matches!(other, Part::Word { .. }),
        });
    let bases: u64 = stored_parts.iter().map(|part| part.length()).sum();
    // No phrase may span both regions, so a letter that none reads lies between them.
    let split = (bases > 0 && !rare.is_empty()).then_some((bases + 1).next_multiple_of(BLOCK));
    let padding = split.map(|split| Part::Run { letter: b'A', length: split - bases, lower: true });
    stored_parts.extend(padding.into_iter().chain(rare));
    let places = FxHashMap::from_iter(stored_parts.iter().map(|&part| {
        end += part.length();
        (part, end - part.length())
    }));
    let start = |range: &Range<u64>| {
        places[&Part::Copy { head: range.start, length: range.end - range.start }]
    };
    let starts = Vec::from_iter(cover.iter().map(start));
    let peak = end.saturating_add(phrases * 16).saturating_mul(2);
    if !memory_guard::has_memory_for(peak) {
        return Err(Error::NoRoomToExpand(peak));
    }

    let mut pool = vec![0; end as usize];
    let mut rest = &mut pool[..];
    let mut take = |length: u64| rest.split_off_mut(..length as usize).expect("it has a place");
    let mut copies = Vec::new();
    for part in stored_parts {
        let Part::Copy { head, length } = part else {
            part.spell(take(part.length()));
            continue;
        };
        let offsets = (0..length).step_by(PART as usize);
        copies.extend(offsets.map(|offset| (head + offset, take(PART.min(length - offset)))));
    }
    copies.into_par_iter().try_for_each(|(head, out)| {
        let piece = source(0, head, out.len() as u64);
        read(piece.position, out).map(|()| {
            if piece.reversed {
                reverse(out)
            }
        })
    })?;

    let layer = decoded.fold(|(layer, near): &mut (Vec<Hop>, usize), part| match part {
        Part::Copy { head, length } => {
            if !cover[*near].contains(&head) {
                *near = cover.partition_point(|range| range.end <= head);
            }
            append(layer, Hop { length, target: starts[*near] + (head - cover[*near].start) });
        }
        other => {
            let (target, length) = (places[&stored(other)], other.length());
            let starts = (0..length).step_by(PART as usize);
            layer.extend(starts.map(|done| Hop { length: PART.min(length - done), target }));
        }
    })?;
    drop(decoded);
    let mut phrases = Vec::with_capacity(layer.iter().map(|share| share.0.len()).sum());
    layer.into_iter().for_each(|share| phrases.extend(share.0));
    Ok(Layout {
        layers: vec![phrases],
        split: split.map_or(pool.len(), |split| split as usize),
        pool,
    })
}
