//! Select without guesses, for a byte that is asked for often. It lives only in memory.
//!
//! The byte's occurrences in each text are a text of their own, which the same phrases spell. So
//! select is an access to those layers, and then a look at where the pool has that occurrence.

use succinct_child::kernel::Simd;

use super::write::Tally;
use crate::container::fields::Reader;
use crate::container::mapping::View;
use crate::flat::Layout;
use crate::flat::layer::fast::{self, FastLayer, MAX_PHRASE};
use crate::flat::layer::{Hop, Search, follow_all, samples};

/// It is not made if it would take more bytes than this.
const MOST_BYTES: u64 = 64 << 20;

pub(crate) struct Selector {
    /// Each with what its phrases add to a position on the way up, modulo 2^32.
    layers: Vec<(FastLayer, Vec<u32>)>,
    places: Vec<u32>,
}

impl Selector {
    /// Whether it is of use to a text of `length` with these phrases and letters of the pool.
    pub(crate) fn suits(length: u64, phrases: u64, letters: u64) -> bool {
        // Guesses seldom miss long phrases, and then beat a table that outgrows the caches.
        let most_letters = phrases.saturating_mul(32).clamp(1 << 20, MOST_BYTES / 4);
        length >> 32 == 0 && (1..MOST_BYTES / 12).contains(&phrases) && letters < most_letters
    }

    pub(crate) fn new(layout: &Layout, byte: u8) -> Option<Self> {
        (0..layout.layers.len()).all(|depth| layout.length(depth) >> 32 == 0).then_some(())?;
        let tally = Tally::new(layout, byte);
        let places = Vec::from_iter((0..).zip(&layout.pool).filter(|l| *l.1 == byte).map(|l| l.0));
        let (mut layers, mut samples) = (Vec::new(), samples(tally.total));
        for (depth, counted) in tally.layers.iter().enumerate() {
            let (mut phrases, mut steps, mut rank) = (Vec::new(), Vec::new(), 0);
            for phrase in counted {
                while let length @ 1.. = (phrase.rank - rank).min(MAX_PHRASE) {
                    phrases.push(Hop { length, target: rank.wrapping_sub(phrase.shift) });
                    steps.push(phrase.step.wrapping_neg() as u32);
                    rank += length;
                }
            }
            let next = tally.layers.get(depth + 1).and_then(|next| next.last());
            let next_length = next.map_or(places.len() as u64, |last| last.rank);
            let section = View::owning(fast::write(&phrases, next_length, &samples));
            layers.push((FastLayer::read(&mut Reader::new(&section, "a layer")).ok()?, steps));
            follow_all(&phrases, &mut samples);
        }
        Some(Self { layers, places })
    }

    /// The position of an occurrence that the text has, in an index of `LAYERS` layers.
    #[inline(always)]
    pub(crate) fn select<const LAYERS: usize>(
        &self,
        simd: impl Simd,
        mut occurrence: u64,
    ) -> Option<u64> {
        let mut sum = 0u32;
        for (layer, steps) in self.layers.first_chunk::<LAYERS>()? {
            let first = layer.bucket(occurrence)?;
            layer.shifts().prefetch(simd, first);
            simd.prefetch(steps.as_ptr().wrapping_add(first as usize + 4).cast());
            let phrase = layer.compare(simd, first, occurrence)?;
            sum = sum.wrapping_add(*steps.get(phrase as usize)?);
            occurrence = layer.follow(phrase, occurrence)?;
        }
        Some(self.places.get(occurrence as usize)?.wrapping_add(sum).into())
    }
}
