//! The spots of a whole segment, from its edits or its layers.

use std::ops::Range;

use layered_index::{Edits, Index, Layers, Part, Pool, Stretch};
use rayon::prelude::*;

use super::carry::{Budget, Carrier, Next};
use super::scan::{Scanner, Spot};
use crate::error::Error;
use crate::walk::{BLOCK, BYTE_COST, Layer, Run, Shift, choose_depth, most_gathered};

/// The spots that start in a block of a text which goes on to `end`, and which `read` reads.
pub(super) fn scan_block<E>(
    scanner: &Scanner,
    block: Range<u64>,
    end: u64,
    read: impl FnOnce(u64, &mut [u8]) -> Result<(), E>,
) -> Result<Vec<Spot>, E> {
    let length = end.min(block.end.saturating_add(scanner.reach)) - block.start;
    let mut letters = vec![0; length as usize];
    read(block.start, &mut letters)?;
    let mut spots = scanner.find(&mut letters);
    spots.iter_mut().for_each(|spot| spot.start += block.start);
    spots.retain(|spot| spot.start < block.end);
    Ok(spots)
}

/// Cuts a range where the pages of a text that starts at `origin` end.
pub(super) fn blocks(mut rest: Range<u64>, origin: u64) -> impl Iterator<Item = Range<u64>> {
    std::iter::from_fn(move || {
        let length = (BLOCK - (rest.start - origin) % BLOCK).min(rest.end - rest.start);
        rest.start += length;
        (length > 0).then(|| rest.start - length..rest.start)
    })
}

/// The spots of some ranges of a text, unless they pass the budget.
fn scan_all(
    Carrier { scanner, budget }: Carrier,
    ranges: &[Range<u64>],
    read: impl Fn(u64, &mut [u8]) -> Result<(), Error> + Sync,
) -> Result<Option<Vec<Spot>>, Error> {
    let each =
        |range: &Range<u64>| blocks(range.clone(), range.start).zip(std::iter::repeat(range.end));
    let found = Vec::from_iter(ranges.iter().flat_map(each)).into_par_iter().map(|(block, end)| {
        let spots = (!budget.is_spent()).then(|| scan_block(scanner, block, end, &read));
        Ok(spots.transpose()?.filter(|spots| budget.keeps(size_of_val(&spots[..]))))
    });
    Ok(found.collect::<Result<Option<Vec<_>>, Error>>()?.map(|spots| spots.concat()))
}

struct SearchedPool<'a> {
    pool: Pool<'a>,
    spots: Vec<Spot>,
    /// The bases end here, and all that was searched there.
    bases_end: u64,
    end: u64,
}

impl Next for SearchedPool<'_> {
    fn spots(&self) -> &[Spot] {
        &self.spots
    }

    #[inline]
    fn source(&self, head: u64, length: u64) -> Option<(Range<u64>, bool)> {
        let (range, turned) = Pool::source(head, length);
        // The pool leaves IUPAC's codes as they are on its other strand, and needles do not.
        (range.end <= if turned { self.bases_end } else { self.end }).then_some((range, turned))
    }

    fn spell(&self, parts: &[Part]) -> Result<Vec<u8>, Error> {
        Ok(self.pool.spell(parts)?)
    }
}

/// A text that is spelled out, or lies some layers above one that is.
struct SearchedText {
    base: Vec<u8>,
    layers: Vec<Layer>,
    spots: Vec<Spot>,
}

impl SearchedText {
    fn read(&self, layers: &[Layer], range: Range<u64>, out: &mut Vec<u8>) {
        let Some((layer, below)) = layers.split_last() else {
            return out.extend_from_slice(&self.base[range.start as usize..range.end as usize]);
        };
        let mut place = layer.at(range.start);
        loop {
            self.read(below, place.source(&range), out);
            if place.text().end >= range.end {
                return;
            }
            place = place.next();
        }
    }
}

impl Next for SearchedText {
    fn spots(&self) -> &[Spot] {
        &self.spots
    }

    fn source(&self, head: u64, length: u64) -> Option<(Range<u64>, bool)> {
        Some((head..head + length, false))
    }

    fn spell(&self, parts: &[Part]) -> Result<Vec<u8>, Error> {
        let mut out = Vec::new();
        for &part in parts {
            if let Part::Copy { head, length } = part {
                self.read(&self.layers, head..head + length, &mut out);
            }
        }
        Ok(out)
    }
}

/// Works on the current rayon pool.
pub(super) struct Walker<'a> {
    index: &'a Index,
    scanner: &'a Scanner,
    /// The letters that the search wants of all segments.
    total: u64,
    /// Searched for the first segment with edits, and `None` within if that does not pay.
    pool: Option<Option<SearchedPool<'a>>>,
}

impl<'a> Walker<'a> {
    pub(super) fn new(index: &'a Index, scanner: &'a Scanner, total: u64) -> Self {
        Self { index, scanner, total, pool: None }
    }

    /// Spots are held up to twice, and the pool's beside those of a segment.
    fn budget(&self, wanted: u64) -> Budget {
        let memory = self.index.memory_limit();
        Budget::new(wanted / BYTE_COST, most_gathered(memory), memory / 8)
    }

