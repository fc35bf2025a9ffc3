//! Work that goes on after the call that began it has returned.

use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver};
use std::thread;

use rayon::{ThreadPool, ThreadPoolBuilder};

/// As many threads as the caller's rayon pool has, made when they are first needed.
///
/// That pool itself would not do: a thread that is in the middle of a task could take up other
/// work of the caller's, which then waits for that very task.
#[derive(Default)]
pub(super) struct Workers(Option<ThreadPool>);

/// Dropping it waits too, so that nothing is written after a writer is gone.
pub(super) struct Task<T>(Mutex<Receiver<thread::Result<T>>>);

impl Workers {
    /// Starts `work`, or does it now if there is only one thread. It must not wait for a task.
    pub(super) fn start<T: Send + 'static>(
        &mut self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> io::Result<Task<T>> {
        let (sender, receiver) = mpsc::channel();
        let work = move || drop(sender.send(panic::catch_unwind(AssertUnwindSafe(work))));
        match (&self.0, rayon::current_num_threads()) {
            (Some(pool), _) => pool.spawn(work),
            (None, 1) => work(),
            (None, threads) => {
                let pool = ThreadPoolBuilder::new().num_threads(threads).build();
                self.0.insert(pool.map_err(io::Error::other)?).spawn(work);
            }
        }
        Ok(Task(receiver.into()))
    }
}

impl<T> Task<T> {
    pub(super) fn wait(mut self) -> T {
        let result = self.receive().expect("a pool runs all its work");
        result.unwrap_or_else(|cause| panic::resume_unwind(cause))
    }

    fn receive(&mut self) -> Option<thread::Result<T>> {
        self.0.get_mut().ok()?.recv().ok()
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.receive();
    }
}
