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

fn control_group_limit() -> Option<u64> {
    let limit = tightest_limit(|path| read_to_string(path).ok())?;
    let used = field(&read_to_string("/proc/self/status").ok()?, "RssAnon:")?;
    Some(limit.saturating_sub(used * 1024))
}

/// The tightest limit of this process's control groups and those above them, in either version.
fn tightest_limit(read: impl Fn(&Path) -> Option<String>) -> Option<u64> {
    let groups = read(Path::new("/proc/self/cgroup"))?;
    let mut files = Vec::new();
    for line in groups.lines() {
        let [_, controllers, own] = Vec::from_iter(line.splitn(3, ':'))[..] else { continue };
        let file = match controllers {
            "" => "memory.max",
            _ if controllers.split(',').any(|name| name == "memory") => "memory.limit_in_bytes",
            _ => continue,
        };
        // A container has its own group mounted as the root, which is the last of these.
        let above = Path::new(own.trim_start_matches('/')).ancestors();
        let root = Path::new("/sys/fs/cgroup").join(controllers);
        files.extend(above.map(|group| root.join(group).join(file)));
    }
    files.iter().filter_map(|file| field(&read(file)?, "")).min()
}

/// The number after `name` at the start of a line. A word such as `unlimited` gives `None`.
fn field(report: &str, name: &str) -> Option<u64> {
    report.lines().find_map(|line| line.strip_prefix(name))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit(groups: &str, files: &[(&str, &str)]) -> Option<u64> {
        tightest_limit(|path| match path.strip_prefix("/sys/fs/cgroup") {
            Ok(path) => files.iter().find(|file| path == file.0).map(|file| file.1.into()),
            Err(_) => Some(groups.into()),
        })
    }

    #[test]
    fn a_job_under_version_1_has_the_limit_of_a_group_above_its_task() {
        let groups = "9:cpu,cpuacct:/other\n4:memory:/slurm/job_7/step_0\n1:name=systemd:/\n0::/\n";
        let files = [
            ("memory/memory.limit_in_bytes", "9223372036854771712\n"),
            ("memory/other/memory.limit_in_bytes", "1\n"),
            ("memory/slurm/job_7/memory.limit_in_bytes", "4096\n"),
            ("memory/slurm/job_7/step_0/memory.limit_in_bytes", "8192\n"),
        ];
        assert_eq!(limit(groups, &files), Some(4096));
        let shared = [("hugetlb,memory/a:b/memory.limit_in_bytes", "7\n")];
        assert_eq!(limit("3:hugetlb,memory:/a:b\n", &shared), Some(7));
    }

    #[test]
    fn a_container_has_the_limit_of_its_root() {
        assert_eq!(
            limit("4:memory:/docker/1f\n", &[("memory/memory.limit_in_bytes", "5")]),
            Some(5)
        );
        assert_eq!(limit("0::/\n", &[("memory.max", "6\n")]), Some(6));
    }

    #[test]
    fn version_2_may_have_no_limit() {
        assert_eq!(limit("0::/a/b\n", &[("a/b/memory.max", "max\n")]), None);
        assert_eq!(
            limit("0::/a/b\n", &[("a/b/memory.max", "max"), ("a/memory.max", "9")]),
            Some(9)
        );
    }
}
