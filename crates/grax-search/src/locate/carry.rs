//! From the spots of one text to those of the text that copies from it.
//!
//! A long copy has the spots of its source. All others lie in a *window*, from the end of one long
//! copy to the start of the next. Samples share most of their windows, so each is searched once.

use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use layered_index::{Part, Stretch};
use rustc_hash::FxHashMap;

use super::scan::{Scanner, Spot};
use crate::error::Error;

/// A text that has been searched.
pub(super) trait Next: Sync {
    /// In order.
    fn spots(&self) -> &[Spot];

    /// What a copy reads and whether it is on the other strand, if the spots cover that.
    fn source(&self, head: u64, length: u64) -> Option<(Range<u64>, bool)>;

    fn spell(&self, parts: &[Part]) -> Result<Vec<u8>, Error>;
}

/// What a walk may spend before decoding is the better way.
pub(super) struct Budget {
    /// The letters of windows: in all, and at a time.
    gathered: AtomicU64,
    most_gathered: u64,
    /// The bytes that are kept.
    memory: AtomicU64,
}

impl Budget {
    pub(super) fn new(gathered: u64, most_gathered: u64, memory: u64) -> Self {
        Self { gathered: gathered.into(), most_gathered, memory: memory.into() }
    }

    pub(super) fn is_spent(&self) -> bool {
        self.gathered.load(Relaxed) == 0 || self.memory.load(Relaxed) == 0
    }

    /// Tells whether there was enough. If not, none is left, so that all threads stop.
    fn take(left: &AtomicU64, count: u64) -> bool {
        let before = left.fetch_update(Relaxed, Relaxed, |left| Some(left.saturating_sub(count)));
        before.is_ok_and(|before| before > count)
    }

    fn gathers(&self, letters: u64) -> bool {
        Self::take(&self.gathered, if letters > self.most_gathered { u64::MAX } else { letters })
    }

    pub(super) fn keeps(&self, bytes: usize) -> bool {
        Self::take(&self.memory, bytes as u64)
    }
}

/// The spots within some stretches, and the letters at the ends of each.
#[derive(Default)]
pub(super) struct Draft {
    spots: Vec<Spot>,
    texts: Vec<Range<u64>>,
    /// For each stretch its first letters and then its last, each up to the reach.
    ends: Vec<u8>,
}

/// The windows of some stretches, in order. Each has its position, and its range of the parts.
#[derive(Default)]
struct Windows {
    parts: Vec<Part>,
    all: Vec<(u64, Range<usize>)>,
}

#[derive(Clone, Copy)]
pub(super) struct Carrier<'a> {
    pub(super) scanner: &'a Scanner,
    pub(super) budget: &'a Budget,
}

