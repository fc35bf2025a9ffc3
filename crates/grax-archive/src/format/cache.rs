//! Decoded blocks, shared by all threads, so that only the first query of a block pays for it.

use std::borrow::Cow;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::Error;

/// Blocks past this many bytes are decoded for each query. Nothing is evicted, so no reader locks.
const BUDGET: usize = 128 << 20;

pub(crate) struct Cache<T> {
    /// Made by the first query, so that opening takes constant time.
    slots: OnceLock<Box<[OnceLock<Box<T>>]>>,
    room: AtomicUsize,
}

impl<T> Default for Cache<T> {
    fn default() -> Self {
        Self { slots: OnceLock::new(), room: AtomicUsize::new(BUDGET) }
    }
}

impl<T: Clone> Cache<T> {
    /// One of `count` blocks. `decode` makes it, and tells its size in memory.
    pub(super) fn get(
        &self,
        block: usize,
        count: usize,
        decode: impl FnOnce() -> Result<(T, usize), Error>,
    ) -> Result<Cow<'_, T>, Error> {
        let slot = self.slots.get_or_init(|| vec![OnceLock::new(); count].into()).get(block);
        if let Some(value) = slot.and_then(OnceLock::get) {
            return Ok(Cow::Borrowed(value));
        }
        let (value, size) = decode()?;
        let take = |room: usize| room.checked_sub(size);
        let fits = self.room.fetch_update(Ordering::Relaxed, Ordering::Relaxed, take).is_ok();
        Ok(match slot {
            Some(slot) if fits => Cow::Borrowed(slot.get_or_init(|| Box::new(value))),
            _ => Cow::Owned(value),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_are_kept_until_the_budget_is_spent() {
        let cache = Cache::default();
        let get = |block, fresh| *cache.get(block, 3, || Ok((fresh, BUDGET / 2))).unwrap();
        assert_eq!([get(0, 'a'), get(1, 'b'), get(2, 'c')], ['a', 'b', 'c']);
        assert_eq!([get(0, 'x'), get(1, 'y'), get(2, 'z')], ['a', 'b', 'z']);
    }
}
