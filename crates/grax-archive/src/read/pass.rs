//! The text in its own case, for a reader that mostly goes straight on.

use std::mem;
use std::ops::Range;

use layered_index::Blocks;

use crate::error::Error;
use crate::format::case::HeldCase;
use crate::read::archive::Archive;

/// Holds one block, while other threads decode those after it.
pub(crate) struct Pass<'a> {
    archive: &'a Archive,
    blocks: Option<Blocks>,
    span: Range<u64>,
    /// The block with the case of an earlier format, if the archive has that.
    cased: Option<Vec<u8>>,
    case: HeldCase,
}

impl<'a> Pass<'a> {
    pub(crate) fn new(archive: &'a Archive) -> Self {
        Self { archive, blocks: None, span: 0..0, cased: None, case: None }
    }

    /// Some bytes from `position` on, of which about `expected` will be asked for in a row.
    #[inline]
    pub(crate) fn at(&mut self, position: u64, expected: u64) -> Result<&[u8], Error> {
        if !self.span.contains(&position) {
            self.load(position, expected)?;
        }
        let block = self.cased.as_deref().or(self.blocks.as_ref().map(Blocks::block));
        Ok(&block.expect("a block is loaded")[(position - self.span.start) as usize..])
    }

    fn load(&mut self, position: u64, expected: u64) -> Result<(), Error> {
        let (index, end) = (self.archive.index(), mem::take(&mut self.span).end);
        let goes_on = self.blocks.is_some() && position == end;
        let mut blocks = self.blocks.take().filter(|_| goes_on);
        if blocks.as_mut().map_or(Ok(None), Blocks::next_block)?.is_none() {
            // A reader that has gone past what it expected is taken to want all the rest.
            let most = if goes_on { u64::MAX } else { expected };
            let count = index.len().saturating_sub(position).min(most).max(1);
            blocks.insert(index.blocks_with_case(position, count)?).next_block()?;
        }
        let block = self.blocks.insert(blocks.expect("it has given a block")).block();
        if let Some(case) = self.archive.case()? {
            let cased = self.cased.get_or_insert_default();
            block.clone_into(cased);
            case.restore_in_order(position, cased, &mut self.case)?;
        }
        self.span = position..position + block.len() as u64;
        Ok(())
    }
}
