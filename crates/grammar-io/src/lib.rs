//! Grammar files: the `.slg` text format, three dialects of RePair, MR-RePair and Graphviz.
//!
//! ```
//! use grammar_io::{Dialect, Reader};
//!
//! let grammar = Reader::new().parse(b"S -> A^3 'c' \n A -> 'a' 'b'")?;
//! assert_eq!(grammar.expand_bytes().unwrap(), b"abababc");
//!
//! let (mut rules, mut start) = (Vec::new(), Vec::new());
//! grammar_io::write_repair(&grammar, Dialect::Auto, &mut rules, &mut start)?;
//! let again = Reader::new().parse_repair(&rules, &start)?;
//! assert_eq!(again.expand_bytes().unwrap(), b"abababc");
//!
//! let error = Reader::new().parse(b"S -> 'a' \n T -> S B").unwrap_err();
//! assert_eq!(error.to_string(), "line 2, variable T: undefined symbol B");
//! # Ok::<(), grammar_io::Error>(())
//! ```
//!
//! [`Reader::read`] takes a path. Reading needs time and memory in proportion to the file, whatever
//! its header claims and however long its text is.
//!
//! Only `.slg` holds everything that a grammar does. The RePair and MR-RePair writers keep the
//! text, spell out runs with doubling rules, and refuse weights. Every writer buffers and flushes
//! its output, and writes nothing if it refuses the grammar.
#![forbid(unsafe_code)]

mod collect;
mod dot;
mod error;
mod flatten;
mod format;
mod mr_repair;
mod reader;
mod repair;
mod slg;
mod text;

pub use dot::write_dot;
pub use error::{Error, ErrorKind, Place};
pub use format::{Dialect, Format, RePairPaths};
pub use mr_repair::write_mr_repair;
pub use reader::Reader;
pub use repair::write_repair;
pub use slg::write_slg;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
