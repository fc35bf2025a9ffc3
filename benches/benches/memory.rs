//! The peak memory of building the paper's structures, over the grammar's and the result's together.
//!
//! It counts the bytes that are asked of the allocator, so the figures do not depend on the machine.
//! Its bias: an array that grows counts once, though an allocator may have to copy it.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use access_engine::{Error, Footprint, PackedAccess, Rank, Select, Space, WeightedAccess};
use grammar_core::Grammar;
use grammar_core::testing::families;

/// What `docs/paper.md` states.
const MOST: f64 = 6.0;

static HELD: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

struct Counted;

#[global_allocator]
static ALLOCATOR: Counted = Counted;

fn count(old: usize, new: usize) {
    HELD.fetch_sub(old, Relaxed);
    PEAK.fetch_max(HELD.fetch_add(new, Relaxed) + new, Relaxed);
}

// SAFETY: every call goes to the system's allocator as it is.
unsafe impl GlobalAlloc for Counted {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(0, layout.size());
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(layout.size(), 0);
        // SAFETY: the block came from `System`, with this layout.
        unsafe { System.dealloc(block, layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(layout.size(), size);
        // SAFETY: the block came from `System`, with this layout, and the caller checked the size.
        unsafe { System.realloc(block, layout, size) }
    }
}

/// The peak of `build`, with the grammar, over the bytes of the grammar and the result.
fn ratio<T: Footprint>(grammar: &Grammar, build: impl FnOnce() -> Result<T, Error>) -> f64 {
    let before = HELD.load(Relaxed);
    PEAK.store(before, Relaxed);
    let built = build().expect("a build");
    let (peak, own) = (PEAK.load(Relaxed) - before, grammar.size_in_bytes());
    (peak + own) as f64 / (built.size_in_bytes() + own) as f64
}

/// Prints the greatest ratio of each structure over four spaces, and returns the greatest of those.
fn print_row(name: &str, grammar: &Grammar) -> f64 {
    let Err(Error::BudgetTooSmall { least, .. }) = WeightedAccess::new(grammar, Space::Budget(0))
    else {
        panic!("no words hold {name}");
    };
    let letter = grammar.descend(grammar.start(), grammar.text_length() / 3).expect("a letter");
    let spaces =
        [Space::default(), Space::Tau(1.1), Space::Budget(least), Space::Budget(4 * least)];
    let worst = |ratio: &dyn Fn(Space) -> f64| spaces.into_iter().map(ratio).fold(0.0, f64::max);
    let ratios = [
        worst(&|space| ratio(grammar, || PackedAccess::new(grammar, space))),
        worst(&|space| ratio(grammar, || WeightedAccess::new(grammar, space))),
        worst(&|space| ratio(grammar, || Rank::new(grammar, letter, space))),
        worst(&|space| ratio(grammar, || Select::new(grammar, letter, space))),
    ];
    println!("| {name} | {} |", ratios.map(|ratio| format!("{ratio:.1}")).join(" | "));
    ratios.into_iter().fold(0.0, f64::max)
}

fn main() {
    let generated = [
        ("wide layers", families::layered(16, 200, 8, 4, 1)),
        ("narrow layers", families::layered(30, 100, 3, 2, 1)),
        ("short runs", families::layered_runs(12, 1000, 2, 12, 1)),
        ("long runs", families::layered_runs(2, 1000, 5, 1_000_000, 1)),
        ("one rule of runs", families::letter_runs(20_000, 1 << 30, 1)),
        ("bushy trie", families::trie(10_000, 10_000, 30, 1)),
        ("deep trie", families::trie(10_000, 2, 30, 1)),
        ("trie of short words", families::trie(3000, 2, 4, 1)),
    ];
    println!("| | `PackedAccess` | `WeightedAccess` | `Rank` | `Select` |\n|---|--:|--:|--:|--:|");
    let real = benches::corpora().map(|corpus| print_row(&corpus.name, &corpus.grammar));
    let ratios = generated.iter().map(|(name, grammar)| print_row(name, grammar)).chain(real);
    let worst = ratios.fold(0.0, f64::max);
    assert!(worst <= MOST, "a build peaked at {worst:.1} times its grammar and result");
}
