//! The parse, a batch at a time.
//!
//! Threads first scout the blocks of a batch for copies from what was kept before it. In the gaps
//! that they leave only newer letters can still give a copy, and threads find where those
//! [echo](crate::echoes). One thread then takes the copies. No step depends on the number of threads.

use std::fmt;
use std::mem::MaybeUninit;
use std::ops::Range;

use rayon::prelude::*;

use crate::anchors::{Anchor, Sampling};
use crate::batch::{Batch, Diagonal};
use crate::echoes::{Marked, mark};
use crate::search::{Match, Search, least_near};
use crate::table::Table;
use crate::{Complement, Phrase};

/// Letters that are kept after this many are no longer found again.
pub const MAX_KEPT: usize = u32::MAX as usize;

const BLOCK: usize = 64 << 10;
const MAX_BATCH: usize = 2 << 20;
/// What an anchor takes at worst, which is while the table doubles.
const ANCHOR_BYTES: u64 = 48;
/// About the most anchors of a batch, unless it is very short.
const BATCH_ANCHORS: usize = 1 << 16;

/// Parses a text that arrives in pieces, on the current rayon pool.
///
/// Time is linear. Memory is the kept text, the phrases, and 16 to 48 bytes for each anchor, of
/// which there are 5 to 6 in `least` kept letters.
pub struct Parser {
    least: usize,
    sampling: Sampling,
    complement: Option<Complement>,
    kept: Vec<u8>,
    /// The anchors of what was kept before this batch.
    table: Table,
    /// Those of this batch, in a table that stays in the cache and as a list.
    recent: Table,
    pending: Vec<Anchor>,
    phrases: Vec<Phrase>,
    /// The alignment of the last copy. Between batches its position is 0.
    last: Option<Diagonal>,
}

/// What the scout of a block found: copies, and the anchors between them.
#[derive(Default)]
struct Report {
    copies: Vec<Match>,
    anchors: Vec<Anchor>,
}

impl Parser {
    /// A parser that takes copies of `least` letters or more, which counts as 12 if it is less.
    /// A copy that resumes the one before needs a third of that. With a `complement`, copies
    /// come from both strands.
    pub fn new(least: usize, complement: Option<Complement>) -> Self {
        let least = least.clamp(12, BLOCK / 4);
        Self {
            least,
            sampling: Sampling::for_copies_of(least),
            complement,
            kept: Vec::new(),
            table: Table::new(1 << 10),
            recent: Table::new(BATCH_ANCHORS / 4),
            pending: Vec::new(),
            phrases: Vec::new(),
            last: None,
        }
    }

    /// The least length of a copy with which the table for `kept` letters fits in about `bytes`.
    pub fn least_within(kept: u64, bytes: u64) -> usize {
        let spacing = kept.saturating_mul(ANCHOR_BYTES).div_ceil(bytes.max(1));
        (5 * spacing.min(BLOCK as u64) + 8) as usize
    }

    /// Changes the least length from here on. Longer copies take less time and memory to look for.
    pub fn set_least(&mut self, least: usize) {
        self.least = least.clamp(self.sampling.window.max(12), BLOCK / 4);
        self.sampling = Sampling::with_window(self.sampling.window, self.least);
    }

    /// Makes room for about this many more kept letters, which is quicker than growing by steps.
    pub fn reserve(&mut self, letters: usize) {
        self.kept.reserve(letters);
        self.table.reserve(letters / self.sampling.spacing);
    }

    /// Appends a piece of the text. The parse depends on where pieces end, and is better and
    /// faster if they have a megabyte or more.
    pub fn push(&mut self, mut text: &[u8]) {
        while !text.is_empty() {
            // Scouts miss what their own batch keeps, so that must be a small part of all.
            let size = (self.kept.len() / 8).min(BATCH_ANCHORS * self.sampling.spacing);
            let size = size.next_multiple_of(2 * BLOCK).clamp(2 * BLOCK, MAX_BATCH);
            let (batch, rest) = text.split_at(size.min(text.len()));
            self.parse(&Batch::new(batch, self.complement.as_ref()));
            text = rest;
        }
    }

