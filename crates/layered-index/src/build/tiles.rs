//! Writing a batch tile by tile, so that samples which share a variant meet in one page.

use std::ops::Range;

use page_codec::edits::{self, Described, Part, STRAND, mirror};
use page_codec::phrases::{self, Phrase};
use rayon::prelude::*;

use super::batch::{Batch, Cursor};
use super::output::Output;
use crate::container::contents::{Entry, FIRST_BYTE};
use crate::container::kind;
use crate::error::Error;
use crate::read::cover::Cover;

/// A text must follow another tile this far to be moved there.
const STAY: u64 = 2048;
const LEAST_TILE: u64 = 4 << 10;
/// The parts that a page should have, and the most. Those decode in about a third of a millisecond.
const PAGE: u64 = 6 << 10;
const LARGEST_PAGE: u64 = 2 * PAGE;
/// The phrases of a page of the upper layer.
const UPPER_PAGE: usize = 1024;
/// Fewer parts are one page in the order of the text.
const FEW_PARTS: u64 = 4096;

pub(super) struct Shape {
    /// The most parts of a book.
    pub(super) book: u64,
    /// The bases of the pool.
    pub(super) pool: u64,
}

/// A tile, and whether a text reads it on the other strand. All bytes are one tile.
type Key = (u64, bool);

/// A place in a batch, which may be inside a copy.
#[derive(Clone, Copy, Default)]
struct Mark {
    cursor: Cursor,
    skip: u64,
    position: u64,
    /// The parts before it, with those that borders of tiles have cut off.
    parts: u64,
}

/// A stretch of the text that mostly follows one tile.
struct Stretch {
    from: Mark,
    key: Key,
    length: u64,
    parts: u64,
}

/// The key of a position of either strand, and how many letters from there on have it.
fn locate(head: u64, tile: u64) -> (Key, u64) {
    match head {
        ..FIRST_BYTE => ((head / tile, false), tile - head % tile),
        FIRST_BYTE..STRAND => ((u64::MAX, false), u64::MAX),
        _ => ((mirror(head + 1) / tile, true), mirror(head + 1) % tile + 1),
    }
}

/// The stretches of a batch in order, and the letters of the pool that they read.
fn stretches(batch: &Batch, tile: Option<u64>) -> (Vec<Stretch>, u64) {
    let (mut all, mut cover) = (Vec::<Stretch>::new(), Cover::default());
    let mut cut = |(from, key): (Mark, Option<Key>), to: Mark| {
        let (length, parts) = (to.position - from.position, to.parts - from.parts);
        all.extend((length > 0).then_some(Stretch {
            from,
            key: key.unwrap_or_default(),
            length,
            parts,
        }));
    };
    // The present stretch, and where the text left it for another tile, if it has.
    let (mut now, mut open, mut away) =
        (Mark::default(), (Mark::default(), None), None::<(Mark, Key, u64)>);
    let mut cursor = now.cursor;
    while let Some(part) = batch.next(&mut cursor) {
        while now.skip < part.length() {
            let mut length = part.length() - now.skip;
            if now.parts - open.0.parts >= PAGE {
                cut(open, now);
                (open.0, away) = (now, None);
            }
            if let (Part::Copy { head, .. }, Some(tile)) = (part, tile) {
                let (key, room) = locate(head + now.skip, tile);
                length = length.min(room);
                let (from, _, stayed) = away.filter(|away| away.1 == key).unwrap_or((now, key, 0));
                away = (*open.1.get_or_insert(key) != key).then_some((from, key, stayed + length));
                if away.take_if(|away| away.2 >= STAY).is_some() {
                    cut(open, from);
                    open = (from, Some(key));
                }
            }
            (now.skip, now.position, now.parts) =
                (now.skip + length, now.position + length, now.parts + 1);
        }
        if let Part::Copy { head, length } = part {
            cover.add(head..head + length);
        }
        (now.cursor, now.skip) = (cursor, 0);
    }
    cut(open, now);
    (all, cover.finish().iter().map(|range| range.end - range.start).sum())
}

