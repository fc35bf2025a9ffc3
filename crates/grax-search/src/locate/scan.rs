//! Finding needles in plain letters: a few by vector compares, and many by their seeds.

use std::collections::BTreeMap;

use wide::u8x16;

use super::needle::{Needle, letters};
use super::seeds::Seeds;

/// Each needle goes over this many letters while they are in the first cache.
const CHUNK: usize = 16 << 10;
/// The places that a sieve looks at together.
const LANES: usize = 64;
/// A sieve is long enough once it lets this share of random places through.
const LEAK: f64 = 2e-4;
/// Nanoseconds: for one test of a sieve at one place, and for comparing a whole needle.
const TEST_TIME: f64 = 0.015;
pub(super) const COMPARE_TIME: f64 = 20.0;

/// Where a needle starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Spot {
    pub(super) start: u64,
    pub(super) needle: usize,
}

#[derive(Debug)]
pub(super) struct Scanner {
    pub(super) needles: Vec<Needle>,
    /// One less than the longest needle: how far a hit can reach past a border.
    pub(super) reach: u64,
    mismatches: usize,
    sieves: Vec<Sieve>,
    seeds: Vec<Seeds>,
}

/// Some places of a needle, of which enough must agree with the text.
#[derive(Debug)]
struct Sieve {
    needle: usize,
    /// Each place with each letter that it takes.
    tests: Vec<(usize, u8x16)>,
    least: u8,
    /// Its nanoseconds for each letter of a text.
    time: f64,
}

impl Sieve {
    fn new(number: usize, needle: &Needle, mismatches: usize) -> Self {
        let mut places = Vec::from_iter(needle.sets.iter().enumerate());
        places.retain(|(_, set)| set.count_ones() < 4);
        places.sort_by_key(|(_, set)| set.count_ones());
        // The chance that random letters have had each allowed number of mismatches so far.
        let mut chances = vec![0.0; mismatches + 1];
        chances[0] = 1.0;
        let (mut tests, mut count) = (Vec::new(), 0u8);
        for (place, &set) in places.into_iter().take(u8::MAX.into()) {
            if chances.iter().sum::<f64>() < LEAK {
                break;
            }
            let (agrees, mut fewer) = (f64::from(set.count_ones()) / 4.0, 0.0);
            for chance in &mut chances {
                (*chance, fewer) = (*chance * agrees + fewer * (1.0 - agrees), *chance);
            }
            tests.extend(letters(set).map(|letter| (place, u8x16::splat(letter))));
            count += 1;
        }
        let time = tests.len() as f64 * TEST_TIME + chances.iter().sum::<f64>() * COMPARE_TIME;
        let least = count.saturating_sub(mismatches.try_into().unwrap_or(u8::MAX));
        Self { needle: number, tests, least, time }
    }

    /// A bit for each of the first places of `text` that passes. The needle must fit at all of them.
    #[inline]
    fn passes(&self, text: &[u8]) -> u64 {
        let mut counts = [u8x16::splat(0); LANES / 16];
        for &(place, letter) in &self.tests {
            for (count, &bytes) in counts.iter_mut().zip(text[place..][..LANES].as_chunks().0) {
                *count -= u8x16::from_array(bytes).simd_eq(letter);
            }
        }
        let least = u8x16::splat(self.least);
        let bits = |count: &u8x16| u64::from(count.min(least).simd_eq(least).to_bitmask());
        counts.iter().rfold(0, |all, count| all << 16 | bits(count))
    }
}

impl Scanner {
    /// Each needle must be longer than the number of mismatches.
    pub(super) fn new(needles: Vec<Needle>, mismatches: usize) -> Self {
        let mut groups = BTreeMap::<_, Vec<Sieve>>::new();
        for (number, needle) in needles.iter().enumerate() {
            let group = groups.entry(Seeds::length_for(needle, mismatches)).or_default();
            group.push(Sieve::new(number, needle, mismatches));
        }
        let (mut sieves, mut seeds) = (Vec::new(), Vec::new());
        for (length, group) in groups {
            let members = group.iter().map(|sieve| (sieve.needle, &needles[sieve.needle]));
            let seeded = length.map(|length| Seeds::new(members, length, mismatches));
            match seeded.filter(|seeds| seeds.time() < group.iter().map(|sieve| sieve.time).sum()) {
                Some(seeded) => seeds.push(seeded),
                None => sieves.extend(group),
            }
        }
        let reach = needles.iter().map(|needle| needle.sets.len() - 1).max().unwrap_or(0) as u64;
        Self { needles, reach, mismatches, sieves, seeds }
    }

    /// The number of a needle's letters.
    pub(super) fn length(&self, needle: usize) -> u64 {
        self.needles[needle].sets.len() as u64
    }

    /// All spots in a text of upper case, in order. Each U of it becomes a T.
    pub(super) fn find(&self, text: &mut [u8]) -> Vec<Spot> {
        if memchr::memchr(b'U', text).is_some() {
            text.iter_mut().for_each(|letter| *letter -= u8::from(*letter == b'U'));
        }
        let (text, mut spots) = (&*text, Vec::new());
        let mut compare = |start: usize, needle: usize| {
            if self.needles[needle].starts(&text[start..], self.mismatches) {
                spots.push(Spot { start: start as u64, needle });
            }
        };
        for chunk in (0..text.len()).step_by(CHUNK) {
            for sieve in &self.sieves {
                let places = (text.len() + 1).saturating_sub(self.needles[sieve.needle].sets.len());
                for first in (chunk..places.min(chunk + CHUNK)).step_by(LANES) {
                    let mut bits = match places - first {
                        LANES.. => sieve.passes(&text[first..]),
                        left => (1 << left) - 1,
                    };
                    while bits != 0 {
                        compare(first + bits.trailing_zeros() as usize, sieve.needle);
                        bits &= bits - 1;
                    }
                }
            }
        }
        self.seeds.iter().for_each(|seeds| seeds.find(text, &mut compare));
        spots.sort_unstable();
        spots.dedup();
        spots
    }
}
