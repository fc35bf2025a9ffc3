//! Searching an archive for lines and for sequences, on its compressed form.
//!
//! [`grep`] prints what GNU `grep -aE` prints for the input files, and [`search`] hands the same
//! lines and counts to a function. [`matches()`] gives them as an iterator. [`locate()`] and
//! [`hits`] find motifs and pairs of primers in FASTA records.
//!
//! ```
//! use grax_archive::{Builder, Format};
//! use grax_search::{Options, Pattern, Style, Syntax};
//!
//! let mut builder = Builder::new();
//! builder.add_file("app.log", Format::Raw, &b"ok\nerror 17\nok\n"[..])?;
//! let archive = builder.finish(&Default::default())?;
//!
//! let pattern = Pattern::new(&["error [0-9]+"], Syntax::default())?;
//! let (files, mut options, mut out) = ([archive.file("app")?], Options::default(), Vec::new());
//! options.line_numbers = true;
//! grax_search::grep(&archive, &files, &pattern, &options, Style::default(), &mut out)?;
//! assert_eq!(out, b"2:error 17\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A line that lies inside one phrase is a copy of a line of the next text. So the pool is searched
//! once, its matches are carried up through the layers, and only the lines that cross the border
//! of a phrase or a file are looked at afresh. The time follows the size of the index and of the
//! output. Where that would not pay, the text is decoded and searched. Both use all cores.
//!
//! # Limits
//!
//! Patterns have no back-references. A line that is given must fit in memory, and one thread searches
//! a compressed file. For `grep`, FASTA is decoded and searched by its lines.
#![forbid(unsafe_code)]

mod decoded;
mod error;
mod event;
mod filter;
mod layered;
mod lazy;
mod locate;
mod marks;
mod options;
mod pattern;
mod print;
mod report;
mod search;
mod walk;

pub use error::Error;
pub use event::{Event, Line, Notice};
pub use filter::Filter;
pub use lazy::{Found, Lazy, matches};
pub use locate::{Hit, Matching, Motif, Query, count_hits, hits, locate};
pub use options::{Binary, Options};
pub use pattern::{Pattern, Syntax};
pub use print::{Grep, Show, Style, grep};
pub use search::search;
