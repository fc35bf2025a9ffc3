//! Following a text along the pool, over substitutions and short indels.
//!
//! Positions are on either strand, so a walk backward is one forward on the other strands of both.

use page_codec::edits::mirror;

use crate::bases::{LOW_BITS, Strands, WORD};

/// The longest indel that a walk steps over.
const LONGEST_INDEL: u64 = 24;
/// A bit for each length of one.
const INDELS: u64 = LOW_BITS >> (2 * (WORD - LONGEST_INDEL)) << 2;
/// The bases that must agree after a substitution, and after an indel.
const AFTER_SUBSTITUTION: u64 = 8;
const AFTER_INDEL: u64 = 12;

/// A position of the text, and the one of the pool that it is held against.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Spot {
    pub(crate) at: u64,
    pub(crate) head: u64,
}

impl Spot {
    pub(crate) fn plus(self, bases: u64) -> Self {
        Self { at: self.at + bases, head: self.head.wrapping_add(bases) }
    }

    pub(crate) fn mirrored(self) -> Self {
        Self { at: mirror(self.at), head: mirror(self.head) }
    }

    /// What all spots of one alignment without indels have in common.
    pub(crate) fn diagonal(self) -> u64 {
        self.head.wrapping_sub(self.at)
    }
}

/// A stretch in which the text and the pool agree.
#[derive(Clone, Copy)]
pub(crate) struct Match {
    pub(crate) from: Spot,
    pub(crate) length: u64,
}

impl Match {
    pub(crate) fn end(self) -> Spot {
        self.from.plus(self.length)
    }

    pub(crate) fn mirrored(self) -> Self {
        Self { from: self.end().mirrored(), ..self }
    }
}

/// A bit for each of the first places of `bases` that has the first few of `word`.
#[inline]
fn places_of(word: u64, bases: u128) -> u64 {
    let unlike = |at: u32| (bases >> (2 * at)) as u64 ^ ((word >> (2 * at) & 3) * LOW_BITS);
    let bits = (0..5).fold(0, |bits, at| bits | unlike(at));
    !(bits | bits >> 1) & LOW_BITS
}

pub(crate) struct Pair<'a> {
    pub(crate) text: Strands<'a>,
    pub(crate) pool: Strands<'a>,
}

impl Pair<'_> {
    /// A bit for each base of the word at `spot` that differs.
    #[inline]
    pub(crate) fn differences(&self, spot: Spot) -> u64 {
        let bits = self.text.word(spot.at) ^ self.pool.word(spot.head);
        (bits | bits >> 1) & LOW_BITS
    }

    /// How many bases agree from `spot` on, before the text's position `end`.
    #[inline]
    pub(crate) fn agreement(&self, spot: Spot, end: u64) -> u64 {
        let (most, mut length) = (end.saturating_sub(spot.at).min(self.pool.room(spot.head)), 0);
        while length < most {
            match self.text.word(spot.at + length) ^ self.pool.word(spot.head + length) {
                0 => length += WORD,
                bits => return most.min(length + u64::from(bits.trailing_zeros() / 2)),
            }
        }
        most
    }

    /// Where the two agree again after they differ at `spot`, if that is near.
    #[inline]
    pub(crate) fn hop(&self, spot: Spot, end: u64) -> Option<Spot> {
        if spot.at >= end || self.pool.room(spot.head) == 0 {
            return None;
        }
        // Each way is judged by how far it agrees, less the bases that it steps over.
        let reach = |to: Spot| self.agreement(to, end.min(to.at + 3 * WORD));
        let (mut best, mut worth) = (None, 0);
        if let Some(to) = self.past_substitutions(spot, end) {
            (best, worth) = (Some(to), reach(to) + 2 * WORD - (to.at - spot.at).min(WORD));
            if to.at == spot.at + 1 && worth >= 3 * WORD {
                return best;
            }
        }
        // An indel may have other changes just before it.
        for skipped in [0, 4, 16] {
            let from = spot.plus(skipped);
            if self.pool.room(from.head) == 0 || best.is_some_and(|to| to.at <= from.at) {
                break;
            }
            let (own, other) = (self.text.word(from.at), self.pool.word(from.head));
            let wide = |low: u64, high: u64| u128::from(high) << 64 | u128::from(low);
            let text = wide(own, self.text.word(from.at + WORD));
            let pool = wide(other, self.pool.word(from.head + WORD));
            let are_alike = |a: u128, b: u64| (a as u64 ^ b) << (64 - 2 * AFTER_INDEL) == 0;
            let mut indels = (places_of(other, text) | places_of(own, pool)) & INDELS;
            while indels != 0 {
                let indel = u64::from(indels.trailing_zeros() / 2);
                indels &= indels - 1;
                let insertion = Spot { at: from.at + indel, ..from };
                let deletion = Spot { head: from.head + indel, ..from };
                for (to, shifted, word) in [(insertion, text, other), (deletion, pool, own)] {
                    if are_alike(shifted >> (2 * indel), word) {
                        let reach = reach(to);
                        let own = reach + 2 * WORD - skipped - 2 - indel / 4;
                        if reach >= AFTER_INDEL && own > worth {
                            (best, worth) = (Some(to), own);
                        }
                    }
                }
            }
            if best.is_some() {
                break;
            }
        }
        best
    }

    /// The first place soon after `spot`, on its diagonal, from which several bases agree.
    #[inline]
    fn past_substitutions(&self, spot: Spot, end: u64) -> Option<Spot> {
        const PLACES: u64 = WORD - AFTER_SUBSTITUTION + 1;
        let room = self.pool.room(spot.head).min(end - spot.at);
        [1, 1 + PLACES].into_iter().take_while(|&skip| skip < room).find_map(|skip| {
            let differences = self.differences(spot.plus(skip));
            let spread = [2, 4, 8].iter().fold(differences, |bits, shift| bits | bits >> shift);
            let place = u64::from((!spread & LOW_BITS).trailing_zeros() / 2);
            let is_found = place < PLACES && skip + place + AFTER_SUBSTITUTION <= room;
            is_found.then(|| spot.plus(skip + place))
        })
    }

    /// The matches from `spot` on, of which only the first can be empty.
    #[inline]
    pub(crate) fn walk(&self, spot: Spot, end: u64) -> impl Iterator<Item = Match> {
        let (mut first, mut last) = (Some(spot), spot);
        std::iter::from_fn(move || {
            let from = first.take().or_else(|| self.hop(last, end))?;
            let found = Match { from, length: self.agreement(from, end) };
            last = found.end();
            Some(found)
        })
    }
}
