//! Pages of phrases for texts that follow a pool closely, as the genomes of one species do.
//!
//! An *edit* ends one copy from the pool, may insert a few letters, and starts the next copy. A page
//! lists each of its distinct edits once, and then the path that its text takes through them. So a
//! variant that many samples share is paid for once, if their stretches are in one page.

mod list;
mod part;
mod path;

use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::numbers::{put_varint, take_varint};
use crate::tables::{DecoderTables, Draft, EncoderTables, Stream};
use crate::{Book, Damaged, Page, book};
use list::Edit;
pub use part::{MAX_WORD, Part, STRAND, mirror};

/// The most parts that a page can be given.
pub const MAX_PER_PAGE: usize = u16::MAX as usize - 1;
/// A decoded page knows where every step with a multiple of this number starts.
const STRIDE: usize = 4;

/// One page, ready for [`write()`]. It takes a few bytes for each distinct edit.
pub struct Described {
    length: u64,
    steps: usize,
    head: Vec<u8>,
    draft: Draft,
}

impl Described {
    /// The page that spells `parts`.
    ///
    /// # Panics
    ///
    /// If there are none, or more than [`MAX_PER_PAGE`].
    pub fn new(parts: &[Part]) -> Self {
        assert!((1..=MAX_PER_PAGE).contains(&parts.len()));
        let head =
            |part: &Part| if let Part::Copy { head, .. } = *part { Some(head) } else { None };
        let first = parts.iter().find_map(head).unwrap_or(0);
        let (mut numbers, mut path) = (FxHashMap::default(), Vec::new());
        let mut push = |stop, insert, resume| {
            let next = numbers.len() as u16;
            path.push(*numbers.entry(Edit { stop, resume, insert }).or_insert(next));
        };
        let (mut at, mut insert) = (first, None);
        for &part in parts {
            if let Part::Copy { head, length } = part {
                if head != at || insert.is_some() {
                    push(at, insert.take(), head);
                }
                at = head + length;
            } else if let Some(earlier) = insert.replace(part) {
                push(at, Some(earlier), at);
            }
        }
        push(at, insert, at);

        let mut sorted = Vec::from_iter(numbers);
        sorted.sort_unstable();
        let mut ranks = vec![0; sorted.len()];
        (0..).zip(&sorted).for_each(|(rank, &(_, number))| ranks[usize::from(number)] = rank);
        path.iter_mut().for_each(|step| *step = ranks[usize::from(*step)]);
        let edits: Vec<Edit> = sorted.into_iter().map(|(edit, _)| edit).collect();

        let (mut head, mut draft) = (Vec::new(), Draft::default());
        for number in [first, edits.len() as u64, path.len() as u64] {
            put_varint(&mut head, number);
        }
        let mut context = list::Context::default();
        edits.iter().for_each(|&edit| context.write(edit, &mut draft));
        path::write(&edits, first, &path, &mut draft);
        draft.symbols.shrink_to_fit();
        Self {
            length: parts.iter().map(|part| part.length()).sum(),
            steps: path.len(),
            head,
            draft,
        }
    }
}

impl std::fmt::Debug for Described {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Described").field("steps", &self.steps).finish_non_exhaustive()
    }
}

/// The book of these pages, whose items are the steps of their paths. Uses the current rayon pool.
pub fn write(pages: Vec<Described>) -> Vec<u8> {
    let (mut preface, steps) = (Vec::new(), pages.iter().map(|page| page.steps as u64).sum());
    let symbols = pages.iter().flat_map(|page| &page.draft.symbols);
    let tables = EncoderTables::fit(path::TABLES, symbols, &mut preface);
    let pages =
        pages.into_par_iter().map(|page| (page.length, page.draft.finish(&tables, page.head)));
    book::write(steps, &preface, pages.collect())
}

/// What the pages of one book share.
#[derive(Debug)]
pub struct Decoder(DecoderTables);

impl Decoder {
    /// Reads the preface.
    pub fn read(book: &Book<impl AsRef<[u8]>>) -> Result<Self, Damaged> {
        DecoderTables::read(path::TABLES, book.preface()?).map(Self).ok_or(Damaged::PREFACE)
    }

