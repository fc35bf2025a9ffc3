//! A text in layers, with its selected lines *marked* and counted but not listed.
//!
//! The deepest text is spelled out and searched. Between a phrase's first and last newline, its
//! marks are those of its source. So the number of marks before a line's start is the number at
//! that place in the next text, plus a constant of the phrase. A query adds these up on its way down.

mod base;
mod build;

use std::ops::Range;

use base::Base;
pub(crate) use build::{NEAR, Select};

use crate::walk::{Layer, Place};

/// A place just after a newline.
#[derive(Clone, Copy)]
pub(crate) struct Cut {
    pub(crate) position: u64,
    /// The marked lines before it.
    pub(crate) rank: u64,
}

impl Cut {
    /// A cut in the source of a phrase as one of the phrase's own text.
    fn lifted(self, place: Place) -> Self {
        let (shift, rank_shift) = place.shifts();
        Self {
            position: self.position.wrapping_sub(shift),
            rank: self.rank.wrapping_add(rank_shift),
        }
    }
}

pub(crate) struct Marks {
    base: Base,
    /// From the one over the base to the one of the whole text.
    layers: Vec<Layer>,
}

/// The text at some depth.
#[derive(Clone, Copy)]
pub(crate) struct Text<'a> {
    base: &'a Base,
    layers: &'a [Layer],
}

impl Marks {
    /// The text of the last layer that was added.
    pub(crate) fn text(&self) -> Text<'_> {
        Text { base: &self.base, layers: &self.layers }
    }
}

impl<'a> Text<'a> {
    /// Its phrases and the next text, unless it is the base.
    fn split(self) -> Option<(&'a Layer, Self)> {
        let (layer, layers) = self.layers.split_last()?;
        Some((layer, Self { layers, ..self }))
    }

    /// Appends a range up to and with its first newline, or all of it if it has none.
    #[inline]
    pub(crate) fn head(self, range: Range<u64>, out: &mut Vec<u8>) -> Option<Cut> {
        match self.split() {
            None => self.base.head(range, out),
            Some((layer, next)) => next.head_above(layer, range, out),
        }
    }

    fn head_above(self, layer: &Layer, range: Range<u64>, out: &mut Vec<u8>) -> Option<Cut> {
        let mut place = (!range.is_empty()).then(|| layer.at(range.start))?;
        loop {
            if let Some(cut) = self.head(place.source(&range), out) {
                return Some(cut.lifted(place));
            }
            place = (place.text().end < range.end).then(|| place.next())?;
        }
    }

    /// Appends what follows the last newline of a range, or nothing if it has none.
    #[inline]
    pub(crate) fn tail(self, range: Range<u64>, out: &mut Vec<u8>) -> Option<Cut> {
        match self.split() {
            None => self.base.tail(range, out),
            Some((layer, next)) => next.tail_above(layer, range, out),
        }
    }

    fn tail_above(self, layer: &Layer, range: Range<u64>, out: &mut Vec<u8>) -> Option<Cut> {
        let mut place = (!range.is_empty()).then(|| layer.at(range.end - 1))?;
        let cut = loop {
            if let Some(cut) = self.tail(place.source(&range), out) {
                break cut.lifted(place);
            }
            place = (place.text().start > range.start).then(|| place.previous())?;
        };
        while place.text().end < range.end {
            place = place.next();
            // It has no newline, so this is all of it.
            self.head(place.source(&range), out);
        }
        Some(cut)
    }

    /// The end of the marked line that has `rank` others before it, which must exist.
    pub(crate) fn select(self, rank: u64, scratch: &mut Vec<u8>) -> u64 {
        let Some((layer, next)) = self.split() else { return self.base.select(rank) };
        let place = layer.with_mark(rank);
        // The line that ends first in a phrase is marked by itself, and not by the source.
        match self.head(place.text().start..u64::MAX, scratch) {
            Some(first) if first.rank > rank => first.position,
            _ => {
                let (shift, rank_shift) = place.shifts();
                next.select(rank.wrapping_sub(rank_shift), scratch).wrapping_sub(shift)
            }
        }
    }
}

#[cfg(test)]
mod tests;
