//! Rank in small sets, and the constant-time `child` queries that Duyster and Kociumaka build on it
//! in *Random Access in Grammar-Compressed Strings*.
//!
//! ```
//! use succinct_child::{Builder, ChildIndex, FusionTree, Node, Run};
//!
//! let primes = FusionTree::new([2, 3, 5, 7, 11, 13]);
//! assert_eq!((primes.rank(7), primes.predecessor(10)), (3, Some(7)));
//!
//! // S -> a b^1000, where b weighs 10.
//! let mut builder = Builder::new();
//! let [a, b] = [builder.terminal(97)?, builder.weighted_terminal(98, 10)?];
//! let start = builder.rule([Run::from(a), Run::new(b, 1000)])?;
//! let index = ChildIndex::build(&builder.finish(start)?, 2.0, 2.0)?;
//! let child = index.child_at(index.root(), 75).unwrap();
//! assert_eq!(child.node, Node { symbol: b, offset: 71 });
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | item | result in the paper |
//! |---|---|
//! | [`FusionTree`] | the fusion trees that `clm:setrank` cites |
//! | [`BucketedRank`], with a [`search`] for its buckets | `clm:setrank` |
//! | [`ChildIndex`] | `lemma:nicechild` |
//! | [`RankBits`], [`SelectBits`] | `lemma:bitvector_rankselect` |
//! | [`EliasFano`] | `claim:EF` |
//!
//! [`kernel`] has the vector compares and the bit unpacking, chosen for the CPU at run time.
//! [`packed`] has the bit arrays that the structures are made of.

mod bit_vectors;
mod buckets;
mod child;
mod error;
mod fusion;
pub mod kernel;
pub mod packed;
mod probe;
pub mod search;
mod set;

pub use bit_vectors::{EliasFano, RankBits, SelectBits};
pub use buckets::BucketedRank;
pub use child::{Child, ChildIndex, Extra, Node, RuleSource};
pub use error::Error;
pub use fusion::FusionTree;
pub use grammar_core::{self, Builder, Grammar, Run, Symbol};
pub use probe::{Counts, Probe};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
