//! Whether an output of known size can be held, decided before any of it is written.

use crate::Error;

/// The most that a `Builder` takes for a grammar, counting the slack of arrays that grow by doubling.
pub(crate) fn grammar_bytes(symbols: u64, entries: u64, has_runs: bool) -> u64 {
    let entry_bytes = if has_runs { 12 } else { 4 };
    entries.saturating_mul(2 * entry_bytes).saturating_add(symbols * 2 * 32)
}

/// Fails unless this process can get `bytes` more.
pub(crate) fn ensure(bytes: u64) -> Result<(), Error> {
    if memory_guard::has_memory_for(bytes) { Ok(()) } else { Err(Error::TooLarge { bytes }) }
}

/// As [`ensure`], for a loose bound on what will be taken. Trying the allocator with that would be
/// the peak of a small build, so only the system's limits are asked until it is large.
pub(crate) fn ensure_loosely(bytes: u64) -> Result<(), Error> {
    const LARGE: u64 = 1 << 30;
    let is_met =
        bytes <= memory_guard::SMALL || bytes <= LARGE && bytes <= memory_guard::available();
    if is_met { Ok(()) } else { ensure(bytes) }
}

/// Whether this process can get `bytes` more, by [`memory_guard::has_memory_for`].
///
/// ```
/// assert!(nice_leafy::has_memory_for(1000) && !nice_leafy::has_memory_for(1 << 60));
/// ```
// A re-export would serve callers, but `cargo semver-checks` cannot follow one to another crate.
pub fn has_memory_for(bytes: u64) -> bool {
    memory_guard::has_memory_for(bytes)
}
