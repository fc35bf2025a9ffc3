//! Turns bytes into a straight-line grammar.
//!
//! [`Compressor`] and [`compress`] are the default method: it streams, and its memory follows the
//! distinct content of the input. [`repair`] is exact RePair, which is far slower and gives smaller
//! grammars. [`compress_delta`] has a proven size in terms of the substring complexity δ, which
//! `substring_complexity` computes (feature `complexity`, on by default).
//!
//! ```
//! let line = b"All work and no play makes Jack a dull boy.\n";
//! let mut compressor = grammar_compress::Compressor::new();
//! for _ in 0..100_000 {
//!     compressor.push(line)?;
//! }
//! let grammar = compressor.finish()?;
//!
//! assert_eq!(grammar.expand_bytes().unwrap(), line.repeat(100_000));
//! assert!(grammar.size() < 5_000);
//! # Ok::<(), grammar_compress::Error>(())
//! ```
#![forbid(unsafe_code)]

mod census;
mod chunker;
#[cfg(feature = "complexity")]
mod complexity;
mod delta;
mod dictionary;
mod emit;
mod error;
mod forest;
mod interner;
mod leaves;
mod letters;
mod pairing;
mod recent;
mod repair;
mod rounds;
mod stream;
mod strings;

#[cfg(feature = "complexity")]
pub use complexity::substring_complexity;
pub use delta::compress_delta;
pub use error::Error;
pub use repair::repair;
pub use stream::{Compressor, compress};
