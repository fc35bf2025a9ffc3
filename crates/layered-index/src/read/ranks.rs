//! Rank and select over all segments.

use super::index::Index;
use crate::error::Error;

impl Index {
    /// The number of occurrences of `byte` before `position`, which may be the text's length.
    ///
    /// The byte must have been among [`BuildOptions::rank`](crate::BuildOptions::rank).
    #[inline]
    pub fn rank(&self, byte: u8, position: u64) -> Result<u64, Error> {
        if position < self.length
            && let Some(engine) = self.whole.get()
            && let Some(rank) = engine.quick_rank(byte, position)
        {
            return Ok(rank);
        }
        self.any_rank(byte, position)
    }

    fn any_rank(&self, byte: u8, position: u64) -> Result<u64, Error> {
        let mut before = 0u64;
        for segment in &self.store.segments {
            let engine = self.store.engine(segment).ok_or(Error::NotRanked(byte))?;
            let (column, offset) = (engine.column(byte)?, position - segment.span.start);
            if offset < engine.length(0) {
                let rank = engine.rank(column, offset).ok_or_else(Error::stray_phrase)?;
                return Ok(before.wrapping_add(rank));
            }
            before = before.wrapping_add(column.total);
        }
        if position > self.length {
            self.check_range(position, 1)?;
        }
        Ok(before)
    }

    /// The position of an occurrence of `byte`, where the first is number 0.
    ///
    /// The byte must have been among [`BuildOptions::rank`](crate::BuildOptions::rank).
    #[inline]
    pub fn select(&self, byte: u8, occurrence: u64) -> Result<u64, Error> {
        if let Some(engine) = self.whole.get()
            && let Some(position) = engine.quick_select(byte, occurrence)
            && position < self.length
        {
            return Ok(position);
        }
        self.any_select(byte, occurrence)
    }

    fn any_select(&self, byte: u8, occurrence: u64) -> Result<u64, Error> {
        let mut total = 0;
        for segment in &self.store.segments {
            let engine = self.store.engine(segment).ok_or(Error::NotRanked(byte))?;
            let column = engine.column(byte)?;
            if occurrence - total < column.total {
                let offset = engine.select(column, occurrence - total);
                let offset = offset.filter(|&offset| offset < engine.length(0));
                return Ok(segment.span.start + offset.ok_or_else(Error::stray_phrase)?);
            }
            total += column.total;
        }
        Err(Error::NoSuchOccurrence { byte, occurrence, total })
    }

    /// The bytes that [`Index::rank`] and [`Index::select`] serve, in order.
    pub fn ranked_bytes(&self) -> Vec<u8> {
        let engine = self.store.segments.last().and_then(|last| self.store.engine(last));
        engine.map(|engine| engine.counts.bytes.clone()).unwrap_or_default()
    }
}
