//! The data structures of Duyster and Kociumaka, *Random Access in Grammar-Compressed Strings*, with
//! their worst-case bounds, over any alphabet of `u32` terminals.
//!
//! ```
//! use access_engine::{Builder, Counts, PackedAccess, RankSelect, Run, Space};
//!
//! // "aab" 2^58 times.
//! let mut builder = Builder::new();
//! let [a, b] = [builder.terminal(97)?, builder.terminal(98)?];
//! let aab = builder.rule([a, a, b])?;
//! let start = builder.rule([Run::new(aab, 1 << 58)])?;
//! let grammar = builder.finish(start)?;
//!
//! let text = PackedAccess::new(&grammar, Space::Tau(8.0))?;
//! assert_eq!(text.extract_bytes(3 << 50, 4)?, b"aaba");
//! let mut counts = Counts::default();
//! assert_eq!(text.get_probed(5, &mut counts), Some(98));
//! assert_eq!(counts.steps, u64::from(text.height()) + 1);
//!
//! let letters = RankSelect::new(&grammar, Space::default())?;
//! assert_eq!(letters.rank(98, 3_000_000)?, Some(1_000_000));
//! assert_eq!(letters.select(98, 1_000_000)?, Some(3_000_002));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | type | answers | result in the paper |
//! |---|---|---|
//! | [`WeightedAccess`] | access by weight, character pointers | `lem:ra_simple`, `cor:char_ptrs` |
//! | [`PackedAccess`] | access, fast pointers, extraction | `lem:ra_unweighted`, `cor:traverse`, `cor:substring` |
//! | [`CellLayout`] | the same access in the cell-probe model | the model of `thm:lower` |
//! | [`RandomAccess`] | access by weight, as fast as the better of the two | `thm:ra` |
//! | [`ParseTree`] | node and character pointers on a grammar as it is | `lemma:node_pointers_in_tc` |
//! | [`PrefixSums`], [`LeafyPrefixSums`] | prefix sums over a [`Monoid`] | `lemma:prefsum`, `lemma:prefsum-leafy` |
//! | [`Rank`], [`Select`], [`RankSelect`] | rank and select | `thm:rank`, `thm:select`, `thm:ranksel` |
//!
//! Below, g is the size of the grammar, n the length of its text, W its weight and σ the number of
//! its distinct terminals. A [`Space`] sets the trade-off τ. Each structure reports its size through
//! [`Footprint`], and each query has a `_probed` twin that tells a [`Probe`] of its work.
//!
//! # Limits
//!
//! The structures live in memory and have no file format. They take O(gτ log n) bits, and on real
//! data several times the space of the `layered-index` crate. One that the process has no memory
//! for is an error, judged as in [`memory_guard::has_memory_for`]. A build holds up to about six
//! times the bytes of the grammar and the result together.
//!
//! [`WeightedAccess`], [`RandomAccess`], [`ParseTree`] and [`PrefixSums`] count positions by weight.
//! The others ignore weights.
#![forbid(unsafe_code)]

mod access;
#[cfg(feature = "compress")]
mod block;
mod error;
mod fit;
mod footprint;
mod gaps;
mod leaves;
mod level_ancestors;
mod limit;
mod memory;
mod packed;
mod packed_string;
mod parse_tree;
mod pointer;
mod pool;
mod rank;
mod rank_select;
mod select;
mod space;
mod sums;
mod top;

pub use access::{RandomAccess, WeightedAccess};
pub use error::Error;
pub use footprint::{Component, Footprint};
pub use gaps::GapGrammar;
pub use grammar_core::{self, Builder, Grammar, Run, Symbol};
pub use level_ancestors::LevelAncestors;
pub use nice_leafy::Leaves;
pub use packed::{CellLayout, PackedAccess};
pub use packed_string::PackedString;
pub use parse_tree::{ParseTree, Side};
pub use pointer::{CharPointer, Chars, FastPointer, NodePointer, PackedChars};
pub use rank::Rank;
pub use rank_select::RankSelect;
pub use select::Select;
pub use space::Space;
pub use succinct_child::{Counts, Node, Probe};
pub use sums::{
    Counting, Fingerprint, KarpRabin, LeafOracle, LeafyPrefixSums, Monoid, PrefixSums,
    ScannedLeaves,
};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
