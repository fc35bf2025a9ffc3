//! Whether this process can get some more memory, decided before any of it is allocated.
//!
//! On Linux that goes by free memory, the address-space limit and the control group's limit;
//! elsewhere, by whether the allocator would grant it.
#![forbid(unsafe_code)]

use std::fs::read_to_string;
use std::path::Path;

/// This many bytes are taken for granted: asking the system costs more than filling them.
pub const SMALL: u64 = 4 << 20;

/// Whether this process can get `bytes` more. Up to a few megabytes are taken for granted.
///
/// ```
/// use memory_guard::has_memory_for;
///
/// assert!(has_memory_for(1000) && !has_memory_for(1 << 60));
/// ```
pub fn has_memory_for(bytes: u64) -> bool {
    bytes <= SMALL || (bytes <= available() && can_reserve(bytes))
}

/// The least of the limits that Linux reports, or else all that a process can address.
///
/// A refused allocation would not do: the kernel grants more than it has, and kills on first use.
pub fn available() -> u64 {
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
