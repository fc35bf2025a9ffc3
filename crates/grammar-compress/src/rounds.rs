//! The first steps of RePair, many at a time and on all threads.
//!
//! A pair that is more frequent than its neighbours wherever it occurs can lose no occurrence before
//! RePair gets to it. So all such pairs may be replaced at once, in a *round*. Over a small alphabet
//! those are few, so a pair may also lose to a neighbour in a quarter of its occurrences.

use std::sync::atomic::AtomicI8;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use crate::census::{BLOCK, Census};
use crate::chunker::{GOLDEN, mix};

/// Fewer symbols are not worth sharing out.
const FEWEST: usize = 2 * BLOCK;
/// Rounds go on while each removes one symbol in this many, so all take linear time.
const LEAST_GAIN: usize = 8;
/// The low bits of a rank break ties, at random, so a chain of equal counts loses a third.
const TIE_BITS: u32 = 10;
/// A frequent pair is judged by about this many of its occurrences, or up to twice as many.
const SAMPLE: u32 = 32;

/// What the threads know of a pair.
#[derive(Clone, Copy, Default)]
struct Entry {
    /// 0 if it is not to be replaced.
    rank: u32,
    symbol: u32,
}

/// Shortens `symbols`, which start and end with a border, while a round removes a good part of
/// them. Returns the rules, whose numbers follow the `alphabet`'s.
pub(crate) fn shorten(symbols: &mut Vec<u32>, alphabet: usize) -> Vec<[u32; 2]> {
    let (mut census, mut rules, mut parts) = (Census::default(), Vec::new(), Vec::new());
    let (mut entries, mut lives) = (Vec::new(), Vec::new());
    while let length @ FEWEST.. = symbols.len() {
        census.count(symbols);
        let start = |&(key, count): &(u64, u32)| {
            let count = count.min(u32::MAX >> TIE_BITS);
            let rank = count << TIE_BITS | (mix(key) >> (64 - TIE_BITS)) as u32;
            let lives = AtomicI8::new((count >> thinning(rank)) as i8 / 4 + 1);
            (Entry { rank: if count < 2 { 0 } else { rank }, symbol: 0 }, lives)
        };
        census
            .pairs
            .par_iter()
            .with_min_len(BLOCK)
            .map(start)
            .unzip_into_vecs(&mut entries, &mut lives);
        compete(&census.numbers, &entries, &lives);
        for ((entry, lives), &(key, _)) in entries.iter_mut().zip(&mut lives).zip(&census.pairs) {
            if entry.rank > 0 && *lives.get_mut() > 0 {
                entry.symbol = (alphabet + rules.len()) as u32;
                rules.push([(key >> 32) as u32, key as u32]);
            } else {
                entry.rank = 0;
            }
        }
        replace(symbols, &census.numbers, &entries, &mut parts);
        if length - symbols.len() < length / LEAST_GAIN {
            break;
        }
    }
    rules
}

/// One occurrence in 2 to this power is in the sample.
#[inline]
fn thinning(rank: u32) -> u32 {
    ((rank >> TIE_BITS) / SAMPLE).max(1).ilog2()
}

/// Takes a life from a pair for each sampled occurrence in which a neighbour ranks as high.
fn compete(numbers: &[u32], entries: &[Entry], lives: &[AtomicI8]) {
    let rank = |number: u32| entries[number as usize].rank;
    let starts = (1..numbers.len() - 1).into_par_iter().step_by(BLOCK);
    starts.for_each_init(
        || vec![0; BLOCK],
        |losers, start| {
            let (mut before, mut own, mut count) =
                (rank(numbers[start - 1]), rank(numbers[start]), 0);
            for (two, position) in numbers[start..].windows(2).take(BLOCK).zip(start as u64..) {
                let (after, lot) = (rank(two[1]), position.wrapping_mul(GOLDEN) >> 32);
                // Listing them spares a branch that would be a toss-up.
                losers[count] = two[0];
                let is_sampled = lot >> (32 - thinning(own)) == 0;
                count += usize::from((own > 0) & (own <= before.max(after)) & is_sampled);
                (before, own) = (own, after);
            }
            for lives in losers[..count].iter().map(|&number| &lives[number as usize]) {
                // A pair without lives is only read, so that threads seldom write to the same line.
                lives.fetch_update(Relaxed, Relaxed, |left| (left > 0).then(|| left - 1)).ok();
            }
        },
    );
}

/// Replaces the pairs that have a rank. Of two that overlap, the higher wins.
fn replace(symbols: &mut Vec<u32>, numbers: &[u32], entries: &[Entry], parts: &mut Vec<Vec<u32>>) {
    let entry = |at: usize| entries[numbers.get(at).map_or(0, |&number| number as usize)];
    parts.resize_with(symbols.len().div_ceil(BLOCK), Vec::new);
    parts.par_iter_mut().zip(symbols.par_chunks(BLOCK)).enumerate().for_each(
        |(index, (part, block))| {
            let start = index * BLOCK;
            let [earlier, mut before, mut own] =
                [2, 1, 0].map(|back| entry(start.wrapping_sub(back)));
            let (mut is_covered, mut length) = (before.rank > earlier.rank.max(own.rank), 0);
            part.resize(block.len(), 0);
            for (&symbol, next) in block.iter().zip(start + 1..) {
                let after = entry(next);
                let wins = own.rank > before.rank.max(after.rank);
                part[length] = std::hint::select_unpredictable(wins, own.symbol, symbol);
                length += usize::from(!is_covered);
                (is_covered, before, own) = (wins, own, after);
            }
            part.truncate(length);
        },
    );
    symbols.clear();
    parts.iter().for_each(|part| symbols.extend_from_slice(part));
}

#[cfg(test)]
mod tests {
    use grammar_core::testing::texts;

    use super::shorten;
    use crate::pairing::{Paired, join, pair_up};
    use crate::strings::Strings;

    fn spell(paired: &Paired, string: &[u32]) -> Vec<u8> {
        let (mut open, mut text) = (Vec::from_iter(string.iter().rev().copied()), Vec::new());
        while let Some(symbol) = open.pop() {
            match symbol.checked_sub(256) {
                Some(rule) => open.extend(paired.rules[rule as usize].iter().rev()),
                None => text.push(symbol as u8),
            }
        }
        text
    }

    #[test]
    fn rounds_keep_the_strings_and_nearly_the_size_of_repair() {
        let letters = Vec::from_iter(0..=u8::MAX);
        for (alphabet, seed) in [(&letters[..], 1), (&letters[..40], 2), (b"aaaabcdefghijk", 3)] {
            let mut strings = Strings::new();
            let text = texts::mutated_copies(2000, 100, 5, alphabet, seed);
            text.chunks(16_383).for_each(|string| strings.push(string));
            let symbols = join(strings.clone(), 256).unwrap();
            let on = |threads| {
                let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
                let mut symbols = symbols.clone();
                (pool.install(|| shorten(&mut symbols, 256)), symbols)
            };
            let (rules, short) = on(3);
            assert!(on(1) == (rules.clone(), short.clone()));
            assert!(short.len() < symbols.len() / if seed == 1 { 4 } else { 1 });
            let (paired, exact) = (pair_up(short, 256, rules), pair_up(symbols, 256, Vec::new()));
            assert!(paired.strings.iter().map(|string| spell(&paired, string)).eq(strings.iter()));
            let size = |paired: &Paired| 2 * paired.rules.len() + paired.strings.items().len();
            assert!(size(&paired) < size(&exact) * 11 / 10, "{} {}", size(&paired), size(&exact));
        }
    }
}
