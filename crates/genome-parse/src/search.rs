//! Finding the matches of a stretch of text: by anchors at a break, and by walking in between.
//!
//! Scores count bases that need not be stored, less what the edits cost in that measure.

use std::cell::Cell;
use std::ops::Range;

use page_codec::edits::mirror;

use crate::anchors::{self, Anchor, K};
use crate::bases::Bases;
use crate::table::Table;
use crate::walk::{Match, Pair, Spot};

/// What a substitution or a short indel costs.
const EDIT: i64 = 7;
/// What it costs to go on nearby in the pool, and elsewhere.
const NEAR_JUMP: i64 = 16;
const FAR_JUMP: i64 = 48;
const NEAR: u64 = 1 << 14;
/// A wrong copy of a repeat matches for a while, so places are compared over this many bases.
const HORIZON: u64 = 2048;
/// After a first place is found, the anchors of so many more bases may offer better ones.
const PATIENCE: u64 = 96;
/// If the last few matches together are shorter than this, they may be in the wrong copy.
const DENSE: (usize, u64) = (3, 400);
const MOST_NOVELTY: u64 = 4096;
/// Scoring may pass one edit for so many bases of the text, and a few more. After that it looks
/// only a little ahead, or a satellite, which matches everywhere, would take ten times as long.
const EFFORT: (u64, u64) = (96, 1024);
const SHORT_HORIZON: u64 = 64;

pub(crate) struct Search<'a> {
    pair: &'a Pair<'a>,
    text: &'a Bases,
    table: &'a Table,
    range: Range<u64>,
    matches: Vec<Match>,
    /// Grows with the bases that match nothing, and shrinks with the others. In new sequence only
    /// long and close matches count: the others are its repeats, and would scatter it over the pool.
    novelty: u64,
    anchors: Vec<Anchor>,
    /// The diagonals that were scored for this break.
    tried: Vec<u64>,
    /// The edits that scoring has passed.
    effort: Cell<u64>,
}

impl<'a> Search<'a> {
    /// The matches within `range`, in order and without overlap.
    pub(crate) fn run(
        pair: &'a Pair<'a>,
        text: &'a Bases,
        table: &'a Table,
        range: Range<u64>,
    ) -> Vec<Match> {
        let novelty = ((range.end - range.start) / 16).min(MOST_NOVELTY / 4);
        let (matches, anchors, tried, effort) = Default::default();
        let mut search =
            Self { pair, text, table, range, matches, novelty, anchors, tried, effort };
        while let Some(spot) = search.seek() {
            search.follow(spot);
        }
        search.matches
    }

    fn done(&self) -> u64 {
        self.matches.last().map_or(self.range.start, |last| last.end().at)
    }

    fn is_tired(&self, at: u64) -> bool {
        self.effort.get() > (at - self.range.start) / EFFORT.0 + EFFORT.1
    }

    /// The first place after the last match that is worth going to.
    fn seek(&mut self) -> Option<Spot> {
        let (done, mut best) = (self.done(), None::<(i64, Spot)>);
        let (mut at, mut end) = (done, self.range.end);
        self.tried.clear();
        while at + K <= end {
            let novelty = (self.novelty + (at - done)).min(MOST_NOVELTY);
            // The walk back from a late anchor finds what the ones before it would have.
            let (stride, ranks) = match novelty {
                MOST_NOVELTY => (2048, self.table.ranks.min(32)),
                _ => (96, self.table.ranks),
            };
            self.scan(at..self.range.end.min(at + stride + K - 1), ranks);
            for number in 0..self.anchors.len() {
                let anchor = self.anchors[number];
                if anchor.at + K > end {
                    break;
                }
                for head in self.table.find(anchor) {
                    let spot = Spot { at: anchor.at, head };
                    let score = self.score_once(spot, done, novelty) - self.jump(spot, novelty);
                    if score > best.map_or(0, |best| best.0) {
                        (best, end) = (Some((score, spot)), end.min(anchor.at + K + PATIENCE));
                    }
                }
            }
            at += stride;
        }
        best.map(|best| best.1)
    }

    fn scan(&mut self, range: Range<u64>, ranks: u64) {
        self.anchors.clear();
        anchors::scan(self.text, range, ranks, &mut self.anchors);
        self.table.warm(&self.anchors);
    }

    fn jump(&self, spot: Spot, novelty: u64) -> i64 {
        let is_near = |last: &Match| last.end().head.abs_diff(spot.head) < NEAR;
        match self.matches.last().is_some_and(is_near) {
            true => NEAR_JUMP + novelty as i64 / 32,
            false => FAR_JUMP + novelty as i64 / 8,
        }
    }

