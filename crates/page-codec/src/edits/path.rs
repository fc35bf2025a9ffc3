//! The order in which a page's text meets its edits.
//!
//! Each sample is a mosaic of the ones before it. So the path is told as runs that follow a *model*,
//! an earlier place in the path, with one step that it did not foresee after each run.

use super::list::{self, Edit};
use crate::numbers::CLASSES;
use crate::tables::{Draft, Stream};

/// The tables for a run: after a new edit, and after a known one by how well the model fits.
const RUN: u8 = list::TABLES;
/// Those for an unforeseen step: without a model, after an empty run, and after another.
const STEP: u8 = RUN + 4;
pub(super) const TABLES: usize = STEP as usize + 3;

/// How many earlier places of an edit are tried as the model, and how far back they are compared.
const CANDIDATES: usize = 16;
const CONTEXT: usize = 32;
const NONE: u16 = u16::MAX;

/// What the writer and the reader of a path both know.
struct Walk<'a> {
    edits: &'a [Edit],
    path: Vec<u16>,
    /// For each edit its last place in the path, and for each place the one before with its edit.
    last: Vec<u16>,
    earlier: Vec<u16>,
    /// A bit for each edit that the path has met.
    known: Vec<u64>,
    /// The place whose edit is expected next, with the table for the run from there.
    model: Option<(usize, u8)>,
    first: u64,
}

impl<'a> Walk<'a> {
    fn new(edits: &'a [Edit], first: u64, steps: usize) -> Self {
        let (path, earlier) = (Vec::with_capacity(steps), Vec::with_capacity(steps));
        let (last, known) = (vec![NONE; edits.len()], vec![0; edits.len().div_ceil(64)]);
        Self { edits, path, last, earlier, known, model: None, first }
    }

    #[inline]
    fn push(&mut self, edit: u16) {
        let place = self.path.len() as u16;
        self.earlier.push(std::mem::replace(&mut self.last[usize::from(edit)], place));
        self.path.push(edit);
    }

    /// Follows the model for `run` steps.
    fn follow(&mut self, run: usize) {
        let Some((place, _)) = &mut self.model else { return };
        *place += run;
        (*place - run..*place).for_each(|place| self.push(self.path[place]));
    }

    /// The first edit that can come next.
    #[inline]
    fn ahead(&self) -> usize {
        let Some(last) = self.path.last().map(|&last| usize::from(last)) else {
            return self.edits.partition_point(|edit| edit.stop < self.first);
        };
        let at = self.edits[last].resume;
        let is_next = self.edits[last].stop < at
            && self.edits.get(last + 1).is_none_or(|next| next.stop >= at);
        if is_next { last + 1 } else { self.edits.partition_point(|edit| edit.stop < at) }
    }

    /// The edits from `first` on that are known, or those that are not, as words of bits.
    #[inline]
    fn candidates(&self, first: usize, is_known: bool) -> impl Iterator<Item = (usize, u64)> {
        (first / 64..self.known.len()).map(move |word| {
            let bits = if is_known { self.known[word] } else { !self.known[word] };
            (64 * word, bits & u64::MAX << first.saturating_sub(64 * word))
        })
    }

    /// Takes a step that the model did not foresee.
    #[inline]
    fn step(&mut self, edit: u16) {
        let number = usize::from(edit);
        let mut place = self.last[number];
        self.push(edit);
        self.known[number / 64] |= 1 << (number % 64);
        if place == NONE {
            // A new variant seldom ends the likeness to the model.
            let at = self.edits[number].resume;
            let is_ahead = |place: usize| self.edits[usize::from(self.path[place])].stop >= at;
            self.model = self.model.filter(|model| is_ahead(model.0)).map(|model| (model.0, RUN));
            return;
        }
        let (own, mut best) = (&self.path[..self.path.len() - 1], (0, usize::from(place)));
        for _ in 0..CANDIDATES {
            let pairs = own[..usize::from(place)].iter().rev().zip(own.iter().rev());
            let alike = pairs.take(CONTEXT).take_while(|(a, b)| a == b).count();
            best = if alike > best.0 { (alike, usize::from(place)) } else { best };
            place = self.earlier[usize::from(place)];
            if place == NONE || alike == CONTEXT {
                break;
            }
        }
        self.model = Some((best.1 + 1, RUN + 1 + u8::from(best.0 > 0) + u8::from(best.0 > 3)));
    }
}

fn step_table(run: Option<usize>) -> u8 {
    STEP + run.map_or(0, |run| 1 + u8::from(run > 0))
}

/// Codes a path that starts to copy at `first`.
pub(super) fn write(edits: &[Edit], first: u64, path: &[u16], draft: &mut Draft) {
    let mut walk = Walk::new(edits, first, path.len());
    while walk.path.len() < path.len() {
        let run = walk.model.map(|(place, table)| {
            let pairs = path[place..].iter().zip(&path[walk.path.len()..]);
            let run = pairs.take_while(|(a, b)| a == b).count();
            draft.number(table, 0, run as u64);
            run
        });
        walk.follow(run.unwrap_or(0));
        let Some(&edit) = path.get(walk.path.len()) else { return };
        let (number, is_known) = (usize::from(edit), walk.last[usize::from(edit)] != NONE);
        let words = walk.candidates(walk.ahead(), is_known).take_while(|word| word.0 <= number);
        let below = |(start, bits): (usize, u64)| {
            (bits & !u64::MAX.unbounded_shl((number - start) as u32)).count_ones()
        };
        let skipped: u32 = words.map(below).sum();
        draft.number(step_table(run), CLASSES * u16::from(is_known), skipped.into());
        walk.step(edit);
    }
}

/// Reads a path of `steps`, which are fewer than `u16::MAX`, as are the edits.
pub(super) fn read(
    edits: &[Edit],
    first: u64,
    steps: usize,
    stream: &mut Stream,
) -> Option<Vec<u16>> {
    let mut walk = Walk::new(edits, first, steps);
    while walk.path.len() < steps {
        let mut run = None;
        if let Some((_, table)) = walk.model {
            let count = usize::try_from(stream.number(table)?.1).ok()?;
            walk.follow(*run.insert(Some(count).filter(|&n| n <= steps - walk.path.len())?));
            if walk.path.len() == steps {
                break;
            }
        }
        let (is_known, mut skipped) = stream.number(step_table(run))?;
        let (start, bits) = walk.candidates(walk.ahead(), is_known > 0).find(|&(_, bits)| {
            let count = u64::from(bits.count_ones());
            skipped.checked_sub(count).map(|rest| skipped = rest).is_none()
        })?;
        let bits = (0..skipped).fold(bits, |bits, _| bits & (bits - 1));
        let edit = start + bits.trailing_zeros() as usize;
        walk.step((edit < edits.len()).then_some(edit as u16)?);
    }
    Some(walk.path)
}
