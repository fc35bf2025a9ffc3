//! `grep` for an archive, on its compressed form.
//!
//! [`grep`] prints what GNU `grep -aE` prints for the input files, and [`search`] hands the same
//! lines and counts to a function.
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
//! Patterns have the syntax of the `regex` crate, and so no back-references. A line must fit in
//! memory. FASTA is always decoded, and is searched by its lines, as `grep` would search the file.
#![forbid(unsafe_code)]

mod decoded;
mod error;
mod layered;
mod marks;
mod options;
mod pattern;
mod print;
mod report;
mod search;
mod words;

pub use error::Error;
pub use options::Options;
pub use pattern::{Pattern, Syntax};
pub use print::{Show, Style, grep};
pub use report::{Event, Line};
pub use search::search;
