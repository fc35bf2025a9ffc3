//! Moving the pool's stretches with rare letters to a region of their own.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::layout::Layout;
use crate::flat::layer::Hop;
use crate::flat::pool::{BLOCK, histogram, width_for};

/// About how many letters go to the wide region for each rare one.
const LETTERS_PER_RARE: f64 = 24.0;
/// What it costs to split a phrase.
const PHRASE_BITS: i64 = 36;

/// The letters of a text, most frequent first, with their counts.
pub(crate) struct Alphabet(Vec<(u8, u64)>);

impl Alphabet {
    pub(crate) fn of(text: &[u8]) -> Self {
        let mut letters: Vec<(u8, u64)> =
            (0..=255).zip(histogram(text)).filter(|l| l.1 > 0).collect();
        letters.sort_by_key(|&(_, count)| Reverse(count));
        Self(letters)
    }

    pub(crate) fn count_among(&self, bytes: &[u8]) -> u32 {
        self.0.iter().filter(|(letter, _)| bytes.contains(letter)).count() as u32
    }

    pub(crate) fn width(&self) -> u32 {
        width_for(self.0.len())
    }

    /// The best width of up to `widest` bits for the first region, and the estimated bits a letter.
    pub(crate) fn narrow_width(&self, widest: u32) -> (u32, f64) {
        let total = self.0.iter().map(|letter| letter.1).sum::<u64>().max(1) as f64;
        let estimate = |width: u32| {
            let rare = self.0.iter().skip(1 << width).map(|letter| letter.1).sum::<u64>() as f64;
            let wide_share = 1.0 - 1.0 / (1.0 + LETTERS_PER_RARE * rare / total);
            (width, f64::from(width) + 1.1 * wide_share * f64::from(self.width() - width))
        };
        let widths = (1..self.width()).filter(|&width| width <= widest).chain([self.width()]);
        widths.map(estimate).min_by(|a, b| a.1.total_cmp(&b.1)).expect("the full width is tried")
    }
}

/// Splits the pool where that makes the index smaller, with a first region of up to `widest` bits.
pub(super) fn separate_rare_letters(layout: &mut Layout, widest: u32) {
    let alphabet = Alphabet::of(&layout.pool);
    let (narrow, _) = alphabet.narrow_width(widest);
    let Some(phrases) = layout.layers.last_mut().filter(|_| narrow < alphabet.width()) else {
        return;
    };
    let mut is_rare = [false; 256];
    alphabet
        .0
        .iter()
        .skip(1 << narrow)
        .for_each(|&(letter, _)| is_rare[usize::from(letter)] = true);
    let extra_bits = i64::from(alphabet.width() - narrow);
    let Some(borders) = choose_borders(&layout.pool, phrases, &is_rare, extra_bits) else { return };

    // Stretches alternate between the regions, and the first is narrow.
    let mut pool = Vec::with_capacity(layout.pool.len());
    let mut new_starts = vec![0; borders.len() - 1];
    for region in 0..2 {
        // Repeating a letter to fill the last block leaves the region's alphabet as it is.
        layout.split = pool.len().next_multiple_of(BLOCK as usize);
        pool.resize(layout.split, pool.first().copied().unwrap_or(0));
        for stretch in (region..new_starts.len()).step_by(2) {
            new_starts[stretch] = pool.len() as u64;
            pool.extend_from_slice(
                &layout.pool[borders[stretch] as usize..borders[stretch + 1] as usize],
            );
        }
    }
    let mut moved: Vec<Hop> = Vec::with_capacity(phrases.len());
    for &Hop { length, mut target } in &*phrases {
        let end = target + length;
        let mut stretch = borders.partition_point(|&border| border <= target) - 1;
        while target < end {
            let length = end.min(borders[stretch + 1]) - target;
            let phrase = Hop { length, target: new_starts[stretch] + (target - borders[stretch]) };
            match phrase.target == layout.split as u64 {
                true => moved.push(phrase),
                false => super::layout::append(&mut moved, phrase),
            }
            (target, stretch) = (target + length, stretch + 1);
        }
    }
    (*phrases, layout.pool) = (moved, pool);
}

/// The cheapest borders between narrow and wide stretches, with 0 and the pool's length among them.
///
/// A border splits every phrase that crosses it. Gives `None` if there is too little to gain.
fn choose_borders(
    pool: &[u8],
    phrases: &[Hop],
    is_rare: &[bool; 256],
    extra_bits: i64,
) -> Option<Vec<u64>> {
    let sorted = |place: fn(&Hop) -> u64| {
        let mut places: Vec<u64> = phrases.iter().map(place).chain([u64::MAX]).collect();
        places.par_sort_unstable();
        places
    };
    let (starts, ends) = (sorted(|p| p.target), sorted(|p| p.target + p.length));
    let (mut started, mut ended) = (0, 0);
    // The least cost so far if the last letter is narrow or wide, and whether it switched there.
    let (mut narrow, mut wide, mut switched) = (0i64, 0i64, vec![0u8; pool.len()]);
    // A border is best where a phrase or a run of rare letters starts or ends.
    let mut at = 0;
    while let Some(&first) = pool.get(at) {
        ended += ends[ended..].iter().take_while(|&&end| end <= at as u64).count();
        let border = PHRASE_BITS * (started - ended) as i64 + 1;
        started += starts[started..].iter().take_while(|&&start| start <= at as u64).count();
        let stretch = &pool[at..starts[started].min(ends[ended]).min(pool.len() as u64) as usize];
        let rare = is_rare[usize::from(first)];
        let length = stretch.iter().take_while(|&&l| is_rare[usize::from(l)] == rare).count();

        switched[at] = u8::from(wide + border < narrow) | u8::from(narrow + border < wide) << 1;
        (narrow, wide) = (narrow.min(wide + border), wide.min(narrow + border));
        wide += extra_bits * length as i64;
        if rare {
            narrow = i64::MAX / 2;
        }
        at += length;
    }
    let (one_region, least) = (extra_bits * pool.len() as i64, narrow.min(wide));
    if one_region - least < one_region / 8 + 1024 {
        return None;
    }

    let mut is_wide = wide < narrow;
    let mut borders = vec![pool.len() as u64];
    for (position, switches) in switched.into_iter().enumerate().rev() {
        if switches >> u8::from(is_wide) & 1 == 1 {
            borders.push(position as u64);
            is_wide = !is_wide;
        }
    }
    borders.extend(std::iter::repeat_n(0, 1 + usize::from(is_wide)));
    borders.reverse();
    Some(borders)
}
