//! The parse, a group of sequences at a time.
//!
//! Threads first align windows of a group with the pool as it was before. One thread then goes
//! through what they left, where only the group's own new bases can still match. Neither step
//! depends on the number of threads.

use std::fmt;
use std::ops::Range;

use page_codec::edits::Part;
use rayon::prelude::*;

use crate::anchors::K;
use crate::bases::{Bases, Recall, Strands};
use crate::search::Search;
use crate::spell::{Speller, append, normalise};
use crate::table::Table;
use crate::walk::{Match, Pair};

const WINDOW: u64 = 256 << 10;
/// An alignment goes on beneath a shorter run of other letters.
const LONG_RUN: u64 = 8;
/// The most new bases of one sequence that its own later ones cannot match.
const MOST_HIDDEN: u64 = 64 << 20;

/// Parses sequences that arrive in groups, on the current rayon pool and in linear time.
///
/// A sequence is not matched with itself, so a first genome lies in the pool whole and in order.
pub struct Aligner {
    pool: Bases,
    table: Table,
    /// The most bases that it holds.
    most_held: u64,
    /// The length of the pool when the present sequence began.
    visible: u64,
}

/// Bases of one sequence, between long runs of other letters.
struct Stretch {
    range: Range<u64>,
    starts_sequence: bool,
}

impl Aligner {
    /// An aligner whose pool and table take about `memory` bytes at most. Past that, the table
    /// thins out and the pool is [crowded](Self::forget).
    pub fn new(memory: u64) -> Self {
        let table = Table::new(memory / 5 * 2, 0);
        let most_held = (memory / 5 * 3).saturating_mul(4);
        Self { pool: Bases::new(&[]), table, most_held, visible: 0 }
    }

    /// The number of bases in the pool.
    pub fn pool_length(&self) -> u64 {
        self.pool.length()
    }

    /// The bytes that it holds between groups.
    pub fn memory(&self) -> u64 {
        self.pool.memory() + self.table.memory()
    }

    /// Fills `out` with the pool's letters from `start` on.
    ///
    /// # Panics
    ///
    /// If `start` is before a position that was given to [`Aligner::forget`].
    pub fn spell(&self, start: u64, out: &mut [u8]) {
        assert!(start >= self.pool.first());
        self.pool.spell(start, out);
    }

    /// Appends letters to the pool as they are, to go on from an earlier parse.
    pub fn extend(&mut self, letters: &[u8]) {
        self.pool.extend(&Bases::new(letters), 0, letters.len() as u64);
        self.visible = self.pool.length();
    }

    /// If the pool is crowded, forgets some of its bases before `stored`, which the caller can recall.
    pub fn forget(&mut self, stored: u64) {
        let length = self.pool.length();
        if length - self.pool.first() > self.most_held {
            self.table.extend(&self.pool, length);
            self.pool.forget(stored.min(length - self.most_held / 8 * 7));
        }
    }

    /// The parts that spell `letters`, which may be any bytes. Sequences begin at the increasing
    /// `starts`, and the letters before the first go on with the last sequence.
    ///
    /// Groups of several megabytes keep many threads busy. Their new bases join the pool in order.
    pub fn align(&mut self, letters: &[u8], starts: &[u64], recall: &Recall) -> Vec<Part> {
        let (text, runs) = rayon::join(|| Bases::new(letters), || other_runs(letters));
        let stretches = stretches(text.length(), starts, &runs);
        if starts.first() == Some(&0) || self.pool.length() - self.visible > MOST_HIDDEN {
            self.visible = self.pool.length();
        }
        if self.visible > self.table.range.end {
            self.table.extend(&self.pool, self.visible);
        }
        let windows = |stretch: &Stretch| {
            let Range { start, end } = stretch.range;
            let window = |number: u64| {
                let range = start + number * WINDOW..end.min(start + (number + 1) * WINDOW);
                self.search(&text, &self.table, range, recall)
            };
            let windows: Vec<_> =
                (0..(end - start).div_ceil(WINDOW)).into_par_iter().map(window).collect();
            let (pair, mut all) = (self.pair(&text, recall), Vec::new());
            windows.iter().for_each(|window| append(&pair, &mut all, window));
            all
        };
        let found: Vec<Vec<Match>> = stretches.par_iter().map(windows).collect();

        let mut recent = Table::new(
            text.length(),
            self.visible
                .max(self.pool.length().saturating_sub(text.length()))
                .max(self.pool.first()),
        );
        let mut speller = Speller::new(&runs);
        for (Stretch { range, starts_sequence }, mut matches) in stretches.into_iter().zip(found) {
            if starts_sequence {
                self.visible = self.pool.length();
            }
            if self.visible > recent.range.start {
                matches = self.fill_gaps(&text, &mut recent, range.clone(), matches, recall);
            }
            speller.stretch(&text, range, &matches, &mut self.pool);
        }
        speller.skip_to(text.length());
        speller.parts
    }

