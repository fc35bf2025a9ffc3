//! The prefix sums of `sec:rank_select`.

mod elements;
mod leafy;
mod monoid;
mod table;
mod weighted;

pub(crate) use leafy::LeafyParts;
pub use leafy::{LeafOracle, LeafyPrefixSums, ScannedLeaves};
pub use monoid::{Counting, Fingerprint, KarpRabin, Monoid};
pub use weighted::PrefixSums;
