//! The text in its own case, for a reader that mostly goes straight on.

use layered_index::Blocks;

use crate::archive::Archive;
use crate::error::Error;
use crate::format::case::HeldCase;

/// Holds one block, while other threads decode those after it.
pub(crate) struct Pass<'a> {
    archive: &'a Archive,
    blocks: Option<Blocks>,
    block: Vec<u8>,
    start: u64,
    case: HeldCase,
}

impl<'a> Pass<'a> {
    pub(crate) fn new(archive: &'a Archive) -> Self {
        Self { archive, blocks: None, block: Vec::new(), start: 0, case: None }
    }

    /// Some bytes from `position` on, of which about `expected` will be asked for in a row.
    #[inline]
    pub(crate) fn at(&mut self, position: u64, expected: u64) -> Result<&[u8], Error> {
        if position.wrapping_sub(self.start) >= self.block.len() as u64 {
            self.load(position, expected)?;
        }
        Ok(&self.block[(position - self.start) as usize..])
    }

    fn load(&mut self, position: u64, expected: u64) -> Result<(), Error> {
        let (index, end) = (self.archive.index(), self.start + self.block.len() as u64);
        let goes_on = self.blocks.is_some() && position == end;
        self.block.clear();
        self.start = position;
        if let Some(blocks) = self.blocks.as_mut().filter(|_| goes_on) {
            self.block.extend_from_slice(blocks.next_block()?.unwrap_or_default());
        }
        if self.block.is_empty() {
            // A reader that has gone past what it expected is taken to want all the rest.
            let most = if goes_on { u64::MAX } else { expected };
            let count = index.len().saturating_sub(position).min(most).max(1);
            let blocks = self.blocks.insert(index.blocks(position, count)?);
            self.block.extend_from_slice(blocks.next_block()?.unwrap_or_default());
        }
        let range = position..position + self.block.len() as u64;
        index.restore_case(std::slice::from_ref(&range), &mut self.block)?;
        let Some(case) = self.archive.case()? else { return Ok(()) };
        case.restore_in_order(position, &mut self.block, &mut self.case)
    }
}
