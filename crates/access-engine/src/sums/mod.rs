//! The prefix sums of `sec:rank_select`.

mod elements;
mod leafy;
mod monoid;
mod weighted;

pub use leafy::{LeafOracle, LeafyPrefixSums, ScannedLeaves};
pub use monoid::{Counting, Fingerprint, KarpRabin, Monoid};
pub use weighted::PrefixSums;
