//! The reader: queries on pages, their cache, and expanding into the flat form.
//!
//! The *pool* is a row of *volumes*, each with layers of its own. The text is a row of *segments*.
//! Each is the text of one volume, or is spelled from the whole pool by edits.

mod added;
pub(crate) mod blocks;
pub(crate) mod cache;
mod case;
pub(crate) mod cold;
pub(crate) mod components;
pub(crate) mod cover;
mod edited;
mod expansion;
mod flatten;
pub(crate) mod index;
mod open;
pub(crate) mod paged;
pub(crate) mod pages;
pub(crate) mod piece;
mod placed;
mod ranks;
mod spell;
pub(crate) mod store;
pub(crate) mod structure;
pub(crate) mod volume;
mod wants;

use std::io;

use crate::error::Error;

/// Rough times in nanoseconds, by which a busy index is told from an idle one.
mod time {
    pub(super) const LOOK_UP: u64 = 400;
    pub(super) const CHECK_PAGE: u64 = 500;
    pub(super) const STEP: u64 = 20;
    /// What a piece adds to each step if the pieces come in no order.
    pub(super) const SORT: u64 = 80;
    /// What a query of a large batch takes, beside decoding.
    pub(super) const BATCHED_QUERY: u64 = 400;
    pub(super) const DECODE_PHRASE: u64 = 60;
    pub(super) const LAY_OUT_PHRASE: u64 = 40;
    /// Letters that are decoded, or copied and packed, in a nanosecond.
    pub(super) const LETTERS: u64 = 2;
}

/// Runs parallel work on threads that end with it. The global pool would not do: a child of a
/// process that has used it has none of its threads, and would wait for ever.
fn on_own_threads<T: Send>(work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    if rayon::current_thread_index().is_some() {
        return work();
    }
    let mut threads = Vec::new();
    let pool = rayon::ThreadPoolBuilder::new().spawn_handler(|thread| {
        std::thread::Builder::new().spawn(|| thread.run()).map(|handle| threads.push(handle))
    });
    let result = pool.build().map_err(io::Error::other)?.install(work);
    // Dropping a pool only tells its threads to end, and Python warns of a fork while they last.
    threads.into_iter().for_each(|thread| drop(thread.join()));
    result
}
