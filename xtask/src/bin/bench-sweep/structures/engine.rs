//! `access-engine` in the sweep.

use access_engine::{Counts, Footprint, PackedAccess, Rank, Select, Space};
use anyhow::{Context, Result};
use grammar_core::Grammar;

use super::{Access, Cost, RankSelect};

/// The structure of `thm:upper` and `thm:retrieve`.
pub(crate) struct Engine {
    text: PackedAccess,
    /// The engine's letters are 32 bits wide, and are extracted to here first.
    wide: Vec<u32>,
}

impl Engine {
    pub(crate) fn new(grammar: &Grammar, space: Space) -> Result<Self> {
        Ok(Self { text: PackedAccess::new(grammar, space)?, wide: Vec::new() })
    }
}

impl Access for Engine {
    fn bytes(&self) -> u64 {
        self.text.size_in_bytes() as u64
    }

    fn access(&mut self, position: u64) -> Result<u8> {
        Ok(self.text.get(position).context("no letter")?.try_into()?)
    }

    fn extract(&mut self, start: u64, buffer: &mut [u8]) -> Result<()> {
        self.wide.resize(buffer.len(), 0);
        self.text.extract_into(start, &mut self.wide)?;
        buffer.iter_mut().zip(&self.wide).for_each(|(byte, &letter)| *byte = letter as u8);
        Ok(())
    }

    fn cost(&self, position: u64) -> Option<Cost> {
        let mut counts = Counts::default();
        self.text.get_probed(position, &mut counts)?;
        Some(Cost { steps: counts.steps, words: counts.words })
    }
}

/// The structures of `thm:rank` and `thm:select`.
pub(crate) struct CountingEngine(Rank, Select);

impl CountingEngine {
    pub(crate) fn new(grammar: &Grammar, letter: u8, space: Space) -> Result<Self> {
        let letter = letter.into();
        Ok(Self(Rank::new(grammar, letter, space)?, Select::new(grammar, letter, space)?))
    }
}

impl RankSelect for CountingEngine {
    fn bytes(&self) -> u64 {
        (self.0.size_in_bytes() + self.1.size_in_bytes()) as u64
    }

    fn rank(&mut self, position: u64) -> Result<u64> {
        self.0.get(position).context("no rank")
    }

    fn select(&mut self, number: u64) -> Result<u64> {
        self.1.get(number).context("no occurrence")
    }
}
