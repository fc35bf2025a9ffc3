//! Refusing what memory cannot hold, before it is asked for.
//!
//! The transforms check only their own output, and an index is built beside it.

use crate::Error;

/// Fails unless this process can get `count` more items of `each` bytes.
pub(crate) fn ensure(count: u64, each: usize) -> Result<(), Error> {
    let bytes = count.saturating_mul(each as u64);
    if memory_guard::has_memory_for(bytes) { Ok(()) } else { Err(Error::NoRoom { bytes }) }
}

/// `count` zeros, or `None` if they cannot be held.
pub(crate) fn zeros<T: Clone + Default>(count: u64) -> Option<Vec<T>> {
    ensure(count, size_of::<T>()).ok()?;
    let (mut zeros, count) = (Vec::new(), usize::try_from(count).ok()?);
    zeros.try_reserve_exact(count).ok()?;
    zeros.resize(count, T::default());
    Some(zeros)
}
