//! Opens a Grax index at an `http://`, `https://` or `s3://` URL, and fetches only what is read.
//!
//! ```no_run
//! let index = grax_remote::open("s3://bucket/logs.grax", layered_index::DEFAULT_READ_MEMORY)?;
//! let bytes = index.extract(1_000_000, 80)?;
//! # Ok::<(), layered_index::Error>(())
//! ```
//!
//! Calls block, and the ranges of a step go out together on up to 64 connections. No thread
//! outlives a call, so an index also works in a forked process.
//!
//! The environment gives the settings: the proxy variables, `SSL_CERT_FILE` and `SSL_CERT_DIR`, the
//! usual `AWS_*`, and `GRAX_TIMEOUT`, the seconds for which a server may be silent. Credentials for
//! S3 come from variables or a profile's keys; no metadata service is ever asked.
//!
//! A failed read is an [`Error::Io`] whose message starts with the URL as [`shown`] gives it.
#![forbid(unsafe_code)]

mod client;
mod fault;
mod keeper;
mod object;
mod s3;
mod shelf;
mod target;
mod url;

use layered_index::{Error, Index, Source};

use crate::keeper::Keeper;
use crate::object::Object;
pub use crate::url::{is_url, shown};

/// Opens the index at a URL, with a [memory limit](Index::with_memory_limit).
///
/// A server that ignores `Range` will do for a file of up to a quarter of that limit.
pub fn open(url: &str, memory: u64) -> Result<Index, Error> {
    let (object, first) = Object::open(url, memory / 4)?;
    Index::from_source_within(Keeper::new(object, first, memory)?, memory)
}

/// As [`Index::from_source_within`], for a source with slow round trips.
///
/// Near ranges are merged, a pass reads ahead, and what was fetched is kept: up to a sixteenth of
/// `memory` in memory, and then up to 16 times `memory` in a temporary file without a name.
pub fn open_source(source: impl Source + 'static, memory: u64) -> Result<Index, Error> {
    Index::from_source_within(Keeper::new(source, Vec::new(), memory)?, memory)
}

/// The value of the first of these variables that has one.
fn variable(names: &[&str]) -> Option<String> {
    names.iter().find_map(|name| std::env::var(name).ok().filter(|value| !value.is_empty()))
}