impl Carrier<'_> {
    /// Gives `None` once the budget is spent.
    pub(super) fn draft<'a>(
        self,
        next: &impl Next,
        stretches: impl Iterator<Item = &'a Stretch<'a>>,
    ) -> Result<Option<Draft>, Error> {
        let (mut draft, mut windows, mut outer) = <(Draft, Windows, Vec<_>)>::default();
        for stretch in stretches {
            let first = windows.all.len();
            if self.budget.is_spent() || !self.cut(next, stretch, &mut windows, &mut draft.spots) {
                return Ok(None);
            }
            outer.push([first, windows.all.len() - 1]);
            draft.texts.push(stretch.text.clone());
        }

        // The distinct windows one after the other, with their borders.
        let (mut numbers, mut parts, mut borders) = (FxHashMap::default(), Vec::new(), vec![0]);
        numbers.reserve(windows.all.len() / 4);
        let number = |(_, own): &(u64, Range<usize>)| {
            let own = &windows.parts[own.clone()];
            *numbers.entry(own).or_insert_with(|| {
                parts.extend_from_slice(own);
                borders.push(own.iter().fold(borders[borders.len() - 1], |n, p| n + p.length()));
                borders.len() - 2
            })
        };
        let numbers = Vec::from_iter(windows.all.iter().map(number));
        if !self.budget.gathers(borders[borders.len() - 1]) {
            return Ok(None);
        }
        let mut letters = next.spell(&parts)?;
        let (found, inherited) = (self.within(&mut letters, &borders), draft.spots.len());
        for ((position, _), &number) in
            windows.all.iter().zip(&numbers).filter(|_| !found.is_empty())
        {
            let own = &found[found.partition_point(|&(other, _)| other < number)..];
            let own = own.iter().take_while(|&&(other, _)| other == number);
            draft.spots.extend(own.map(|&(_, spot)| Spot { start: position + spot.start, ..spot }));
        }
        for (text, [first, last]) in draft.texts.iter().zip(outer) {
            let (start, end) =
                (borders[numbers[first]] as usize, borders[numbers[last] + 1] as usize);
            draft.ends.extend(&letters[start..][..self.end_length(text)]);
            draft.ends.extend(&letters[end - self.end_length(text)..end]);
        }
        let bytes = size_of_val(&draft.spots[inherited..]) + 3 * size_of_val(&draft.texts[..]);
        Ok(self.budget.keeps(bytes + 2 * draft.ends.len()).then_some(draft))
    }

    fn end_length(self, text: &Range<u64>) -> usize {
        (text.end - text.start).min(self.scanner.reach) as usize
    }

    /// Adds the windows of a stretch, and the spots of its long copies. Tells whether those fit.
    fn cut(
        self,
        next: &impl Next,
        stretch: &Stretch,
        windows: &mut Windows,
        spots: &mut Vec<Spot>,
    ) -> bool {
        // No part may be empty, not even for needles of one letter.
        let (reach, below) = (self.scanner.reach.max(1), next.spots());
        let (mut position, mut first) = (stretch.text.start, 0);
        let mut open = (position, windows.parts.len());
        for &part in stretch.parts {
            let length = part.length();
            let is_known = match part {
                _ if length <= reach => false,
                Part::Copy { head, .. } => {
                    next.source(head, length).is_some_and(|(from, turned)| {
                        // Copies mostly go on where the last one ended.
                        let is_next = below.get(first).is_none_or(|spot| spot.start >= from.start)
                            && below[..first].last().is_none_or(|spot| spot.start < from.start);
                        if !is_next {
                            first = below.partition_point(|spot| spot.start < from.start);
                        }
                        let before = spots.len();
                        self.inherit(&below[first..], from, turned, position, spots);
                        spots.len() == before || self.budget.keeps(size_of_val(&spots[before..]))
                    })
                }
                Part::Run { letter, .. } => {
                    self.scanner.find(&mut vec![letter; reach as usize + 1]).is_empty()
                }
                Part::Word { .. } => false,
            };
            position += length;
            if is_known {
                windows.parts.push(part.slice(0..reach));
                windows.all.push((open.0, open.1..windows.parts.len()));
                open = (position - reach, windows.parts.len());
                windows.parts.push(part.slice(length - reach..length));
            } else if length > reach && self.budget.is_spent() {
                return false;
            } else {
                windows.parts.push(part);
            }
        }
        windows.all.push((open.0, open.1..windows.parts.len()));
        true
    }

    /// Adds those of `below`, which start at `from` or later, that a copy at `position` has whole.
    #[inline]
    fn inherit(
        self,
        below: &[Spot],
        from: Range<u64>,
        turned: bool,
        position: u64,
        spots: &mut Vec<Spot>,
    ) {
        for &Spot { start, needle } in below.iter().take_while(|spot| spot.start < from.end) {
            let Some(after) = (from.end - start).checked_sub(self.scanner.length(needle)) else {
                continue;
            };
            let before = if turned { after } else { start - from.start };
            spots.push(Spot { start: position + before, needle: needle ^ usize::from(turned) });
        }
    }

    /// The spots that cross none of `borders`, each with the number of its part and counted from that.
    fn within(self, letters: &mut [u8], borders: &[u64]) -> Vec<(usize, Spot)> {
        let place = |spot: Spot| {
            let number = borders.partition_point(|&border| border <= spot.start) - 1;
            let fits = spot.start + self.scanner.length(spot.needle) <= borders[number + 1];
            fits.then_some((number, Spot { start: spot.start - borders[number], ..spot }))
        };
        self.scanner.find(letters).into_iter().filter_map(place).collect()
    }

    /// All spots in order, with those that cross from one stretch into the next.
    pub(super) fn join(
        self,
        drafts: Vec<Result<Option<Draft>, Error>>,
    ) -> Result<Option<Vec<Spot>>, Error> {
        let drafts = drafts.into_iter().collect::<Result<Option<Vec<_>>, _>>()?;
        let Some(drafts) = drafts else { return Ok(None) };
        let mut stretches = Vec::new();
        for Draft { texts, ends, .. } in &drafts {
            let mut ends = &ends[..];
            let mut own =
                |text| ends.split_off(..2 * self.end_length(text)).expect("each has ends");
            stretches.extend(texts.iter().map(|text| (text, own(text))));
        }
        stretches.sort_unstable_by_key(|(text, _)| text.start);

        let (mut letters, mut borders, mut positions) = (Vec::new(), vec![0], Vec::new());
        let (mut before, mut end) = (Vec::new(), 0);
        for (text, ends) in stretches {
            let (head, tail) = ends.split_at(ends.len() / 2);
            if std::mem::replace(&mut end, text.end) != text.start {
                before.clear();
            }
            positions.push(text.start - before.len() as u64);
            letters.extend_from_slice(&before);
            letters.extend_from_slice(head);
            borders.push(letters.len() as u64);
            before.extend_from_slice(tail);
            before.drain(..before.len().saturating_sub(self.scanner.reach as usize));
        }
        let crossing = self.within(&mut letters, &borders).into_iter();
        let crossing = crossing.map(|(n, spot)| Spot { start: positions[n] + spot.start, ..spot });
        let mut spots = Vec::from_iter(crossing.chain(drafts.into_iter().flat_map(|d| d.spots)));
        spots.sort_unstable();
        spots.dedup();
        Ok(Some(spots))
    }
}
