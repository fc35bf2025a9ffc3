//! Counting G or C, and N, in ranges of the text. Both counts are the same on either strand.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use layered_index::{Edits, Index, Part, Pool, Stretch};

use crate::Error;
use crate::read::threads;

type Counts = [u64; 2];

/// The pool is read in pieces of this many bases.
const PIECE: usize = 1 << 20;

/// The counts of each range. They are in order, and neither empty nor overlapping.
pub(crate) fn tally(index: &Index, ranges: &[Range<u64>]) -> Result<Vec<Counts>, Error> {
    let (mut counts, pool) = (vec![[0; 2]; ranges.len()], index.pool());
    let bases = pool.ranges().into_iter().find(|(_, is_bases)| *is_bases).map_or(0, |r| r.0.end);
    let wanted =
        |span: &Range<u64>| overlaps(ranges, span).map(|(_, r)| r.end - r.start).sum::<u64>();
    let pays = wanted(&(0..index.len())) / 2 > bases && bases / 4 <= index.memory_limit();
    let strong = pays.then(|| Strong::new(pool, bases)).transpose()?;
    for layers in index.segment_layers() {
        let span = layers.range();
        // All edits of a segment are decoded, however few of its samples are wanted.
        if let (Some(strong), Some(edits)) = (&strong, layers.edits())
            && wanted(&span) > (span.end - span.start) / 4
            && strong.count_edits(edits, span.start, ranges, &mut counts)?
        {
            continue;
        }
        // Neighbours are read as one, which starts threads once.
        let parts = Vec::from_iter(overlaps(ranges, &span).map(|(_, range)| range));
        for run in parts.chunk_by(|a, b| a.end == b.start) {
            let mut start = run[0].start;
            let mut blocks = index.blocks(start, run[run.len() - 1].end - start)?;
            while let Some(block) = blocks.next_block()? {
                for (number, part) in overlaps(ranges, &(start..start + block.len() as u64)) {
                    let part = (part.start - start) as usize..(part.end - start) as usize;
                    add(&mut counts[number], count(&block[part]));
                }
                start += block.len() as u64;
            }
        }
    }
    Ok(counts)
}

/// The parts of `ranges` within `span`, with their numbers.
fn overlaps<'a>(
    ranges: &'a [Range<u64>],
    &Range { start, end }: &Range<u64>,
) -> impl Iterator<Item = (usize, Range<u64>)> + use<'a> {
    let first = ranges.partition_point(|range| range.end <= start);
    let reached = ranges[first..].iter().take_while(move |range| range.start < end);
    (first..).zip(reached.map(move |range| range.start.max(start)..range.end.min(end)))
}

fn add(counts: &mut Counts, more: Counts) {
    *counts = [counts[0] + more[0], counts[1] + more[1]];
}

fn is_strong(letter: u8) -> bool {
    // C and G differ in this one bit.
    letter | 4 == b'G'
}

fn count(letters: &[u8]) -> Counts {
    // Sums in bytes are a few vector instructions.
    let sums = letters.chunks(192).map(|letters| {
        let sum = |is: fn(u8) -> bool| letters.iter().fold(0u8, |sum, &l| sum + u8::from(is(l)));
        [sum(is_strong).into(), sum(|letter| letter == b'N').into()]
    });
    sums.fold([0; 2], |[gc, n], more: Counts| [gc + more[0], n + more[1]])
}

/// Which bases of the pool are G or C.
struct Strong<'a> {
    pool: Pool<'a>,
    length: u64,
    /// A bit for each of 64 bases, and the count before them.
    words: Vec<[u64; 2]>,
}

impl<'a> Strong<'a> {
    fn new(pool: Pool<'a>, length: u64) -> Result<Self, Error> {
        let mut words = vec![[0; 2]; length as usize / 64 + 1];
        let fill = |first: usize, words: &mut [[u64; 2]]| {
            let mut piece = vec![0; PIECE];
            let starts = (64 * first as u64..length).step_by(PIECE);
            words.chunks_mut(PIECE / 64).zip(starts).try_for_each(|(words, start)| {
                let piece = &mut piece[..(length - start).min(64 * words.len() as u64) as usize];
                pool.read(start, piece)?;
                for (word, bases) in words.iter_mut().zip(piece.chunks(64)) {
                    word[0] =
                        bases.iter().rfold(0, |bits, &base| bits << 1 | u64::from(is_strong(base)));
                }
                Ok::<_, Error>(())
            })
        };
        let share = words.len().div_ceil(threads::count(length));
        let shares = words.chunks_mut(share).enumerate();
        let jobs = shares.map(|(number, words)| move || fill(number * share, words).is_ok());
        if threads::run(jobs).contains(&false) {
            // Doing it again tells the error.
            fill(0, &mut words)?;
        }
        let mut total = 0;
        for [bits, before] in &mut words {
            (*before, total) = (total, total + u64::from(bits.count_ones()));
        }
        Ok(Self { pool, length, words })
    }

    fn before(&self, position: u64) -> u64 {
        let [bits, before] = self.words[position as usize / 64];
        before + u64::from((bits & ((1 << (position % 64)) - 1)).count_ones())
    }

    fn count_part(&self, part: Part) -> Result<Counts, Error> {
        Ok(match part {
            Part::Copy { head, length } => match Pool::source(head, length).0 {
                source if source.end <= self.length => {
                    [self.before(source.end) - self.before(source.start), 0]
                }
                _ => (0..length).step_by(PIECE).try_fold([0; 2], |mut counts, done| {
                    let piece = part.slice(done..length.min(done + PIECE as u64));
                    add(&mut counts, count(&self.pool.spell(&[piece])?));
                    Ok::<_, Error>(counts)
                })?,
            },
            // The codes of C and G are odd.
            Part::Word { codes, length, .. } => {
                let odd = (u64::MAX / 3).unbounded_shr(64 - 2 * u32::from(length));
                [(codes & odd).count_ones().into(), 0]
            }
            Part::Run { letter, length, .. } => count(&[letter]).map(|each| each * length),
        })
    }

    /// Adds the counts of the segment at `origin`, and tells whether its edits allowed that.
    fn count_edits(
        &self,
        edits: Edits,
        origin: u64,
        ranges: &[Range<u64>],
        counts: &mut [Counts],
    ) -> Result<bool, Error> {
        let total = Mutex::new(counts);
        let page = |stretches: &[Stretch]| {
            let mut found = Vec::new();
            for Stretch { text, parts } in stretches {
                for (number, range) in overlaps(ranges, &(origin + text.start..origin + text.end)) {
                    let (mut counts, mut start) = ([0; 2], origin + text.start);
                    for part in *parts {
                        let end = start + part.length();
                        let (from, to) = (start.max(range.start), end.min(range.end));
                        if from < to {
                            add(
                                &mut counts,
                                self.count_part(part.slice(from - start..to - start))?,
                            );
                        }
                        start = end;
                    }
                    found.push((number, counts));
                }
            }
            let mut total = total.lock().unwrap_or_else(PoisonError::into_inner);
            found.into_iter().for_each(|(number, counts)| add(&mut total[number], counts));
            Ok::<_, Error>(())
        };
        let Some(pages) = edits.map_pages(page)? else { return Ok(false) };
        pages.into_iter().try_for_each(|done| done).map(|()| true)
    }
}
