//! Sharing reads out among the cores.

use std::thread;

/// Less than this many bytes are not worth a thread. Each read counts as so many more.
const LEAST_SHARE: u64 = 256 << 10;
pub(crate) const READ_BYTES: u64 = 128;

/// The threads for reading this many bytes.
pub(crate) fn count(bytes: u64) -> usize {
    match bytes / LEAST_SHARE {
        0 | 1 => 1,
        shares => thread::available_parallelism().map_or(1, usize::from).min(shares as usize),
    }
}

/// Does each job on a thread of its own, and tells which have succeeded.
///
/// They end with the call. A pool would not do, since a child of the process would lack its threads.
pub(crate) fn run(mut jobs: impl Iterator<Item = impl FnOnce() -> bool + Send>) -> Vec<bool> {
    thread::scope(|scope| {
        let own = jobs.next();
        let others =
            Vec::from_iter(jobs.map(|job| thread::Builder::new().spawn_scoped(scope, job)));
        let others =
            others.into_iter().map(|thread| thread.is_ok_and(|t| t.join().unwrap_or(false)));
        Vec::from_iter(own.map(|job| job()).into_iter().chain(others))
    })
}
