//! From the choice of which texts keep which pieces to phrases and a pool.

use nice_leafy::cut::{Cut, Direction};

use super::placement::{Placement, Speller};
use crate::flat::layer::Hop;
use crate::flat::{Layout, append};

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
fn phrases(cut: &Cut, depths: &[u8], depth: u8) -> Option<Vec<Hop>> {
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
            Some(source) => speller.spell(source, |Hop { length, target }| {
                pool.extend_from_within(target as usize..(target + length) as usize);
            })?,
        }
    }
    Some(pool)
}
