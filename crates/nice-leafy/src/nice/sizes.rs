//! Which variables a nice grammar keeps and how long their rules are, found before it is built.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use grammar_core::{Grammar, Symbol};
use rayon::prelude::*;

use super::opening::{Opener, Opening};
use crate::{Error, Keep, memory};

/// Each kept variable with the length of its nice rule, children first. It gives up on
/// rules that pass the system's limits on memory.
pub(super) fn count(
    source: &Grammar,
    opener: &Opener,
    limit: impl Fn(Symbol) -> u64 + Sync,
    keep: Keep,
) -> Result<Vec<(Symbol, u64)>, Error> {
    let bytes = |symbols, entries| memory::grammar_bytes(symbols, entries, opener.merge);
    let available = std::sync::LazyLock::new(memory_guard::available);
    let total = AtomicU64::new(0);

    let mut wave: Vec<Symbol> = match keep {
        Keep::All => source.variables().collect(),
        Keep::Reachable => source.variables().filter(|&v| v == source.start()).collect(),
    };
    let seen: Vec<AtomicBool> =
        source.symbols().map(|_| AtomicBool::new(keep == Keep::All)).collect();
    let mut kept = Vec::new();
    // Each wave holds the variables that the one before was the first to use.
    while !wave.is_empty() {
        let tasks = wave.par_chunks(64).map_init(
            || Opening::new(opener),
            |opening, variables| {
                let (mut counted, mut next) = (Vec::with_capacity(variables.len()), Vec::new());
                for &variable in variables {
                    let entries = opening.count(variable, limit(variable), |child| {
                        let seen = &seen[child.index()];
                        if !seen.load(Relaxed) && !seen.swap(true, Relaxed) {
                            next.push(child);
                        }
                    });
                    // Giving up at once keeps a hopeless request from taking quadratic time.
                    let before = total.fetch_add(entries, Relaxed);
                    let needed = bytes(0, before.saturating_add(entries));
                    if needed > memory_guard::SMALL && needed > *available {
                        return Err(Error::TooLarge { bytes: needed });
                    }
                    counted.push((variable, entries));
                }
                Ok((counted, next))
            },
        );
        let (counted, next): (Vec<_>, Vec<_>) = tasks.collect::<Result<_, Error>>()?;
        kept.extend(counted.into_iter().flatten());
        wave = next.concat();
    }
    kept.par_sort_unstable();
    Ok(kept)
}