    /// The kept text so far.
    pub fn kept(&self) -> &[u8] {
        &self.kept
    }

    /// The number of phrases so far.
    pub fn phrases(&self) -> usize {
        self.phrases.len()
    }

    /// The phrases that spell the text, and the kept text that they read.
    pub fn finish(self) -> (Vec<Phrase>, Vec<u8>) {
        (self.phrases, self.kept)
    }

    fn parse(&mut self, batch: &Batch) {
        let (length, oldest) = (batch.text.len(), self.kept.len());
        let blocks = (0..length).into_par_iter().step_by(BLOCK);
        let reports: Vec<Report> =
            blocks.map(|start| self.scout(batch, start..length.min(start + BLOCK))).collect();
        let anchors = reports.iter().map(|report| &report.anchors[..]).collect::<Vec<_>>().concat();
        let anchors = mark(batch, &anchors, self.sampling.window, least_near(self.least));
        let (mut anchors, mut done) = (&anchors[..], 0);
        for copy in reports.iter().flat_map(|report| &report.copies) {
            // The first copy of a block is often the rest of the last one of the block before.
            done = self.fill(batch, done..copy.from.at, &mut anchors, oldest);
            if copy.end >= done + copy.least.min(self.least / 2) {
                self.copy(Match { from: copy.from.moved_to(done), ..*copy });
                done = copy.end;
            }
        }
        self.fill(batch, done..length, &mut anchors, oldest);
        rayon::join(|| self.table.extend(&self.pending), || touch(&mut self.kept, oldest));
        self.pending.clear();
        self.last = self.last.map(|last| Diagonal { at: 0, ..last.moved_to(length) });
    }

    fn scout(&self, batch: &Batch, mut block: Range<usize>) -> Report {
        let mut report = Report::default();
        loop {
            let last = report.copies.last().map(|copy| copy.from);
            let mut search = Search::new(batch, (self.least, self.sampling), last, block.clone());
            search.resume(&self.kept, block.end);
            let (mut at, mut stride) = (block.start, 4 * self.sampling.spacing);
            while at < block.end && !search.is_settled(at) {
                let (first, end) = (report.anchors.len(), block.end.min(at + stride));
                self.sampling.scan(batch, at..end, &mut report.anchors);
                self.table.warm(&report.anchors[first..]);
                let anchors = report.anchors[first..].iter();
                for &anchor in anchors {
                    if !search.is_settled(anchor.at as usize) {
                        search.look_up(&self.kept, &self.table, anchor, 0);
                    }
                }
                // Longer strides overlap more cache misses, but scan on past a copy's start.
                (at, stride) = (end, (2 * stride).min(32 * self.sampling.spacing));
            }
            let Some(copy) = search.best else { return report };
            while report.anchors.pop_if(|anchor| anchor.at as usize >= copy.from.at).is_some() {}
            report.copies.push(copy);
            block.start = copy.end;
        }
    }

