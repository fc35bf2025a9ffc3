//! Improving a plan piece by piece.
//!
//! A threshold treats all pieces of one length alike. But keeping a piece pays only if it is read
//! often and lies in many phrases. One pass decides anew which pieces a text keeps: it counts how
//! often each piece is read, and then finds the cheapest choice for a window of pieces at a time.
//! A piece's reads depend only on later pieces and its phrases only on earlier ones, so going from
//! left to right keeps both exact, but for phrases that happen to continue each other.

use nice_leafy::cut::Piece;

use super::cost::Costs;
use super::placement::{Place, Placement};

/// The most pieces that are decided together: one bit of a word each.
const WINDOW: usize = 64;
const MAX_ROUNDS: usize = 6;
/// Each round gains a fraction of the one before, so one that gains less than this is the last.
const LAST_GAIN: f64 = 0.025;
/// The start and end of every kept piece in a window, since kept neighbours always merge.
const KEPT: u64 = u64::MAX;

/// Changes `depths` to make the plan smaller. Returns its estimated bits, which never grow.
pub(super) fn refine(pieces: &[Piece], depths: &mut Vec<u8>, layers: u8, costs: &Costs) -> f64 {
    let whole = Text { length: pieces.iter().map(Piece::length).sum(), phrases: 0 };
    let later = (1..=layers).map(|depth| {
        Text::of(&Placement::new(pieces, |piece| depths[piece] >= depth), depths, depth)
    });
    let mut texts: Vec<Text> = [whole].into_iter().chain(later).collect();
    let size = |texts: &[Text]| {
        let layers = texts.windows(2).map(|t| costs.layer(t[1].phrases, t[0].length, t[1].length));
        layers.sum::<f64>() + costs.pool(texts[texts.len() - 1].length)
    };
    let (mut best, mut best_bits) = (depths.clone(), size(&texts));
    let (mut placement, mut lower) = (Placement::default(), Placement::default());
    for _ in 0..MAX_ROUNDS {
        for depth in (1..=layers).rev() {
            let at = usize::from(depth);
            let (above, text, below) = (texts[at - 1], texts[at], texts.get(at + 1).copied());
            let prices = Prices {
                phrase: costs.phrase(text.phrases, above.length, text.length),
                phrase_below: below.map_or(0.0, |b| costs.phrase(b.phrases, text.length, b.length)),
                letter: costs.letter(text.phrases, text.length, below.map(|below| below.phrases)),
            };
            if below.is_some() {
                std::mem::swap(&mut placement, &mut lower);
            }
            let (reads, below) =
                (count_reads(pieces, depths, depth), below.map(|_| &lower.places[..]));
            Pass { pieces, reads: &reads, below, depth, prices }.run(depths, &mut placement);
            texts[at] = Text::of(&placement, depths, depth);
            if below.is_some() {
                texts[at + 1] = Text::of(&lower, depths, depth + 1);
            }
        }
        let bits = size(&texts);
        let gain = best_bits - bits;
        if gain > 0.0 {
            best.copy_from_slice(depths);
            best_bits = bits;
        }
        if gain < best_bits * LAST_GAIN {
            break;
        }
    }
    *depths = best;
    best_bits
}

/// A text's length, and the number of phrases that spell the one before from it.
#[derive(Clone, Copy)]
struct Text {
    length: u64,
    phrases: u64,
}

impl Text {
    fn of(placement: &Placement, depths: &[u8], depth: u8) -> Self {
        let phrases = placement.phrases(|piece| depths[piece] + 1 >= depth);
        Self { length: placement.length, phrases }
    }
}

/// In bits: a phrase that points into this text, one that spells it, and a letter of it.
struct Prices {
    phrase: f64,
    phrase_below: f64,
    letter: f64,
}

/// How often spelling the text above comes across a piece.
#[derive(Clone, Copy, Default)]
struct Reads {
    whole: u64,
    /// The reads through copies that come straight from the piece before.
    border: u64,
}

fn count_reads(pieces: &[Piece], depths: &[u8], depth: u8) -> Vec<Reads> {
    // Until the scan reaches it, an entry holds the changes to the running sums, modulo 2^64.
    let mut reads = vec![Reads::default(); pieces.len()];
    let mut sums = Reads::default();
    let (mut next_source, mut next_listed_source) = (None, None);
    let cross = |reads: &mut [Reads], first: usize, last: usize, count: u64| {
        reads[last].border = reads[last].border.wrapping_add(count);
        reads[first].border = reads[first].border.wrapping_sub(count);
    };
    for piece in (0..pieces.len()).rev() {
        let is_listed = depths[piece] + 1 >= depth;
        sums.whole = sums.whole.wrapping_add(reads[piece].whole);
        sums.border = sums.border.wrapping_add(reads[piece].border);
        reads[piece] = Reads { whole: sums.whole + u64::from(is_listed), ..sums };
        let source = pieces[piece].source().filter(|_| depths[piece] < depth);
        if let Some((first, last)) = source {
            let (first, last, count) = (first as usize, last as usize, reads[piece].whole);
            reads[last].whole = reads[last].whole.wrapping_add(count);
            if let Some(before) = first.checked_sub(1) {
                reads[before].whole = reads[before].whole.wrapping_sub(count);
            }
            cross(&mut reads, first, last, count);
            // Neighbours that copy neighbours cross the border between their sources.
            let continues =
                |next: Option<(u32, u32)>| next.is_some_and(|n| n.0 as usize == last + 1);
            let inside = if continues(next_source) { reads[piece + 1].border } else { 0 };
            let joined = inside + u64::from(is_listed && continues(next_listed_source));
            if joined > 0 && last + 1 < piece {
                cross(&mut reads, last, last + 1, joined);
            }
        }
        next_source = source;
        if is_listed {
            next_listed_source = source;
        }
    }
    reads
}