    /// At least the spots that lie within `parts` of a segment, counted from its start. Gives `None`
    /// if decoding `wanted` letters is quicker, or if there are too many spots.
    pub(super) fn spots(
        &mut self,
        layers: &Layers,
        parts: &[Range<u64>],
        wanted: u64,
    ) -> Result<Option<Vec<Spot>>, Error> {
        let budget = self.budget(wanted);
        let carrier = Carrier { scanner: self.scanner, budget: &budget };
        match layers.edits() {
            Some(edits) => self.through_edits(carrier, edits, parts, wanted),
            None => self.through_layers(carrier, layers, wanted),
        }
    }

    fn through_edits(
        &mut self,
        carrier: Carrier,
        edits: Edits,
        parts: &[Range<u64>],
        wanted: u64,
    ) -> Result<Option<Vec<Spot>>, Error> {
        // Decoding pays for each edit of its letters too, and for a whole sample reads every page.
        let stretches = usize::try_from(edits.stretches()).unwrap_or(usize::MAX);
        if wanted / BYTE_COST < edits.count() || !carrier.budget.keeps(stretches.saturating_mul(16))
        {
            return Ok(None);
        } else if self.pool.is_none() {
            self.pool = Some(self.search_pool()?);
        }
        let Some(Some(pool)) = &self.pool else { return Ok(None) };
        let mut parts = parts.to_vec();
        parts.sort_unstable_by_key(|part| (part.start, part.end));
        let is_wanted = |Stretch { text, .. }: &&Stretch| {
            let next = parts.get(parts.partition_point(|part| part.end <= text.start));
            next.is_some_and(|part| part.start < text.end)
        };
        let drafts = edits.map_pages(|all| carrier.draft(pool, all.iter().filter(is_wanted)))?;
        drafts.map_or(Ok(None), |drafts| carrier.join(drafts))
    }

    fn search_pool(&self) -> Result<Option<SearchedPool<'a>>, Error> {
        let (pool, budget) = (self.index.pool(), self.budget(u64::MAX));
        let (bases, others): (Vec<_>, _) = pool.ranges().into_iter().partition(|range| range.1);
        let [bases, others] =
            [bases, others].map(|all| Vec::from_iter(all.into_iter().map(|r| r.0)));
        let length =
            |all: &[Range<u64>]| all.iter().map(|range| range.end - range.start).sum::<u64>();
        let Some(left) = (self.total / BYTE_COST).checked_sub(length(&bases)) else {
            return Ok(None);
        };
        // Large volumes of other bytes are those of other files, such as annotations.
        let ranges = [&bases[..], if length(&others) <= left / 4 { &others } else { &[] }].concat();
        let [bases_end, end] = [&bases, &ranges].map(|all| all.last().map_or(0, |range| range.end));
        let carrier = Carrier { scanner: self.scanner, budget: &budget };
        let spots = scan_all(carrier, &ranges, |start, out| Ok(pool.read(start, out)?))?;
        Ok(spots.map(|spots| SearchedPool { pool, spots, bases_end, end }))
    }

    fn through_layers(
        &self,
        carrier: Carrier,
        layers: &Layers,
        wanted: u64,
    ) -> Result<Option<Vec<Spot>>, Error> {
        let depth = choose_depth(layers, wanted, self.index.memory_limit() / 4 * 3);
        let Some(depth) = depth else { return Ok(None) };
        let base = layers.spell(depth)?;
        let read = |start, out: &mut [u8]| {
            out.copy_from_slice(&base[start as usize..][..out.len()]);
            Ok(())
        };
        let whole = 0..base.len() as u64;
        let Some(spots) = scan_all(carrier, &[whole], read)? else { return Ok(None) };
        let mut next = SearchedText { base, layers: Vec::new(), spots };
        for depth in (0..depth).rev() {
            let (drafts, runs) = layers
                .map_phrases(depth, |start, sources| {
                    let copy =
                        |s: &Range<u64>| Part::Copy { head: s.start, length: s.end - s.start };
                    let (parts, mut run) =
                        (Vec::from_iter(sources.iter().map(copy)), run(start, sources));
                    let stretch = Stretch { text: run.text.clone(), parts: &parts };
                    if depth == 0 {
                        run.phrases = Vec::new();
                    }
                    (carrier.draft(&next, [&stretch].into_iter()), run)
                })?
                .into_iter()
                .unzip();
            let Some(spots) = carrier.join(drafts)? else { return Ok(None) };
            next.spots = spots;
            next.layers.push(Layer::new(runs, depth > 0));
        }
        Ok(Some(next.spots))
    }
}

/// The phrases that copy `sources`, without marks.
fn run(start: u64, sources: &[Range<u64>]) -> Run {
    let mut end = 0u64;
    let phrases = Vec::from_iter(sources.iter().map(|source| {
        let shift = source.start.wrapping_sub(end);
        end += source.end - source.start;
        Shift { end, shift, rank_shift: 0 }
    }));
    Run { text: start..start + end, ranks: 0..0, phrases, totals: Vec::new() }
}
