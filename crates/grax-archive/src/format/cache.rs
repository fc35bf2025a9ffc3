//! Decoded blocks, which share the cache of the index and its memory limit with the pages.

use std::any::Any;
use std::sync::Arc;

use layered_index::Index;

use crate::Error;

/// The blocks of one section.
#[derive(Clone, Copy)]
pub(crate) struct Cache<'a> {
    index: &'a Index,
    kind: u32,
}

impl<'a> Cache<'a> {
    pub(crate) fn new(index: &'a Index, kind: u32) -> Self {
        Self { index, kind }
    }

    /// A block, which `decode` makes unless it is there. `memory` tells its size.
    pub(super) fn get<T: Any + Send + Sync>(
        self,
        block: usize,
        decode: impl FnOnce() -> Result<T, Error>,
        memory: impl FnOnce(&T) -> usize,
    ) -> Result<Arc<T>, Error> {
        self.index.cached(self.kind, block, || decode().map(|value| (memory(&value), value)))
    }
}
