//! From matches to parts, in one form for each variant, whatever its strand and its neighbours.

use std::ops::Range;

use page_codec::edits::{MAX_WORD, Part, STRAND, mirror};

use crate::bases::{Bases, WORD};
use crate::walk::{Match, Pair, Spot};

/// Up to this many new bases stay with their edit, which costs less than a way to the pool and back.
const INLINE: u64 = 96;

/// Moves each edit as far up the pool as it goes, and splits blocks of substitutions.
pub(crate) fn normalise(pair: &Pair, matches: Vec<Match>) -> Vec<Match> {
    let mut all = Vec::with_capacity(matches.len());
    matches.into_iter().for_each(|next| push(pair, &mut all, next));
    all
}

/// Joins matches that are each normalised, which leaves only the edit between them to do.
pub(crate) fn append(pair: &Pair, all: &mut Vec<Match>, more: &[Match]) {
    if let [first, rest @ ..] = more {
        push(pair, all, *first);
        all.extend_from_slice(rest);
    }
}

/// Adds a match, and normalises the edit before it. The last match then ends where `next` does.
fn push(pair: &Pair, all: &mut Vec<Match>, mut next: Match) {
    while let Some(last) = all.pop() {
        let lowest = |found: Match| found.from.head.min(mirror(found.end().head));
        let (last, later) = match lowest(last) <= lowest(next) {
            true => yield_to(pair, last, next),
            false => {
                let (next, last) = yield_to(pair, next.mirrored(), last.mirrored());
                (last.mirrored(), next.mirrored())
            }
        };
        next = later;
        if next.length == 0 {
            next = last;
        } else if last.length == 0 {
            continue;
        } else {
            all.push(last);
            split_substitutions(pair, last.end(), next.from, all);
        }
        break;
    }
    all.push(next);
}

/// Makes `first` as long as it can be, at the cost of `second`, which then takes what it can back.
fn yield_to(pair: &Pair, first: Match, second: Match) -> (Match, Match) {
    let end = second.end();
    let first = Match { length: first.length + pair.agreement(first.end(), end.at), ..first };
    let length = second.length.min(end.at - first.end().at);
    let back = Match { from: end.mirrored(), length };
    let more = pair.agreement(back.end(), mirror(first.end().at));
    (first, Match { length: length + more, ..back }.mirrored())
}

/// Adds the matches between two spots of one diagonal, if most of the bases there agree.
fn split_substitutions(pair: &Pair, from: Spot, to: Spot, all: &mut Vec<Match>) {
    let length = to.at - from.at;
    if from.diagonal() != to.diagonal() || !(3..=2 * INLINE).contains(&length) {
        return;
    }
    let in_word = |done: u64| {
        let unused = WORD.saturating_sub(length - done);
        u64::from((pair.differences(from.plus(done)) << (2 * unused)).count_ones())
    };
    if 3 * (0..length).step_by(WORD as usize).map(in_word).sum::<u64>() > length + 4 {
        return;
    }
    let mut spot = from;
    while spot.at < to.at {
        let found = Match { from: spot, length: pair.agreement(spot, to.at) };
        all.extend(Some(found).filter(|found| found.length > 0));
        spot = found.end().plus(1);
    }
}

/// The parts of a text so far, with its other letters laid over them.
pub(crate) struct Speller<'a> {
    pub(crate) parts: Vec<Part>,
    at: u64,
    /// The runs of other letters that have not ended yet.
    runs: &'a [(Range<u64>, u8)],
}

impl<'a> Speller<'a> {
    pub(crate) fn new(runs: &'a [(Range<u64>, u8)]) -> Self {
        Self { parts: Vec::new(), at: 0, runs }
    }

    /// Spells a stretch. What its matches leave out, and is not short, joins the pool.
    pub(crate) fn stretch(
        &mut self,
        text: &Bases,
        range: Range<u64>,
        matches: &[Match],
        pool: &mut Bases,
    ) {
        self.skip_to(range.start);
        for number in 0..=matches.len() {
            let next = matches.get(number);
            let length = next.map_or(range.end, |next| next.from.at) - self.at;
            match next.or(matches.last()) {
                _ if length == 0 => {}
                Some(beside) if length <= INLINE => {
                    self.words(text, length, beside.from.head >= STRAND);
                }
                _ => {
                    pool.extend(text, self.at, length);
                    self.push(Part::Copy { head: pool.length() - length, length });
                }
            }
            if let Some(&Match { from, length }) = next {
                self.push(Part::Copy { head: from.head, length });
            }
        }
    }

    /// Spells the text up to `position`, which has only other letters.
    pub(crate) fn skip_to(&mut self, position: u64) {
        if self.at < position {
            self.push(Part::Run { letter: 0, length: position - self.at, lower: false });
        }
    }

    /// The word that is not full comes last on the pool's strand.
    fn words(&mut self, text: &Bases, mut length: u64, is_reversed: bool) {
        while length > 0 {
            let count =
                if is_reversed { (length - 1) % MAX_WORD + 1 } else { length.min(MAX_WORD) };
            let word = Part::Word { codes: text.word(self.at), length: WORD as u8, lower: false };
            self.push(word.slice(0..count));
            length -= count;
        }
    }

    fn push(&mut self, part: Part) {
        let (start, end) = (self.at, self.at + part.length());
        while self.at < end {
            let next = match self.runs.first() {
                Some((run, letter)) if run.start <= self.at => {
                    if run.start == self.at {
                        let length = run.end - run.start;
                        self.parts.push(Part::Run { letter: *letter, length, lower: false });
                    }
                    self.runs = &self.runs[usize::from(run.end <= end)..];
                    run.end.min(end)
                }
                run => {
                    let next = run.map_or(end, |run| run.0.start.min(end));
                    self.parts.push(part.slice(self.at - start..next - start));
                    next
                }
            };
            self.at = next;
        }
    }
}