    /// The bytes that this holds.
    pub fn memory(&self) -> usize {
        self.0.memory()
    }

    /// The steps of a page. They fill its span, and no copy leaves its strand.
    pub fn decode(&self, book: &Book<impl AsRef<[u8]>>, page: &Page) -> Result<Steps, Damaged> {
        self.steps(book.content(page)?, &page.span).ok_or(Damaged::PAGE)
    }

    fn steps(&self, mut bytes: &[u8], span: &Range<u64>) -> Option<Steps> {
        let first = take_varint(&mut bytes)?;
        let mut count = || take_varint(&mut bytes).filter(|&count| count <= MAX_PER_PAGE as u64);
        let (distinct, steps) = (count()? as usize, count()? as usize);
        let (mut stream, mut context) = (Stream::new(&self.0, bytes)?, list::Context::default());
        let mut edits = Vec::with_capacity(distinct);
        for _ in 0..distinct {
            edits.push(context.read(&mut stream)?);
        }
        let path = path::read(&edits, first, steps, &mut stream)?;
        let mut starts = Vec::with_capacity(steps.div_ceil(STRIDE));
        let (mut position, mut at) = (span.start, first);
        for steps in path.chunks(STRIDE) {
            starts.push(position);
            for edit in steps.iter().map(|&step| &edits[usize::from(step)]) {
                (at >= STRAND || edit.stop <= STRAND).then_some(())?;
                position = position.checked_add(edit.stop.checked_sub(at)?)?;
                position = position.checked_add(edit.insert.map_or(0, Part::length))?;
                at = edit.resume;
            }
        }
        (position == span.end).then_some(Steps { first, edits, path, starts })
    }
}

/// A decoded page, of 4 bytes a step and 32 for each distinct edit.
#[derive(Debug)]
pub struct Steps {
    first: u64,
    edits: Vec<Edit>,
    path: Vec<u16>,
    starts: Vec<u64>,
}

impl Steps {
    /// The number of steps.
    pub fn count(&self) -> usize {
        self.path.len()
    }

    /// The bytes that this holds.
    pub fn memory(&self) -> usize {
        size_of_val(&self.edits[..]) + size_of_val(&self.path[..]) + size_of_val(&self.starts[..])
    }

    /// Steps are about evenly spread, so a guess spares most of a search's cache misses.
    #[inline]
    fn stride_of(&self, position: u64) -> usize {
        const NEAR: usize = 16;
        let (first, last) = (self.starts[0], self.starts.len() - 1);
        let share = position.saturating_sub(first) as f32 / (self.starts[last] - first + 1) as f32;
        let guess = last.min((share * last as f32) as usize);
        let (low, high) = (guess.saturating_sub(NEAR), last.min(guess + NEAR));
        let is_reached = |start: &u64| *start <= position;
        let reached = match (self.starts[low] <= position, position < self.starts[high]) {
            (false, _) => self.starts[..low].partition_point(is_reached),
            // Unlike those of a search, these reads do not wait for each other.
            (_, true) => low + self.starts[low..high].iter().copied().filter(is_reached).count(),
            (_, false) => high + self.starts[high..].partition_point(is_reached),
        };
        reached.saturating_sub(1)
    }

    /// Hands `take` the parts that spell what the page has of a range, each with its position.
    #[inline]
    pub fn parts(&self, range: Range<u64>, mut take: impl FnMut(u64, Part)) {
        let stride = self.stride_of(range.start);
        let (before, path) = self.path.split_at(stride * STRIDE);
        let mut at = before.last().map_or(self.first, |&step| self.edits[usize::from(step)].resume);
        let mut position = self.starts[stride];
        for edit in path.iter().map(|&step| &self.edits[usize::from(step)]) {
            let mut offer = |part: Part| {
                let end = position + part.length();
                let (from, to) = (position.max(range.start), end.min(range.end));
                if from < to {
                    take(from, part.slice(from - position..to - position));
                }
                position = end;
            };
            offer(Part::Copy { head: at, length: edit.stop - at });
            edit.insert.into_iter().for_each(offer);
            if position >= range.end {
                return;
            }
            at = edit.resume;
        }
    }
}
