//! The structures that are compared, behind two traits.

pub(crate) mod descent;
pub(crate) mod engine;
pub(crate) mod layered;
pub(crate) mod text;

use anyhow::Result;

use crate::results::Row;

/// The work of one access.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cost {
    pub(crate) steps: u64,
    /// Of 64 bits.
    pub(crate) words: u64,
}

pub(crate) trait Access {
    fn bytes(&self) -> u64;

    fn access(&mut self, position: u64) -> Result<u8>;

    /// Fills `buffer` with the text from `start` on.
    fn extract(&mut self, start: u64, buffer: &mut [u8]) -> Result<()>;

    /// `None` for a structure that does not work in steps.
    fn cost(&self, position: u64) -> Option<Cost>;

    /// Fills in the columns that only this structure has, for accesses at `positions`.
    fn describe(&self, _positions: &[u64], _row: &mut Row) -> Result<()> {
        Ok(())
    }
}

/// Rank and select for one letter.
pub(crate) trait RankSelect {
    /// All that the two queries need.
    fn bytes(&self) -> u64;

    fn rank(&mut self, position: u64) -> Result<u64>;

    fn select(&mut self, number: u64) -> Result<u64>;
}