    fn pair<'a>(&'a self, text: &'a Bases, recall: &'a Recall) -> Pair<'a> {
        Pair { text: Strands::new(text, recall), pool: Strands::new(&self.pool, recall) }
    }

    fn search(
        &self,
        text: &Bases,
        table: &Table,
        range: Range<u64>,
        recall: &Recall,
    ) -> Vec<Match> {
        let pair = self.pair(text, recall);
        match table.range.is_empty() {
            true => Vec::new(),
            false => normalise(&pair, Search::run(&pair, text, table, range)),
        }
    }

    /// Adds the matches of what `matches` leave out with the `recent` bases of the pool.
    fn fill_gaps(
        &self,
        text: &Bases,
        recent: &mut Table,
        range: Range<u64>,
        matches: Vec<Match>,
        recall: &Recall,
    ) -> Vec<Match> {
        let (pair, mut all) = (self.pair(text, recall), Vec::with_capacity(matches.len()));
        let (mut done, mut copied) = (range.start, 0);
        for number in 0..=matches.len() {
            let next = matches.get(number);
            let gap = done..next.map_or(range.end, |next| next.from.at);
            if gap.end - gap.start >= 3 * K {
                if recent.range.end < self.visible {
                    recent.extend(&self.pool, self.visible);
                }
                append(&pair, &mut all, &matches[copied..number]);
                append(&pair, &mut all, &self.search(text, recent, gap, recall));
                copied = number;
            }
            done = next.map_or(done, |next| next.end().at);
        }
        append(&pair, &mut all, &matches[copied..]);
        all
    }
}

impl fmt::Debug for Aligner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Aligner").field("pool_length", &self.pool.length()).finish_non_exhaustive()
    }
}

/// The runs of one letter other than A, C, G and T.
fn other_runs(letters: &[u8]) -> Vec<(Range<u64>, u8)> {
    const STEP: usize = 128;
    let is_other = |l: u8| (l != b'A') & (l != b'C') & (l != b'G') & (l != b'T');
    let mut runs: Vec<(Range<u64>, u8)> = Vec::new();
    for (letters, start) in letters.chunks(STEP).zip((0..).step_by(STEP)) {
        // Without an early exit these tests are a few vector instructions.
        if !letters.iter().fold(false, |found, &letter| found | is_other(letter)) {
            continue;
        }
        let is_run = letters.iter().fold(true, |all, &letter| all & (letter == letters[0]));
        let size = if is_run { letters.len() } else { 1 };
        for (&letter, at) in letters.iter().zip(start..).step_by(size).filter(|l| is_other(*l.0)) {
            match runs.last_mut() {
                Some((run, last)) if (run.end, *last) == (at, letter) => run.end += size as u64,
                _ => runs.push((at..at + size as u64, letter)),
            }
        }
    }
    runs
}

fn stretches(length: u64, starts: &[u64], runs: &[(Range<u64>, u8)]) -> Vec<Stretch> {
    let long = runs.iter().map(|run| run.0.clone()).filter(|run| run.end - run.start >= LONG_RUN);
    let mut breaks: Vec<_> = long.chain(starts.iter().map(|&start| start..start)).collect();
    breaks.sort_unstable_by_key(|range| (range.start, range.end));
    let (mut stretches, mut done, mut starts_sequence) = (Vec::new(), 0, false);
    for Range { start, end } in breaks.into_iter().chain(std::iter::once(length..length)) {
        if done < start.min(length) {
            stretches.push(Stretch { range: done..start.min(length), starts_sequence });
            starts_sequence = false;
        }
        (done, starts_sequence) = (done.max(end), starts_sequence || start == end);
    }
    stretches
}
