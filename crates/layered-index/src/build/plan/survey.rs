//! The exact number of phrases between any two thresholds, and the best choice of thresholds.

use nice_leafy::cut::{Cut, Piece};
use rayon::prelude::*;

use super::cost::Costs;
use super::placement::Placement;
use crate::MAX_LAYERS;

/// What each pair of thresholds would cost. Level 0 keeps only new letters, and the last keeps all.
pub(super) struct Survey {
    pub(super) cut: Cut,
    /// The lowest level that keeps each piece.
    levels: Vec<u8>,
    /// The length of each level's text.
    lengths: Vec<u64>,
    /// `phrases[lower][upper]` phrases spell the upper level's text from the lower one's.
    phrases: Vec<Vec<u64>>,
}

/// The levels of the texts from the first after the whole to the pool, and the estimated size.
#[derive(Clone)]
pub(super) struct Route {
    pub(super) bits: f64,
    levels: Vec<usize>,
}

/// Thresholds are powers of two, from 2 to this on.
const FIRST_OCTAVE: u8 = 3;
/// The most places that are held at once for the sake of more threads.
const SPARE_PLACES: usize = 1 << 20;

impl Survey {
    pub(super) fn new(cut: Cut) -> Self {
        let pieces = cut.pieces();
        let octaves = cut.octaves().iter().map(|&k| if k > 0 { k.max(FIRST_OCTAVE) } else { 0 });
        let used = octaves.clone().fold(1u128, |used, octave| used | 1 << octave);
        let by_octave: Vec<u8> =
            (0..=64).map(|k| (used & ((1 << k) - 1)).count_ones() as u8).collect();
        let levels: Vec<u8> = octaves.map(|octave| by_octave[usize::from(octave)]).collect();
        let count = used.count_ones() as usize;
        let (lengths, phrases) = (0..count)
            .into_par_iter()
            .with_min_len(count.saturating_mul(pieces.len()) / SPARE_PLACES)
            .map_init(Placement::default, |placement, lower| {
                count_phrases(placement, pieces, &levels, lower as u8, count)
            })
            .unzip();
        Self { cut, levels, lengths, phrases }
    }

    /// The cheapest route for each number of layers up to the limit.
    pub(super) fn routes(&self, costs: &Costs) -> Vec<Route> {
        let top = self.lengths.len() - 1;
        // `best[level]` is the cheapest way from that level's text down to a pool.
        let mut best: Vec<Route> = (0..=top)
            .map(|level| Route { bits: costs.pool(self.lengths[level]), levels: Vec::new() })
            .collect();
        let mut routes = vec![best[top].clone()];
        for _ in 0..MAX_LAYERS {
            let extend = |upper: usize| {
                let through = |lower: usize| {
                    let (length, next) = (self.lengths[upper], self.lengths[lower]);
                    best[lower].bits + costs.layer(self.phrases[lower][upper], length, next)
                };
                let (bits, lower) = (0..=upper)
                    .map(|lower| (through(lower), lower))
                    .min_by(|a, b| a.0.total_cmp(&b.0))
                    .expect("a level can follow itself");
                Route { bits, levels: [&[lower], &best[lower].levels[..]].concat() }
            };
            best = (0..=top).map(extend).collect();
            routes.push(best[top].clone());
        }
        routes
    }

    /// For each piece, how many of the route's texts keep it.
    pub(super) fn depths(&self, route: &Route) -> Vec<u8> {
        let depth = |level| route.levels.iter().filter(|&&text| text >= level).count() as u8;
        let by_level: Vec<u8> = (0..self.lengths.len()).map(depth).collect();
        self.levels.iter().map(|&level| by_level[usize::from(level)]).collect()
    }
}

/// The length of the text of level `lower`, and the phrases that each level's text takes in it.
fn count_phrases(
    placement: &mut Placement,
    pieces: &[Piece],
    levels: &[u8],
    lower: u8,
    count: usize,
) -> (u64, Vec<u64>) {
    placement.restart(pieces.len());
    // `changes[level]` is how many more phrases that level has than the one below, modulo 2^64.
    let mut changes = vec![0u64; count + 1];
    // The last piece of each level's text so far, as its level and the end of its target. Levels
    // rise toward the top of the stack, and an entry serves up to the level of the one above it.
    let mut last: Vec<(usize, u64)> = Vec::with_capacity(count);
    for (piece, &level) in pieces.iter().zip(levels) {
        let place = placement.push(piece, level <= lower);
        let level = usize::from(level.max(lower));
        changes[level] = changes[level].wrapping_add(place.breaks() + 1);
        // Take back the phrase on the levels where it only continues the one before.
        let mut limit = count;
        while let Some(&(served, end)) = last.last() {
            let (from, merges) = (served.max(level), u64::from(end == place.start));
            changes[from] = changes[from].wrapping_sub(merges);
            changes[limit] = changes[limit].wrapping_add(merges);
            if served < level {
                break;
            }
            limit = from;
            last.pop();
        }
        last.push((level, place.end));
    }
    let sums = changes.iter().scan(0u64, |sum, &change| {
        *sum = sum.wrapping_add(change);
        Some(*sum)
    });
    (placement.length, sums.collect())
}
