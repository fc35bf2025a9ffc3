//! `access-engine` in the sweep.

use access_engine::{CellLayout, Counts, Footprint, PackedAccess, Rank, Select, Space};
use anyhow::{Context, Result, ensure};
use grammar_core::Grammar;
use lowerbound_gen::bounds::Problem;

use super::{Access, Cost, RankSelect};
use crate::measure::round;
use crate::results::Row;

/// The structure of `thm:upper` and `thm:retrieve`.
pub(crate) struct Engine {
    text: PackedAccess,
}

impl Engine {
    pub(crate) fn new(grammar: &Grammar, space: Space) -> Result<Self> {
        Ok(Self { text: PackedAccess::new(grammar, space)? })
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
        Ok(self.text.extract_bytes_into(start, buffer)?)
    }

    fn cost(&self, position: u64) -> Option<Cost> {
        let mut counts = Counts::default();
        self.text.get_probed(position, &mut counts)?;
        Some(Cost { steps: counts.steps, words: counts.words })
    }

    fn describe(&self, positions: &[u64], row: &mut Row) -> Result<()> {
        (row.tau, row.height) = (self.text.tau(), Some(self.text.height()));
        let problem = Problem::new(row.n, row.g, row.sigma, u64::BITS);
        row.formula_steps = problem.upper(self.bytes() / 8).ok().map(round);
        let layout = self.text.to_cells();
        for &position in positions {
            let mut cells = 0;
            let answer = CellLayout::get(position, &mut |address| {
                cells += 1;
                layout.cells().get(address as usize).copied()
            });
            ensure!(answer == self.text.get(position), "the cells differ at {position}");
            row.max_cells = row.max_cells.max(Some(cells));
        }
        Ok(())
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
