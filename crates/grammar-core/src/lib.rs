//! Weighted run-length straight-line grammars, as in the Preliminaries of Duyster and Kociumaka,
//! *Random Access in Grammar-Compressed Strings*.
//!
//! A [`Grammar`] is always valid: it is acyclic, every symbol is defined, weights are at least 1,
//! and every length and weight fits in a `u64`. Make one with a [`Builder`] when children come
//! first, or with a [`Draft`] when rules come in any order. Nothing here recurses on the height.
//! [`classic`] has some ready ones.
//!
//! ```
//! use grammar_core::{Builder, Run};
//!
//! let mut builder = Builder::new();
//! let [a, b] = [builder.terminal(97)?, builder.terminal(98)?];
//! let ab = builder.rule([a, b])?;
//! let start = builder.rule([Run::new(ab, 3), Run::from(a)])?;
//! let grammar = builder.finish(start)?;
//!
//! assert_eq!(grammar.expand_bytes().unwrap(), b"abababa");
//! let normal = grammar.to_normal_form()?;
//! assert!(normal.grammar.check_normal_form().is_ok());
//! assert_eq!(normal.grammar.length(normal.map.image(ab).unwrap()), 2);
//! # Ok::<(), grammar_core::Error>(())
//! ```
#![forbid(unsafe_code)]

mod builder;
pub mod classic;
mod draft;
mod error;
mod expand;
mod grammar;
mod homomorphism;
mod normal;
mod rewrite;
mod rules;
mod symbol;
#[cfg(feature = "testing")]
pub mod testing;

pub use builder::Builder;
pub use draft::{Draft, DraftError, DraftSymbol};
pub use error::Error;
pub use expand::Expansion;
pub use grammar::Grammar;
pub use homomorphism::{Homomorphism, Transformed};
pub use normal::NotNormal;
pub use rules::{Rhs, Rules};
pub use symbol::{Run, Symbol};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
