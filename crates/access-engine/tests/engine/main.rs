//! Every query against the plain text, and every bound by counting.

mod access;
mod bounds;
mod cells;
mod forests;
mod inputs;
mod oracle;
mod pointers;
mod space;
mod sums;

use access_engine::Space;
use proptest::prelude::*;

/// Tau from just above 1 to far beyond the length of any text that is short enough to expand.
fn any_space() -> impl Strategy<Value = Space> {
    let tau = prop_oneof![4 => small_tau(), 1 => 1.0f64..1e4, 1 => Just(1e300)];
    prop_oneof![3 => tau.prop_map(Space::Tau), 1 => long_leaves()]
}

fn long_leaves() -> impl Strategy<Value = Space> {
    let any = (small_tau(), 0..6u32).prop_map(|(tau, words)| Space::LongLeaves { tau, words });
    prop_oneof![3 => any, 1 => Just(Space::default())]
}

/// A space that suits texts of any length.
fn small_space() -> impl Strategy<Value = Space> {
    prop_oneof![3 => small_tau().prop_map(Space::Tau), 1 => long_leaves()]
}

fn small_tau() -> impl Strategy<Value = f64> {
    prop_oneof![Just(1f64.next_up()), 1.01f64..3.0, 2.0f64..40.0]
}

/// Both ends of `0..end`, and `count` places between them of every magnitude.
fn places(end: u64, count: usize) -> Vec<u64> {
    let Some(last) = end.checked_sub(1) else { return Vec::new() };
    let mut rng = fastrand::Rng::with_seed(end);
    let drawn = (0..count).map(|i| rng.u64(..end) >> if i % 4 == 0 { rng.u32(..64) } else { 0 });
    drawn.chain([0, last]).collect()
}
