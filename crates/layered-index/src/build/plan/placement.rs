//! Where the pieces of a cut lie in a shorter text that keeps only some of them.

use nice_leafy::cut::Piece;

use crate::flat::layer::Hop;

/// How one piece reads in the shorter text. A break is a place where one phrase ends and the next starts.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    /// The target of its first byte.
    pub(super) start: u64,
    /// The end of the target of its last byte.
    pub(super) end: u64,
    /// The breaks in the whole text up to its first byte.
    before: u64,
    /// The breaks in the whole text up to its last byte.
    after: u64,
}

impl Place {
    /// The breaks inside.
    #[inline]
    pub(super) fn breaks(&self) -> u64 {
        self.after - self.before
    }
}

/// The places of a cut's first pieces. A kept piece is its own place, and any other has its source's.
///
/// This counts phrases in constant time a piece, however many there are.
#[derive(Default)]
pub(super) struct Placement {
    pub(super) places: Vec<Place>,
    /// The length of the shorter text.
    pub(super) length: u64,
}

impl Placement {
    pub(super) fn new(pieces: &[Piece], keep: impl Fn(usize) -> bool) -> Self {
        let mut placement = Self { places: Vec::with_capacity(pieces.len()), length: 0 };
        for (index, piece) in pieces.iter().enumerate() {
            placement.push(piece, keep(index));
        }
        placement
    }

    /// Forgets every place, but keeps the memory.
    pub(super) fn restart(&mut self, pieces: usize) {
        self.places.clear();
        self.places.reserve_exact(pieces);
        self.length = 0;
    }

    /// How the pieces from `first` to `last` read together.
    #[inline]
    pub(super) fn span(&self, (first, last): (u32, u32)) -> Place {
        let (first, last) = (&self.places[first as usize], &self.places[last as usize]);
        Place { start: first.start, end: last.end, before: first.before, after: last.after }
    }

    /// The number of phrases that spell the `listed` pieces.
    pub(super) fn phrases(&self, listed: impl Fn(usize) -> bool) -> u64 {
        let (mut count, mut end) = (0, None);
        for (_, place) in self.places.iter().enumerate().filter(|&(piece, _)| listed(piece)) {
            count += place.breaks() + u64::from(end.replace(place.end) != Some(place.start));
        }
        count
    }

    /// Places the next piece. New letters are always kept.
    #[inline]
    pub(super) fn push(&mut self, piece: &Piece, keep: bool) -> Place {
        let (start, end, breaks) = match piece.source() {
            Some(source) if !keep => {
                let source = self.span(source);
                (source.start, source.end, source.breaks())
            }
            _ => {
                self.length += piece.length();
                (self.length - piece.length(), self.length, 0)
            }
        };
        let before = self.places.last().map_or(0, |last| last.after + u64::from(last.end != start));
        let place = Place { start, end, before, after: before + breaks };
        self.places.push(place);
        place
    }
}

/// Spells pieces out as phrases.
pub(super) struct Speller<'a> {
    pieces: &'a [Piece],
    places: &'a [Place],
    /// For a piece without breaks, the last piece that follows it without one.
    reach: Vec<u32>,
    pending: Vec<(u32, u32)>,
    /// The steps left. Each break earns more than a contracting grammar's height can take.
    work: u64,
    last_end: u64,
}

impl<'a> Speller<'a> {
    const WORK_PER_PHRASE: u64 = 1024;

    pub(super) fn new(pieces: &'a [Piece], placement: &'a Placement) -> Self {
        let places = &placement.places[..];
        let mut reach: Vec<u32> = (0..pieces.len() as u32).collect();
        for next in (1..pieces.len()).rev() {
            if places[next].after == places[next - 1].after {
                reach[next - 1] = reach[next];
            }
        }
        let work = Self::WORK_PER_PHRASE * pieces.len() as u64;
        Self { pieces, places, reach, pending: Vec::new(), work, last_end: 0 }
    }

    /// Gives `emit` the phrases of a range of pieces, unmerged. Fails at the work limit.
    #[inline]
    pub(super) fn spell(&mut self, range: (u32, u32), mut emit: impl FnMut(Hop)) -> Option<()> {
        self.pending.push(range);
        while let Some((first, last)) = self.pending.pop() {
            self.work = self.work.checked_sub(1)?;
            let place = &self.places[first as usize];
            let source = self.pieces[first as usize].source().filter(|_| place.breaks() > 0);
            let done = if source.is_some() { first } else { self.reach[first as usize].min(last) };
            if done < last {
                self.pending.push((done + 1, last));
            }
            if let Some(source) = source {
                self.pending.push(source);
            } else {
                let length = self.places[done as usize].end - place.start;
                emit(Hop { length, target: place.start });
                self.work += Self::WORK_PER_PHRASE * u64::from(place.start != self.last_end);
                self.last_end = place.start + length;
            }
        }
        Some(())
    }
}