    /// The score of the alignment through an anchor, back to `start`, unless it has been tried.
    fn score_once(&mut self, spot: Spot, start: u64, novelty: u64) -> i64 {
        if self.tried.iter().rev().take(16).any(|&tried| tried == spot.diagonal()) {
            return 0;
        }
        let ahead = self.pair.agreement(spot, self.range.end.min(spot.at + 2 * K));
        let behind =
            || self.pair.agreement(spot.mirrored(), mirror(start).min(mirror(spot.at) + K));
        if ahead < K || novelty == MOST_NOVELTY && ahead + behind() < 2 * K {
            return 0;
        }
        self.tried.push(spot.diagonal());
        let edit = EDIT + novelty as i64 / 256;
        self.score(spot, self.range.end, edit) + self.score(spot.mirrored(), mirror(start), edit)
    }

    /// The score of the best start of the walk from `spot`.
    fn score(&self, spot: Spot, end: u64, edit: i64) -> i64 {
        let (mut score, mut best) = (edit, 0);
        let horizon =
            if self.is_tired(spot.at.min(mirror(spot.at))) { SHORT_HORIZON } else { HORIZON };
        // Exact matches are quick to follow, and tell long repeats apart.
        for found in self.pair.walk(spot, end.min(spot.at + 4 * HORIZON)) {
            score += found.length as i64 - edit;
            best = best.max(score);
            self.effort.set(self.effort.get() + 1);
            if score < best - 8 * edit || found.end().at >= spot.at + horizon {
                break;
            }
        }
        best - (best - HORIZON as i64).max(0) * 15 / 16
    }

    /// Takes the matches before and after `spot`, until the text leaves the pool.
    fn follow(&mut self, mut spot: Spot) {
        let (done, mut is_new, mut calm) = (self.done(), true, 0);
        let mut start = spot.at;
        loop {
            let mut found = Match { from: spot, length: self.pair.agreement(spot, self.range.end) };
            if is_new {
                found = self.walk_back(found);
                start = start.min(found.from.at);
            }
            self.matches.push(found);
            let end = found.end();
            let recent = self.matches.len().checked_sub(DENSE.0).map(|first| self.matches[first]);
            let is_dense = recent.is_some_and(|first| end.at - first.from.at < DENSE.1);
            let rival = if is_dense && end.at >= calm && !self.is_tired(end.at) {
                self.rival(end, &mut calm)
            } else {
                None
            };
            is_new = rival.is_some();
            let Some(next) = rival.or_else(|| self.pair.hop(end, self.range.end)) else { break };
            spot = next;
        }
        let novelty = self.novelty + start.saturating_sub(done);
        self.novelty = novelty.min(MOST_NOVELTY).saturating_sub(self.done() - start);
    }

    /// Adds the matches between the last one and `found`, and returns that from its very start.
    fn walk_back(&mut self, found: Match) -> Match {
        let (first, done) = (self.matches.len(), self.done());
        let mut walk = self.pair.walk(found.from.mirrored(), mirror(done)).map(Match::mirrored);
        let own = walk.next().expect("a walk has a first match");
        self.matches.extend(walk);
        self.matches[first..].reverse();
        let found = Match { from: own.from, length: own.length + found.length };
        if found.from.at > done {
            return found;
        }
        // It takes the place of the matches that it covers whole.
        let reach = self.pair.agreement(found.from.mirrored(), mirror(self.range.start));
        let mut start = done;
        while let Some(last) = self.matches.pop_if(|last| last.from.at >= done - reach) {
            start = last.from.at;
        }
        let mirrored = found.mirrored();
        Match { length: mirrored.length + (done - start), ..mirrored }.mirrored()
    }

    /// A place that fits the text after `end` far better than the present one does. No other is
    /// looked for before `calm`.
    fn rival(&mut self, end: Spot, calm: &mut u64) -> Option<Spot> {
        *calm = end.at + 4 * PATIENCE;
        self.scan(end.at..self.range.end.min(end.at + PATIENCE + K), self.table.ranks);
        self.tried.clear();
        let (mut best, mut least) = (None, None);
        for number in 0..self.anchors.len() {
            let anchor = self.anchors[number];
            for head in self.table.find(anchor) {
                let spot = Spot { at: anchor.at, head };
                if spot.diagonal().abs_diff(end.diagonal()) > K {
                    let score = self.score_once(spot, end.at, 0);
                    let own = || self.score(end, self.range.end, EDIT) + 2 * FAR_JUMP;
                    if score > 2 * FAR_JUMP && score > *least.get_or_insert_with(own) {
                        (best, least) = (Some(spot), Some(score));
                    }
                }
            }
        }
        // Scoring goes far ahead, and must not take most of the time in a satellite.
        *calm += self.tried.len() as u64 * PATIENCE;
        best
    }
}
