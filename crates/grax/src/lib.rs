//! Compresses genome collections, version histories and logs into one file, and reads any part of
//! it without unpacking the rest.
//!
//! ```toml
//! [dependencies]
//! grax = { version = "0.1", default-features = false, features = ["build", "search"] }
//! ```
//!
//! | feature | adds |
//! |---|---|
//! | None | Opening and reading |
//! | `build` | `Writer`: build, add and remove |
//! | `search` | The module `search`: lines and sequences |
//! | `unpack` | The module `unpack` |
//! | `remote` | Opening `http://`, `https://` and `s3://` URLs |
//! | `cli` and `mount`, the default | All of those, and the command `grax` with its `mount` |
//!
//! # Regions of genomes
//!
//! An [`Archive`] has *input files*, and those have *records*: the sequences of FASTA, or else the
//! whole file. Any number of threads can read one.
//!
//! ```
//! # #[cfg(feature = "build")] {
//! # let folder = tempfile::tempdir()?;
//! # std::env::set_current_dir(&folder)?;
//! std::fs::write("S7.fa", ">chr1 the first\nACGTac\ngtNN\n")?;
//! grax::Writer::new(|warning| eprintln!("{warning}")).build(&["S7.fa"], "genomes.grax")?;
//!
//! let archive = grax::Archive::open("genomes.grax")?;
//! let region = archive.region("chr1:3-8")?;
//! let mut bases = vec![0; region.length as usize];
//! archive.extract_into(&region.record, region.start, &mut bases)?;
//! assert_eq!(bases, b"GTacgt");
//!
//! let error = archive.region("chr2").unwrap_err();
//! assert_eq!(error.kind(), grax::ErrorKind::UnknownName);
//! # }
//! # Ok::<(), grax::Error>(())
//! ```
//!
//! [`Archive::sample`] looks names up in one file, and [`Windows`] reads many regions at once.
//!
//! # Files, lines and searches
//!
//! [`OpenOptions`] opens a path, a URL, bytes or any [`Source`], and checks only what is read.
//!
//! ```
//! # #[cfg(all(feature = "build", feature = "search", feature = "unpack"))] {
//! # let folder = tempfile::tempdir()?;
//! # std::env::set_current_dir(&folder)?;
//! use std::io::Read;
//! use std::sync::Arc;
//!
//! use grax::search::{Found, Pattern, matches};
//!
//! std::fs::write("monday.log", "ok\n")?;
//! std::fs::write("tuesday.log", "ok\nerror 17\nok\n")?;
//! let mut writer = grax::Writer::new(|warning| eprintln!("{warning}"));
//! writer.build(&["monday.log"], "logs.grax")?;
//! writer.add("logs.grax", &["tuesday.log"])?;
//!
//! let archive = Arc::new(grax::OpenOptions::new().memory(64 << 20).open("logs.grax")?);
//! let mut text = String::new();
//! grax::FileReader::new(&*archive, &archive.file("monday")?).read_to_string(&mut text)?;
//! assert_eq!(text, "ok\n");
//!
//! let pattern = Pattern::new(&["error [0-9]+"], Default::default())?;
//! for found in matches(archive.clone(), archive.files_named(["*.log"])?, pattern, Default::default()) {
//!     if let Found::Line { file, number, line, .. } = found? {
//!         assert_eq!((&file[..], number, &line[..]), (&b"tuesday.log"[..], 2, &b"error 17"[..]));
//!     }
//! }
//!
//! let everything = [grax::Selector::new(&archive).all()?];
//! grax::unpack::unpack(&archive, &everything, "restored", &Default::default())?;
//! assert_eq!(std::fs::read("restored/monday.log")?, b"ok\n");
//! # }
//! # Ok::<(), grax::Error>(())
//! ```
//!
//! # Speed
//!
//! An archive starts *cold*, and a read decodes the pages that it needs, in microseconds. Under many
//! reads it *expands* in memory, if that fits its limit, and is then about as fast as the plain
//! text. [`Index::load`] on [`Archive::index`] expands it at once.

#[cfg(feature = "cli")]
pub mod cli;
mod open;
#[cfg(feature = "build")]
mod writer;

pub use grax_archive::{
    Archive, Cut, Error, ErrorKind, Escaped, FileReader, InputFile, Record, Region, Sample,
    Selection, Selector, Stats, Style, Windows, distinct_names, reverse_complement,
};
pub use layered_index::{Index, Source};

#[cfg(feature = "cli")]
pub use crate::cli::run;
pub use crate::open::{OpenOptions, is_url};
#[cfg(feature = "build")]
pub use crate::writer::Writer;

/// What a [`Writer`] is told, and what it tells.
#[cfg(feature = "build")]
pub mod build {
    pub use grax_input::{Built, InputFormat, Options, Progress, Sort, Stage, Warning};
    pub use grax_write::pause;
    pub use layered_index::{MAX_LAYERS, Profile, Target};
}

/// Lines that match a [`Pattern`](search::Pattern), and sequences that match a
/// [`Query`](search::Query), found on the compressed form.
#[cfg(feature = "search")]
pub mod search {
    pub use grax_search::{
        Error, Found, Hit, Lazy, Matching, Motif, Options, Pattern, Query, Syntax, count_hits,
        hits, matches,
    };
}

/// Writing the input files back under a folder.
#[cfg(feature = "unpack")]
pub mod unpack {
    pub use grax_unpack::{Error, Options, Unpacked, unpack};
}