impl Stretch {
    /// Appends its parts, on the strand of the pool.
    fn spell(&self, batch: &Batch, parts: &mut Vec<Part>) {
        let (Mark { mut cursor, mut skip, .. }, mut left, first) =
            (self.from, self.length, parts.len());
        while left > 0 {
            let part = batch.next(&mut cursor).expect("the batch has the stretch");
            let length = left.min(part.length() - skip);
            parts.push(part.slice(skip..skip + length));
            (left, skip) = (left - length, 0);
        }
        if self.key.1 {
            parts[first..].reverse();
            parts[first..].iter_mut().for_each(|part| *part = part.mirrored());
        }
    }
}

/// The stretches of each page, by their places in `tiled`, and the number of their parts.
fn pages(tiled: &[&Stretch]) -> Vec<(Range<usize>, u64)> {
    let mut pages: Vec<(Range<usize>, u64)> = Vec::new();
    for (number, stretch) in tiled.iter().enumerate() {
        let is_same_tile = || stretch.key.0 != u64::MAX && tiled[number - 1].key.0 == stretch.key.0;
        match pages.last_mut() {
            Some((page, parts))
                if (*parts < PAGE / 2 || is_same_tile())
                    && *parts + stretch.parts <= LARGEST_PAGE =>
            {
                (page.end, *parts) = (number + 1, *parts + stretch.parts);
            }
            _ => pages.push((number..number + 1, stretch.parts)),
        }
    }
    pages
}

/// The phrases that take the text to the tiled one, unless the two are the same.
fn upper_layer(stretches: &[Stretch], order: &[usize]) -> Option<Vec<Phrase>> {
    let (mut phrases, mut source) =
        (vec![Phrase { length: 0, source: 0, reversed: false }; order.len()], 0);
    for &number in order {
        let Stretch { length, key: (_, reversed), .. } = stretches[number];
        phrases[number] = Phrase { length, source, reversed };
        source += length;
    }
    phrases.dedup_by(|next, last| {
        let goes_on = !last.reversed && !next.reversed && last.source + last.length == next.source;
        last.length += if goes_on { next.length } else { 0 };
        goes_on
    });
    (phrases.len() > 1 || phrases[0].reversed).then_some(phrases)
}

/// Writes the books of a batch that is not empty, on the current rayon pool.
pub(super) fn write(batch: &Batch, shape: &Shape, output: &mut Output) -> Result<Entry, Error> {
    let span = u128::from(shape.pool.min(batch.length)) * u128::from(PAGE);
    let tile = ((span / u128::from(batch.parts)) as u64).max(LEAST_TILE);
    let (stretches, letters) = stretches(batch, (batch.parts >= FEW_PARTS).then_some(tile));
    let mut order = Vec::from_iter(0..stretches.len());
    order.sort_by_key(|&number| stretches[number].key.0);
    if let Some(phrases) = upper_layer(&stretches, &order) {
        output.add_book(kind::UPPER_LAYER, &phrases::write(&phrases, batch.length, UPPER_PAGE))?;
    }
    let tiled = Vec::from_iter(order.into_iter().map(|number| &stretches[number]));
    let describe = |(page, _): &(Range<usize>, u64)| {
        let mut parts = Vec::new();
        tiled[page.clone()].iter().for_each(|stretch| stretch.spell(batch, &mut parts));
        Described::new(&parts)
    };
    let pages = pages(&tiled);
    let mut rest = &pages[..];
    while !rest.is_empty() {
        let sums = rest.iter().scan(0, |sum, page| {
            *sum += page.1;
            Some(*sum)
        });
        let count = sums.take_while(|&sum| sum <= shape.book).count().max(1);
        let book = rest.split_off(..count).expect("it has that many");
        output.add_book(kind::EDITS, &edits::write(book.par_iter().map(describe).collect()))?;
    }
    Ok(Entry { length: batch.length, volume: None, phrases: batch.parts, letters })
}
