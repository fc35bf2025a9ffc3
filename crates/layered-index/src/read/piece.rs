//! The pieces of a query, on their way from one text to the next.

use std::ops::Range;

use crate::error::Error;

const MANY: usize = 256;

/// A stretch of one text that is not empty, and the place of its letters in a query's answer.
#[derive(Clone, Copy)]
pub(crate) struct Piece {
    pub(crate) position: u64,
    pub(crate) length: usize,
    pub(crate) place: usize,
    /// Whether the answer has the other strand of it.
    pub(crate) reversed: bool,
}

impl Piece {
    pub(crate) fn new(position: u64, length: usize, place: usize) -> Self {
        Self { position, length, place, reversed: false }
    }

    pub(crate) fn end(&self) -> u64 {
        self.position + self.length as u64
    }

    /// Its place in the answer.
    pub(crate) fn places(&self) -> Range<usize> {
        self.place..self.place + self.length
    }

    /// The part in a span that it overlaps.
    pub(crate) fn within(self, span: &Range<u64>) -> Self {
        let (start, end) = (self.position.max(span.start), self.end().min(span.end));
        let skipped = if self.reversed { self.end() - end } else { start - self.position };
        let (length, place) = ((end - start) as usize, self.place + skipped as usize);
        Self { position: start, length, place, ..self }
    }
}

/// The parts of `pieces` in a span that they overlap, counted from its start.
pub(super) fn rebased(pieces: &[Piece], span: &Range<u64>) -> Vec<Piece> {
    let rebase = |piece: Piece| Piece { position: piece.position - span.start, ..piece };
    pieces.iter().map(|piece| rebase(piece.within(span))).collect()
}

/// Shows `visit` each span of a text that `pieces` overlap, with those that do. A few pieces
/// visit their spans once and in order.
///
/// `find` gives the span of a position, and what it belongs to. The pieces are used up.
pub(super) fn by_span<T>(
    pieces: &mut [Piece],
    find: impl Fn(u64) -> Result<(Range<u64>, T), Error>,
    mut visit: impl FnMut(&Range<u64>, T, &[Piece]) -> Result<(), Error>,
) -> Result<(), Error> {
    // Threads that all began at the start would each decode every page, at the same time.
    let any =
        pieces.first().map_or(0, |piece| piece.position.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32);
    let pivot = if pieces.len() < MANY { 0 } else { any as usize % pieces.len() };
    sort(pieces);
    let (low, high) = pieces.split_at_mut(pivot);
    in_order(high, &find, &mut visit)?;
    in_order(low, &find, &mut visit)
}

/// Many are first dealt into bins, which leaves little to compare if they are spread evenly.
fn sort(pieces: &mut [Piece]) {
    let position = |piece: &Piece| piece.position;
    if pieces.len() < MANY || pieces.is_sorted_by_key(position) {
        return pieces.sort_unstable_by_key(position);
    }
    let bounds = |(low, high): (u64, u64), at: u64| (low.min(at), high.max(at));
    let (low, high) = pieces.iter().map(position).fold((u64::MAX, 0), bounds);
    let shift = (high - low).ilog2().saturating_sub(pieces.len().ilog2());
    let bin = |piece: &Piece| ((piece.position - low) >> shift) as usize;
    let mut places = vec![0; ((high - low) >> shift) as usize + 1];
    pieces.iter().for_each(|piece| places[bin(piece)] += 1);
    places.iter_mut().fold(0, |start, place| start + std::mem::replace(place, start));
    for piece in Vec::from(&*pieces) {
        pieces[places[bin(&piece)]] = piece;
        places[bin(&piece)] += 1;
    }
    for alike in pieces.chunk_by_mut(|a, b| bin(a) == bin(b)) {
        alike.sort_unstable_by_key(position);
    }
}

fn in_order<T>(
    mut pieces: &mut [Piece],
    find: &impl Fn(u64) -> Result<(Range<u64>, T), Error>,
    visit: &mut impl FnMut(&Range<u64>, T, &[Piece]) -> Result<(), Error>,
) -> Result<(), Error> {
    while let Some(first) = pieces.first() {
        let (span, owner) = find(first.position)?;
        let mut done = pieces.iter().take_while(|piece| piece.position < span.end).count();
        visit(&span, owner, &pieces[..done])?;
        // What reaches past the span starts the next one, and so stays in order.
        for number in (0..done).rev() {
            if pieces[number].end() > span.end {
                done -= 1;
                pieces[done] = pieces[number].within(&(span.end..u64::MAX));
            }
        }
        pieces = &mut pieces[done..];
    }
    Ok(())
}

/// The item whose span holds `position`, with that span. The spans are in order.
pub(super) fn holder<T>(
    items: &[T],
    span: impl Fn(&T) -> Range<u64>,
    position: u64,
) -> Result<(Range<u64>, &T), Error> {
    let item = items.get(items.partition_point(|item| span(item).end <= position));
    let found = item.map(|item| (span(item), item));
    found.filter(|found| found.0.start <= position).ok_or_else(Error::stray_phrase)
}

#[test]
fn bins_sort_as_comparing_does() {
    let mut rng = fastrand::Rng::with_seed(1);
    for (count, bits) in [(MANY - 1, 20), (MANY, 0), (MANY, 1), (1000, 9), (5000, 30), (5000, 63)] {
        let position = |_| 7 + (rng.u64(..1 << bits) >> rng.u32(..=bits));
        let mut positions = Vec::from_iter((0..count).map(position));
        let mut pieces = Vec::from_iter(positions.iter().map(|&at| Piece::new(at, 1, at as usize)));
        sort(&mut pieces);
        positions.sort_unstable();
        assert!(pieces.iter().map(|piece| piece.place as u64).eq(positions));
    }
}
