//! Grammars of small height: *nice* ones, whose variables are τ times heavier than their child
//! variables, and *leafy* ones, whose characters all lie in packed leaves of b to 2b − 1.
//!
//! Both are from Duyster and Kociumaka, *Random Access in Grammar-Compressed Strings*, whose LaTeX
//! labels these pages cite. Each transform takes any weighted run-length grammar.
//!
//! ```
//! use nice_leafy::grammar_core::classic;
//! use nice_leafy::{D, Keep, Tau, check_leafy, check_nice, make_leafy_nice, make_nice};
//!
//! let word = classic::fibonacci(17);
//! let tau = Tau::new(8.0)?.with_root(100.0)?;
//!
//! let nice = make_nice(&word, tau, Keep::All)?.grammar;
//! assert!(check_nice(&nice, tau, D).is_ok());
//! assert!(nice.height(nice.start()) <= 3);
//!
//! let leafy = make_leafy_nice(&word, 16, tau, Keep::Reachable)?;
//! let first_leaf = leafy.top.descend(leafy.top.start(), 0).unwrap();
//! assert_eq!(Some(leafy.leaves.get(first_leaf, 5)), word.descend(word.start(), 5));
//!
//! let whole = leafy.to_grammar()?.grammar;
//! assert!(check_leafy(&whole, 16).is_ok());
//! assert_eq!(whole.expand_bytes(), word.expand_bytes());
//! # Ok::<(), nice_leafy::Error>(())
//! ```
//!
//! The size of an output is counted before it is built, and one that the process has no memory for
//! is an error, as judged by [`has_memory_for`].
//!
//! [`cut`] finds the pieces of a byte grammar's text for every length threshold at once.
#![forbid(unsafe_code)]

pub mod cut;
mod error;
mod leafy;
mod memory;
mod nice;
mod tau;

pub use error::Error;
pub use grammar_core::{self, Builder, Grammar, Homomorphism, Run, Symbol, Transformed};
pub use leafy::check::{NotLeafy, check_leafy, check_leafy_nice, largest_top_tau, leaf_lengths};
pub use leafy::leaves::Leaves;
pub use leafy::{Leafy, make_leafy, make_leafy_nice};
pub use memory::has_memory_for;
pub use nice::check::{NotNice, check_nice, largest_tau};
pub use nice::{Contracted, Opened, make_nice, nice_rule};
pub use tau::Tau;

/// The constant d of `def:nice` for which this crate's grammars are nice.
pub const D: usize = contracting::MAX_RULE_LENGTH;

/// Which symbols a transform builds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Keep {
    /// All, as in the paper.
    All,
    /// Only those that the new start symbol reaches. The others get no image, and their long rules
    /// and leaves are never stored.
    Reachable,
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
