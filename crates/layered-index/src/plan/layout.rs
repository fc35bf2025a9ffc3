//! From the choice of which texts keep which pieces to phrases and a pool.

use nice_leafy::cut::{Cut, Direction};
use page_codec::letters::Source;

use super::placement::{Placement, Speller};
use crate::layer::{Phrase, ends};

/// An index before it is encoded.
#[derive(Clone)]
pub(crate) struct Layout {
    pub(crate) layers: Vec<Vec<Phrase>>,
    pub(crate) pool: Vec<u8>,
    /// Where the pool's second region starts.
    pub(crate) split: usize,
}

/// Adds a phrase to a list, as part of the last one if it continues that.
#[inline]
pub(super) fn append(phrases: &mut Vec<Phrase>, phrase: Phrase) {
    match phrases.last_mut() {
        Some(last) if last.target + last.length == phrase.target => last.length += phrase.length,
        _ => phrases.push(phrase),
    }
}

impl Layout {
    /// Lays out `layers` layers, where text j keeps the pieces of depth j or more.
    ///
    /// Fails at the work limit.
    pub(super) fn new(cut: &Cut, depths: &[u8], layers: u8) -> Option<Self> {
        let (layers, pool) = rayon::join(
            || (0..layers).map(|depth| phrases(cut, depths, depth)).collect(),
            || pool(cut, depths, layers),
        );
        let (layers, pool): (Option<_>, _) = (layers, pool?);
        let mut layout = Self { layers: layers?, split: pool.len(), pool };
        if cut.direction() == Direction::Backward {
            layout.mirror();
        }
        Some(layout)
    }

    /// The length of the text that the layer at `depth` describes; after the last, of the pool.
    pub(crate) fn length(&self, depth: usize) -> u64 {
        let sum = |phrases: &Vec<Phrase>| phrases.iter().map(|phrase| phrase.length).sum();
        self.layers.get(depth).map_or(self.pool.len() as u64, sum)
    }

    /// Reverses every text.
    fn mirror(&mut self) {
        self.pool.reverse();
        for depth in 0..self.layers.len() {
            let next_length = self.length(depth + 1);
            self.layers[depth].reverse();
            for phrase in &mut self.layers[depth] {
                phrase.target = next_length - phrase.target - phrase.length;
            }
        }
    }
}

/// The phrases that spell the text at `depth` from the next one.
fn phrases(cut: &Cut, depths: &[u8], depth: u8) -> Option<Vec<Phrase>> {
    let placement = Placement::new(cut.pieces(), |piece| depths[piece] > depth);
    let mut speller = Speller::new(cut.pieces(), &placement);
    let mut phrases = Vec::new();
    for (piece, _) in (0..).zip(depths).filter(|&(_, &kept)| kept >= depth) {
        speller.spell((piece, piece), |phrase| append(&mut phrases, phrase))?;
    }
    Some(phrases)
}

/// The text at `depth`, spelled out.
pub(super) fn pool(cut: &Cut, depths: &[u8], depth: u8) -> Option<Vec<u8>> {
    let placement = Placement::new(cut.pieces(), |piece| depths[piece] >= depth);
    let mut speller = Speller::new(cut.pieces(), &placement);
    let mut pool = Vec::with_capacity(placement.length as usize);
    let mut letters = cut.letters();
    for (piece, _) in cut.pieces().iter().zip(depths).filter(|&(_, &kept)| kept >= depth) {
        match piece.source() {
            None => pool.extend_from_slice(letters.split_off(..piece.length() as usize)?),
            Some(source) => speller.spell(source, |Phrase { length, target }| {
                pool.extend_from_within(target as usize..(target + length) as usize);
            })?,
        }
    }
    Some(pool)
}

/// A layout as the text that it spells.
pub(crate) struct Spelled<'a> {
    layout: &'a Layout,
    ends: Vec<Vec<u64>>,
}

impl<'a> Spelled<'a> {
    pub(crate) fn new(layout: &'a Layout) -> Self {
        Self { layout, ends: layout.layers.iter().map(|phrases| ends(phrases).collect()).collect() }
    }

    fn read_at(&self, depth: usize, mut position: u64, mut out: &mut [u8]) {
        let Some(ends) = self.ends.get(depth) else {
            return self.layout.pool.read(position, out);
        };
        let mut number = ends.partition_point(|&end| end <= position);
        while !out.is_empty() {
            let (phrase, left) = (self.layout.layers[depth][number], ends[number] - position);
            let (part, rest) = out.split_at_mut(left.min(out.len() as u64) as usize);
            self.read_at(depth + 1, phrase.target + phrase.length - left, part);
            (position, number, out) = (ends[number], number + 1, rest);
        }
    }
}

impl Source for Spelled<'_> {
    fn length(&self) -> u64 {
        let length = |ends: &Vec<u64>| ends.last().copied().unwrap_or(0);
        self.ends.first().map_or(self.layout.pool.length(), length)
    }

    fn read(&self, start: u64, out: &mut [u8]) {
        self.read_at(0, start, out);
    }
}
