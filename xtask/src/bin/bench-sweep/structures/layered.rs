//! `layered-index` in the sweep.

use anyhow::{Context, Result};
use grammar_core::Grammar;
use layered_index::{BuildOptions, Index, Profile, Target};

use super::{Access, Cost, RankSelect};
use crate::results::Row;

/// The words that an access reads in a layer: one of the table, the vector, and one shift.
const FAST_LAYER_WORDS: u64 = 1 + 8 + 1;
/// A compact layer has half the vector, and two more words.
const COMPACT_LAYER_WORDS: u64 = 1 + 4 + 2 + 1;

pub(crate) struct Layered {
    pub(crate) index: Index,
    is_compact: bool,
}

impl Layered {
    /// A paged index is expanded here, so that no timed query decodes a page.
    pub(crate) fn new(
        grammar: &Grammar,
        target: Target,
        is_flat: bool,
    ) -> Result<Self, layered_index::Error> {
        let mut options = BuildOptions::default();
        (options.target, options.flat) = (target, is_flat);
        let index = Index::build(grammar, &options)?;
        index.load()?;
        Ok(Self { index, is_compact: is_flat && target == Target::Profile(Profile::Small) })
    }
}

impl Access for Layered {
    fn bytes(&self) -> u64 {
        self.index.resident_bytes()
    }

    fn access(&mut self, position: u64) -> Result<u8> {
        self.index.get(position).context("no byte")
    }

    fn extract(&mut self, start: u64, buffer: &mut [u8]) -> Result<()> {
        Ok(self.index.extract_into(start, buffer)?)
    }

    /// Every access does the same work, so this follows from the layout.
    fn cost(&self, _: u64) -> Option<Cost> {
        let steps = self.index.layers() as u64;
        let each = if self.is_compact { COMPACT_LAYER_WORDS } else { FAST_LAYER_WORDS };
        Some(Cost { steps, words: steps * each + 1 })
    }

    fn describe(&self, _: &[u64], row: &mut Row) -> Result<()> {
        row.file_bytes = Some(self.index.as_bytes().len() as u64);
        Ok(())
    }
}

/// An index that was built to count one letter, which makes it flat.
pub(crate) struct CountingLayered {
    index: Index,
    letter: u8,
}

impl CountingLayered {
    pub(crate) fn new(grammar: &Grammar, letter: u8, target: Target) -> Result<Self> {
        let mut options = BuildOptions::default();
        (options.target, options.rank) = (target, vec![letter]);
        Ok(Self { index: Index::build(grammar, &options)?, letter })
    }
}

impl RankSelect for CountingLayered {
    fn bytes(&self) -> u64 {
        self.index.as_bytes().len() as u64
    }

    fn rank(&mut self, position: u64) -> Result<u64> {
        Ok(self.index.rank(self.letter, position)?)
    }

    fn select(&mut self, number: u64) -> Result<u64> {
        Ok(self.index.select(self.letter, number)?)
    }
}
