//! Running a build on its own threads, while the caller's thread hears of it and may cancel it.

use std::collections::HashSet;
use std::io::{self, Read};
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{panic, thread};

use crate::error::Error;
use crate::warning::{Loss, Warning};

const TICK: Duration = Duration::from_millis(50);

/// How far a build has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What it is doing.
    pub stage: Stage,
    /// The bytes of input that it has read, before they were decompressed.
    pub read: u64,
    /// The bytes that there are to read, if that is known.
    pub total: Option<u64>,
}

/// The parts of a build, in order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Walking the folders.
    #[default]
    Listing,
    /// Reading back the archive that is changed.
    Reopening,
    /// Reading and compressing the inputs.
    Reading,
    /// Making the index.
    Indexing,
    /// About to write the output. This is the last chance to cancel.
    Writing,
}

/// The working side's link to the caller.
#[derive(Clone)]
pub(crate) struct Job {
    shared: Arc<Shared>,
    /// `None` says that the work has ended.
    warnings: Sender<Option<Warning>>,
}

#[derive(Default)]
struct Shared {
    turn: Mutex<()>,
    progress: Mutex<Progress>,
    is_cancelled: AtomicBool,
    /// The memory that the system had at the start, if that is less than the limit. Otherwise 0.
    scarce_memory: AtomicU64,
    /// The inputs that were named as changing, each with whether anything of it was lost.
    named: Mutex<HashSet<(PathBuf, bool)>>,
}

impl Job {
    pub(crate) fn warn(&self, warning: Warning) {
        // Nobody listens once the build is cancelled.
        let _ = self.warnings.send(Some(warning));
    }

    fn named(&self) -> MutexGuard<'_, HashSet<(PathBuf, bool)>> {
        self.shared.named.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// For an input that may be opened several times.
    pub(crate) fn warn_once(&self, path: &Path, warning: Warning) {
        if self.named().insert((path.into(), false)) {
            self.warn(warning);
        }
    }

    /// Names an input that is not stored as it was listed.
    pub(crate) fn lose(&self, path: &Path, loss: Loss) {
        if self.named().insert((path.into(), true)) {
            self.warn(Warning::Lost { path: path.into(), loss });
        }
    }

    pub(crate) fn has_lost(&self, path: &Path) -> bool {
        self.named().contains(&(path.into(), true))
    }

    pub(crate) fn lost(&self) -> u64 {
        self.named().iter().filter(|(_, is_lost)| *is_lost).count() as u64
    }

    /// Excludes this build's other threads. A global lock could be left held in a forked child.
    pub(crate) fn take_turn(&self) -> MutexGuard<'_, ()> {
        self.shared.turn.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn progress(&self) -> MutexGuard<'_, Progress> {
        self.shared.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let is_cancelled = self.shared.is_cancelled.load(Ordering::Relaxed);
        if is_cancelled { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// From now on, warns once the build seems set to take more than the system has.
    ///
    /// Linux and its containers grant such memory, and then kill without a word.
    pub(crate) fn watch_memory(&self, limit: u64) {
        let scarce = Some(memory_guard::available()).filter(|&available| available < limit);
        self.shared.scarce_memory.store(scarce.unwrap_or(0), Ordering::Relaxed);
    }

    fn check_memory(&self) {
        let had = self.shared.scarce_memory.load(Ordering::Relaxed);
        // Finishing a segment takes several times the memory of collecting it.
        if had > 0 && memory_guard::available() < had - had / 4 {
            self.shared.scarce_memory.store(0, Ordering::Relaxed);
            self.warn(Warning::ScarceMemory(had));
        }
    }

    /// A reader whose bytes count as progress, and that fails once the build is cancelled.
    pub(crate) fn watch<R: Read>(&self, reader: R) -> Watched<R> {
        Watched { reader, job: self.clone() }
    }
}

pub(crate) struct Watched<R> {
    reader: R,
    job: Job,
}

impl<R: Read> Read for Watched<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.job.check().map_err(io::Error::other)?;
        let count = self.reader.read(buffer)?;
        self.job.progress().read += count as u64;
        Ok(count)
    }
}

/// Runs `work` in a new rayon pool, and the callbacks on this thread.
///
/// Cancelling does not wait for the work, which may be stalled on a pipe. So `work` must not
/// put an output in place.
pub(crate) fn run<T: Send + 'static>(
    threads: Option<NonZeroUsize>,
    work: impl FnOnce(&Job) -> Result<T, Error> + Send + 'static,
    mut on_warning: impl FnMut(Warning),
    mut on_progress: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<T, Error> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, usize::from)).build();
    let pool = pool.map_err(|error| Error::Threads(error.to_string()))?;
    let (warnings, events) = mpsc::channel();
    let job = Job { shared: Arc::default(), warnings };
    let theirs = job.clone();
    let worker = thread::Builder::new().spawn(move || {
        let result =
            panic::catch_unwind(panic::AssertUnwindSafe(|| pool.install(|| work(&theirs))));
        let _ = theirs.warnings.send(None);
        result
    });
    let worker = worker.map_err(|error| Error::Threads(error.to_string()))?;

    let mut report = |progress| match on_progress(progress) {
        ControlFlow::Continue(()) => Ok(()),
        ControlFlow::Break(()) => {
            job.shared.is_cancelled.store(true, Ordering::Relaxed);
            Err(Error::Cancelled)
        }
    };
    let mut due = Instant::now();
    loop {
        if Instant::now() >= due {
            let progress = *job.progress();
            report(progress)?;
            job.check_memory();
            due = Instant::now() + TICK;
        }
        match events.recv_timeout(due.saturating_duration_since(Instant::now())) {
            Ok(Some(warning)) => on_warning(warning),
            Err(RecvTimeoutError::Timeout) => {}
            Ok(None) | Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    let result = worker.join().flatten().unwrap_or_else(|cause| panic::resume_unwind(cause))?;
    let progress = *job.progress();
    report(Progress { stage: Stage::Writing, ..progress })?;
    Ok(result)
}
