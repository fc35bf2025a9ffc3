//! Reading without the GIL, in a way that survives `fork`.
//!
//! A child has only the thread that forked. A lock that another thread held then, in the page cache
//! or to expand the index, would stay locked for ever. So a fork waits for the reads that run without
//! the GIL, and until it is done, new reads keep the GIL. A build shares only the lock on
//! temporary files with other builds, and the fork holds that.

use std::any::Any;
use std::cell::Cell;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::thread;
use std::time::Duration;

use pyo3::prelude::*;

/// A shorter read ends sooner than another thread would give the GIL back.
const LONG_READ: usize = 32 << 10;

const PAUSE: Duration = Duration::from_micros(200);

static READS: AtomicUsize = AtomicUsize::new(0);
static FORKS: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static PAUSED_WRITES: Cell<Option<Box<dyn Any>>> = const { Cell::new(None) };
}

struct Reading;

impl Drop for Reading {
    fn drop(&mut self) {
        READS.fetch_sub(1, SeqCst);
    }
}

/// Runs `work` while other Python threads run.
fn released<T: Send>(py: Python, work: impl FnOnce() -> T + Send) -> T {
    if FORKS.load(SeqCst) > 0 {
        return work();
    }
    READS.fetch_add(1, SeqCst);
    py.detach(|| {
        let _reading = Reading;
        work()
    })
}

/// As [`released`], but waits for a fork to end in place of keeping the GIL.
pub(crate) fn released_always<T: Send>(py: Python, work: impl FnOnce() -> T + Send) -> T {
    while FORKS.load(SeqCst) > 0 {
        py.detach(|| thread::sleep(PAUSE));
    }
    released(py, work)
}

/// As [`released`], if `work` takes as long as reading this many `bytes` in a row makes worthwhile.
pub(crate) fn released_for<T: Send>(
    py: Python,
    bytes: usize,
    work: impl FnOnce() -> T + Send,
) -> T {
    if bytes < LONG_READ { work() } else { released(py, work) }
}

/// Wait until no other thread is reading, or putting a file in place.
#[pyfunction]
pub(crate) fn before_fork(py: Python) {
    FORKS.fetch_add(1, SeqCst);
    // Another thread's fork may hold this lock, and need the GIL to go on.
    py.detach(|| PAUSED_WRITES.set(Some(Box::new(grax::build::pause()))));
    while READS.load(SeqCst) > 0 {
        // A read from a file object needs the GIL to end.
        py.detach(|| thread::sleep(PAUSE));
    }
}

/// Let builds go on, and reads release the GIL again.
#[pyfunction]
pub(crate) fn after_fork(in_child: bool) {
    PAUSED_WRITES.take();
    // Other threads' forks do not go on in the child.
    FORKS.update(SeqCst, SeqCst, |forks| if in_child { 0 } else { forks.saturating_sub(1) });
}