/// The cheapest choices for a window so far that end in a given choice.
#[derive(Clone, Copy)]
struct Path {
    bits: f64,
    /// Bit i says whether the window's piece i is kept.
    kept: u64,
    /// Where the last piece ends, and the last one of the text above.
    end: u64,
    listed_end: u64,
    /// Where the last kept piece ends in the text below.
    end_below: u64,
}

struct Pass<'a> {
    pieces: &'a [Piece],
    reads: &'a [Reads],
    below: Option<&'a [Place]>,
    depth: u8,
    prices: Prices,
}

impl Pass<'_> {
    /// Chooses between this depth and the one above for every piece that has one of the two.
    fn run(&self, depths: &mut [u8], placement: &mut Placement) {
        placement.restart(self.pieces.len());
        let mut best = Path { bits: 0.0, kept: 0, end: KEPT, listed_end: KEPT, end_below: 0 };
        while placement.places.len() < self.pieces.len() {
            let first = placement.places.len();
            // A window ends before a piece that copies from it, whose phrases are not yet known.
            let is_ready =
                |piece: &&Piece| piece.source().is_none_or(|(_, last)| (last as usize) < first);
            let count = self.pieces[first..].iter().take(WINDOW).take_while(is_ready).count();
            let mut paths = [Path { bits: 0.0, kept: 0, ..best }; 2];
            for (slot, &depth) in depths[first..first + count].iter().enumerate() {
                paths = self.extend(paths, first + slot, slot, depth, placement);
            }
            // The next piece is likely to stay as it is.
            if let Some(&next) = depths.get(first + count) {
                paths[usize::from(next < self.depth)].bits +=
                    self.prices.phrase * (self.reads[first + count].border as f64 + 1.0) / 2.0;
            }
            best = if paths[0].bits <= paths[1].bits { paths[0] } else { paths[1] };
            for (slot, depth) in depths[first..first + count].iter_mut().enumerate() {
                let keep = best.kept >> slot & 1 == 1;
                if keep != (*depth >= self.depth) {
                    *depth = self.depth - u8::from(!keep);
                }
                placement.push(&self.pieces[first + slot], keep);
            }
        }
    }

    #[inline]
    fn extend(
        &self,
        paths: [Path; 2],
        piece: usize,
        slot: usize,
        depth: u8,
        placement: &Placement,
    ) -> [Path; 2] {
        let (reads, prices) = (&self.reads[piece], &self.prices);
        let border = reads.border as f64 * prices.phrase;
        let price_if = |holds: bool, bits: f64| if holds { bits } else { 0.0 };
        let source =
            self.pieces[piece].source().filter(|_| depth <= self.depth).map(|s| placement.span(s));
        if depth + 1 < self.depth
            && let Some(source) = source
        {
            return paths.map(|path| Path {
                bits: path.bits + price_if(path.end != source.start, border),
                end: source.end,
                ..path
            });
        }
        let cheaper = |[a, b]: [Path; 2]| if a.bits <= b.bits { a } else { b };
        let borders = |path: &Path, start: u64| {
            price_if(path.end != start, border) + price_if(path.listed_end != start, prices.phrase)
        };
        let below = self.below.map_or(Place::default(), |below| below[piece]);
        let keeping = self.pieces[piece].length() as f64 * prices.letter
            + below.breaks() as f64 * prices.phrase_below;
        let kept = cheaper(paths.map(|path| Path {
            bits: path.bits
                + keeping
                + borders(&path, KEPT)
                + price_if(path.end_below != below.start, prices.phrase_below),
            kept: path.kept | 1 << slot,
            end: KEPT,
            listed_end: KEPT,
            end_below: below.end,
        }));
        let Some(source) = source else { return [kept; 2] };
        let dropping = reads.whole as f64 * source.breaks() as f64 * prices.phrase;
        let dropped = cheaper(paths.map(|path| Path {
            bits: path.bits + dropping + borders(&path, source.start),
            end: source.end,
            listed_end: source.end,
            ..path
        }));
        [dropped, kept]
    }
}
