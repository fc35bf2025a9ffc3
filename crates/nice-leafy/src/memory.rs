//! Whether an output of known size can be held, decided before any of it is written.

use std::fs::read_to_string;
use std::path::Path;

use crate::Error;

/// Asking the system costs more than building anything below this size.
pub(crate) const SMALL: u64 = 4 << 20;

/// The most that a `Builder` takes for a grammar, counting the slack of arrays that grow by doubling.
pub(crate) fn grammar_bytes(symbols: u64, entries: u64, has_runs: bool) -> u64 {
    let entry_bytes = if has_runs { 12 } else { 4 };
    entries.saturating_mul(2 * entry_bytes).saturating_add(symbols * 2 * 32)
}

/// Whether this process can get `bytes` more: the test that the transforms apply to their outputs,
/// for what is built on top of those. Up to a few megabytes are taken for granted.
///
/// ```
/// assert!(nice_leafy::has_memory_for(1000) && !nice_leafy::has_memory_for(1 << 60));
/// ```
pub fn has_memory_for(bytes: u64) -> bool {
    bytes <= SMALL || (bytes <= available() && can_reserve(bytes))
}

/// Fails unless this process can get `bytes` more.
pub(crate) fn ensure(bytes: u64) -> Result<(), Error> {
    if has_memory_for(bytes) { Ok(()) } else { Err(Error::TooLarge { bytes }) }
}

/// The least of the limits that Linux reports, or else all that a process can address.
///
/// A refused allocation would not do: the kernel grants more than it has, and kills on first use.
pub(crate) fn available() -> u64 {
    let limits = [free_memory(), free_address_space(), control_group_limit()];
    limits.into_iter().flatten().fold(1 << 47, u64::min)
}

/// The portable test, which takes address space for a moment and touches no page.
fn can_reserve(bytes: u64) -> bool {
    let mut probe = Vec::<u8>::new();
    let granted = usize::try_from(bytes).is_ok_and(|bytes| probe.try_reserve_exact(bytes).is_ok());
    // An allocation that nothing uses may be optimised into a success.
    std::hint::black_box(&mut probe);
    granted
}

fn free_memory() -> Option<u64> {
    let report = read_to_string("/proc/meminfo").ok()?;
    Some((field(&report, "MemAvailable:")? + field(&report, "SwapFree:").unwrap_or(0)) * 1024)
}

fn free_address_space() -> Option<u64> {
    let limit = field(&read_to_string("/proc/self/limits").ok()?, "Max address space")?;
    let used = field(&read_to_string("/proc/self/status").ok()?, "VmSize:")?;
    Some(limit.saturating_sub(used * 1024))
}

/// The tightest limit of this process's control group and those above it.
fn control_group_limit() -> Option<u64> {
    let groups = read_to_string("/proc/self/cgroup").ok()?;
    let own = groups.lines().find_map(|line| line.strip_prefix("0::/")).unwrap_or("");
    let root = Path::new("/sys/fs/cgroup");
    let version_2 = Path::new(own).ancestors().map(|group| root.join(group).join("memory.max"));
    let files = version_2.chain([root.join("memory/memory.limit_in_bytes")]);
    let limit = files.filter_map(|file| field(&read_to_string(file).ok()?, "")).min()?;
    let used = field(&read_to_string("/proc/self/status").ok()?, "RssAnon:")?;
    Some(limit.saturating_sub(used * 1024))
}

/// The number after `name` at the start of a line. A word such as `unlimited` gives `None`.
fn field(report: &str, name: &str) -> Option<u64> {
    report.lines().find_map(|line| line.strip_prefix(name))?.split_whitespace().next()?.parse().ok()
}