    /// Spells a gap from letters kept since `oldest`, or keeps it. Returns where it stopped, which
    /// is past the gap's end if a copy goes on.
    fn fill(
        &mut self,
        batch: &Batch,
        mut gap: Range<usize>,
        anchors: &mut &[Marked],
        oldest: usize,
    ) -> usize {
        let rest = |start: usize| start..batch.text.len();
        loop {
            if let Some(last) = self.last.map(|last| last.moved_to(gap.start)) {
                let end = batch.agreement(&self.kept, last, rest(gap.start)).end;
                if end > gap.start && self.ends_at(last) {
                    self.copy(Match { from: last, end, least: 0 });
                    gap.start = end;
                }
            }
            if gap.is_empty() {
                return gap.start;
            }
            while anchors.first().is_some_and(|first| (first.anchor.at as usize) < gap.start) {
                anchors.split_off_first();
            }
            let mut search =
                Search::new(batch, (self.least, self.sampling), self.last, rest(gap.start));
            search.resume(&self.kept, gap.end);
            let mut next = 0;
            while let Some(&Marked { anchor, echoes, .. }) = anchors.get(next)
                && (anchor.at as usize) < gap.end
                && !search.is_settled(anchor.at as usize)
            {
                // Letters are kept a little late, so that a copy can still reach back over them.
                let settled = (anchor.at as usize).saturating_sub(4 * self.least);
                if echoes
                    && search.best.is_none()
                    && settled >= search.within.start + 4 * self.least
                {
                    next -= self.keep(batch, search.within.start..settled, anchors, true);
                    search.within.start = settled;
                }
                if echoes {
                    search.look_up(&self.kept, &self.recent, anchor, oldest);
                }
                next += 1;
            }
            let end = search.best.map_or(gap.end, |copy| copy.from.at);
            self.keep(batch, search.within.start..end, anchors, false);
            let Some(copy) = search.best else { return gap.end };
            self.copy(copy);
            gap.start = copy.end;
        }
    }

    /// Keeps some letters, and takes their anchors off the list. Returns how many those were.
    fn keep(
        &mut self,
        batch: &Batch,
        letters: Range<usize>,
        anchors: &mut &[Marked],
        goes_on: bool,
    ) -> usize {
        let (source, before) = (self.kept.len(), anchors.len());
        while let Some((&Marked { anchor: Anchor { at, key }, recurs, .. }, later)) =
            anchors.split_first()
            && (at as usize) < letters.end
        {
            let is_whole = goes_on || at as usize + self.sampling.window <= letters.end;
            let place = source + (at as usize - letters.start);
            if is_whole && place < MAX_KEPT {
                let anchor = Anchor { at: place as u32, key };
                if recurs {
                    self.recent.overwrite(anchor);
                }
                self.pending.push(anchor);
            }
            *anchors = later;
        }
        self.append(Phrase {
            length: letters.len() as u64,
            source: source as u64,
            reversed: false,
        });
        self.kept.extend_from_slice(&batch.text[letters]);
        before - anchors.len()
    }

    /// Whether a copy with this alignment would continue the last phrase.
    fn ends_at(&self, diagonal: Diagonal) -> bool {
        self.phrases.last().is_some_and(|phrase| {
            (phrase.tail(), phrase.reversed) == (diagonal.head as u64, diagonal.reversed)
        })
    }

    fn copy(&mut self, Match { from, end, .. }: Match) {
        let length = end - from.at;
        let source = from.head - if from.reversed { length } else { 0 };
        self.append(Phrase {
            length: length as u64,
            source: source as u64,
            reversed: from.reversed,
        });
        self.last = Some(from);
    }

    fn append(&mut self, phrase: Phrase) {
        let continues = self.ends_at(Diagonal {
            at: 0,
            head: phrase.head() as usize,
            reversed: phrase.reversed,
        });
        match self.phrases.last_mut().filter(|_| continues) {
            Some(last) => {
                last.length += phrase.length;
                last.source = last.source.min(phrase.source);
            }
            None => self.phrases.extend((phrase.length > 0).then_some(phrase)),
        }
    }
}

/// Lets all threads take the page faults for as many letters as were kept since `oldest`.
fn touch(kept: &mut Vec<u8>, oldest: usize) {
    let more = kept.len() - oldest;
    kept.reserve(more);
    kept.spare_capacity_mut()[..more].par_chunks_mut(4 * BLOCK).for_each(|part| {
        part.iter_mut().step_by(4 << 10).for_each(|letter| *letter = MaybeUninit::new(0));
    });
}

impl fmt::Debug for Parser {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Parser").field("kept", &self.kept.len()).finish_non_exhaustive()
    }
}
