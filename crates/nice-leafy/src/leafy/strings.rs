//! Short strings, first as recipes and then, once their size is known to fit, as bits.

use super::packed::Packed;
use crate::{Error, memory};

/// A string of [`Strings`], with its length.
#[derive(Clone, Copy)]
pub(super) struct Text {
    pub(super) id: u32,
    pub(super) length: u64,
}

#[derive(Clone, Copy)]
enum Recipe {
    Letter {
        code: u32,
    },
    Pair {
        left: u32,
        right: u32,
    },
    /// The endless repetition of `base`, from `skip` on, where `skip` is within the first copy.
    Cycle {
        base: u32,
        skip: u64,
    },
}

/// Strings that are each made of earlier ones.
#[derive(Default)]
pub(super) struct Strings {
    recipes: Vec<(Recipe, u64)>,
}

impl Strings {
    pub(super) fn letter(&mut self, code: u32) -> Result<Text, Error> {
        self.add(Recipe::Letter { code }, 1)
    }

    pub(super) fn pair(&mut self, left: Text, right: Text) -> Result<Text, Error> {
        self.add(Recipe::Pair { left: left.id, right: right.id }, left.length + right.length)
    }

    /// `length` characters from position `start` of the endless repetition of `base`.
    pub(super) fn slice(&mut self, base: Text, start: u64, length: u64) -> Result<Text, Error> {
        self.add(Recipe::Cycle { base: base.id, skip: start % base.length }, length)
    }

    fn add(&mut self, recipe: Recipe, length: u64) -> Result<Text, Error> {
        let id =
            u32::try_from(self.recipes.len()).map_err(|_| grammar_core::Error::TooManySymbols)?;
        self.recipes.push((recipe, length));
        Ok(Text { id, length })
    }

    /// Writes out the strings `wanted`, in that order, a word at a time.
    pub(super) fn pack(&self, wanted: &[u32], width: u32) -> Result<Packed, Error> {
        let lengths = self.needed_lengths(wanted);
        let scratch_codes = lengths.iter().copied().fold(0, u64::saturating_add);
        let codes = wanted.iter().map(|&id| lengths[id as usize]).fold(0, u64::saturating_add);
        let scratch_bytes = Packed::bytes_for(width, lengths.len(), scratch_codes);
        memory::ensure(scratch_bytes.saturating_add(Packed::bytes_for(
            width,
            wanted.len(),
            codes,
        )))?;

        let mut scratch = Packed::with_room(width, lengths.len(), scratch_codes);
        for (&(recipe, _), &length) in self.recipes.iter().zip(&lengths) {
            match recipe {
                _ if length == 0 => {}
                Recipe::Letter { code } => scratch.write(code.into(), 1),
                Recipe::Pair { left, right } => {
                    for (start, length) in [scratch.span(left), scratch.span(right)] {
                        scratch.copy(None, start, length);
                    }
                }
                Recipe::Cycle { base, skip } => {
                    let (start, period) = scratch.span(base);
                    let head = length.min(period - skip);
                    scratch.copy(None, start + skip, head);
                    scratch.copy(None, start, skip.min(length - head));
                    scratch.repeat_to(length);
                }
            }
            scratch.close();
        }
        let mut packed = Packed::with_room(width, wanted.len(), codes);
        for (start, length) in wanted.iter().map(|&id| scratch.span(id)) {
            packed.copy(Some(&scratch), start, length);
            packed.close();
        }
        Ok(packed)
    }

    /// The length of each string that `wanted` is made from, and 0 for the others.
    fn needed_lengths(&self, wanted: &[u32]) -> Vec<u64> {
        let mut lengths = vec![0; self.recipes.len()];
        let need =
            |lengths: &mut [u64], id: u32| lengths[id as usize] = self.recipes[id as usize].1;
        for &id in wanted {
            need(&mut lengths, id);
        }
        for (id, &(recipe, _)) in self.recipes.iter().enumerate().rev() {
            match recipe {
                _ if lengths[id] == 0 => {}
                Recipe::Letter { .. } => {}
                Recipe::Pair { left, right } => {
                    need(&mut lengths, left);
                    need(&mut lengths, right);
                }
                Recipe::Cycle { base, .. } => need(&mut lengths, base),
            }
        }
        lengths
    }
}
