//! Contracting grammars: no variable has a child variable of more than half its weight, so every
//! variable has logarithmic height.
//!
//! [`contract`] makes any weighted run-length grammar contracting in linear time and size. The
//! result is Ganardi's (*Compression by Contracting Straight-Line Programs*, ESA 2021), extended to
//! weights and runs by Duyster and Kociumaka, whose LaTeX labels these pages cite.
//!
//! ```
//! use contracting::Builder;
//!
//! // A -> A' x, a thousand levels deep.
//! let mut builder = Builder::new();
//! let mut spine = builder.terminal(0)?;
//! for level in 1..=1000 {
//!     let letter = builder.terminal(level % 7)?;
//!     spine = builder.rule([spine, letter])?;
//! }
//! let comb = builder.finish(spine)?;
//! assert!(!contracting::is_contracting(&comb));
//!
//! let result = contracting::contract(&comb)?;
//! let image = result.map.image(spine).unwrap();
//! assert!(contracting::is_contracting(&result.grammar));
//! assert!(result.grammar.height(image) <= 10);
//! assert!(result.grammar.expand(image).eq(comb.expand(spine)));
//! # Ok::<(), contracting::Error>(())
//! ```
//!
//! The constructions that it rests on are public too: [`string_prefixes`] and [`tree_prefixes`].
#![forbid(unsafe_code)]

mod arena;
mod check;
mod contract;
mod export;
mod forest;
mod prefixes;
mod reduce;
mod string;
mod text;

pub use check::{NotContracting, check_contracting, is_contracting};
pub use contract::{MAX_RULE_LENGTH, contract};
pub use grammar_core::{
    self, Builder, Error, Grammar, Homomorphism, Rules, Run, Symbol, Transformed,
};
pub use prefixes::{Edge, PrefixError, Prefixes, string_prefixes, tree_prefixes};
pub use text::contract_text;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
