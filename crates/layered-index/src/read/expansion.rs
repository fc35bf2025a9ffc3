//! When a volume or a segment turns from pages into the flat form, and the memory for that.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use succinct_child::kernel::Kernel;

use super::cache::Cache;
use super::on_own_threads;
use super::pages::Pages;
use crate::container::mapping::View;
use crate::error::Error;
use crate::flat::query::Engine;
use crate::flat::{self, Layout};

/// What expanding takes.
#[derive(Clone, Copy, Default)]
pub(super) struct Price {
    /// The bytes of the flat form, and about the most on the way there, with those.
    pub(super) resident: u64,
    pub(super) peak: u64,
    /// The time on the cold path after which it is due.
    patience: u64,
}

impl Price {
    pub(super) fn new(resident: u64, scratch: &[u64], times: &[u64]) -> Self {
        let sum = |first, parts: &[u64]| parts.iter().copied().fold(first, u64::saturating_add);
        Self { resident, peak: sum(resident, scratch), patience: sum(0, times) }
    }
}

/// The flat form of something, once it has one.
#[derive(Default)]
pub(super) struct Expansion {
    pub(super) engine: OnceLock<Engine>,
    pub(super) price: Price,
    /// The time that queries have spent on the cold path.
    cold_time: AtomicU64,
    /// Whether a query has set out to expand it. The others stay cold meanwhile, and never wait.
    is_claimed: AtomicBool,
}

impl Expansion {
    pub(super) fn new(price: Price, engine: Option<Engine>) -> Self {
        Self { engine: engine.map(OnceLock::from).unwrap_or_default(), price, ..Self::default() }
    }

    /// Whether it is cold, and queries that take this time there would pay for expanding it.
    pub(super) fn is_worth(&self, time: u64) -> bool {
        // Those queries would decode its pages too, which is about a quarter of the patience.
        self.engine.get().is_none() && time > self.price.patience / 4 * 3
    }

    /// The same on another kernel, without the past of its queries.
    pub(super) fn with(&self, kernel: Kernel) -> Self {
        Self::new(self.price, self.engine.get().map(|engine| engine.clone().with_kernel(kernel)))
    }
}

/// The memory that the cache and the flat forms share.
pub(super) struct Room {
    pub(super) cache: Cache,
    pub(super) kernel: Kernel,
    /// The most for flat forms.
    pub(super) most: u64,
    /// What those take that are expanded, or being so.
    taken: AtomicU64,
}

impl Room {
    /// Unless everything `fits` once it is expanded, a part of the limit stays with the cache.
    pub(super) fn new(limit: u64, fits: bool, kernel: Kernel) -> Self {
        let most = if fits { limit } else { limit / 2 };
        Self { cache: Cache::new(limit), kernel, most, taken: AtomicU64::new(0) }
    }

    /// Notes a cold query's time. Tells one caller to expand, once that has added up.
    pub(super) fn is_due(&self, expansion: &Expansion, time: u64) -> bool {
        let Expansion { price, cold_time, is_claimed, .. } = expansion;
        self.taken.load(Relaxed).saturating_add(price.peak) <= self.most
            && !is_claimed.load(Relaxed)
            && cold_time.fetch_add(time, Relaxed).saturating_add(time) > price.patience
            && !is_claimed.swap(true, Relaxed)
    }

    /// Expands what has these `books`, unless that has been done.
    pub(super) fn load<'a>(
        &self,
        expansion: &Expansion,
        books: impl Iterator<Item = &'a Pages>,
        layout: impl FnOnce() -> Result<Layout, Error> + Send,
    ) -> Result<(), Error> {
        let Price { resident, peak, .. } = expansion.price;
        if expansion.engine.get().is_some() {
            return Ok(());
        } else if peak >> 48 > 0 || !memory_guard::has_memory_for(peak) {
            return Err(Error::NoRoomToExpand(peak));
        }
        let sections = Vec::from_iter(books.map(|pages| pages.section.number));
        self.cache.make_room(&sections, self.taken.fetch_add(peak, Relaxed) + peak);
        // No lock is held meanwhile, since a thread of a pool may come back here with other work.
        let is_first = on_own_threads(|| {
            let sections = flat::for_memory(layout()?)?.into_iter();
            let views = Vec::from_iter(sections.map(|(kind, bytes)| (kind, View::owning(bytes))));
            Ok(expansion.engine.set(Engine::read(&views, self.kernel)?).is_ok())
        });
        let freed = if matches!(is_first, Ok(true)) { peak - resident } else { peak };
        self.cache.make_room(&sections, self.taken.fetch_sub(freed, Relaxed) - freed);
        is_first.map(drop)
    }
}
