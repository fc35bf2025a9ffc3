//! Named files and FASTA sequences over one layered index, with the regions of `samtools faidx`.
//!
//! An [`Archive`] indexes the bases of FASTA alone and in upper case, so that neither line wrapping
//! nor soft masking hides a repeat. Headers, layout and case are kept beside them, and every input
//! comes back byte for byte. Any other input is one record, named as its file.
//!
//! ```
//! use grax_archive::{Builder, Format};
//! use layered_index::BuildOptions;
//!
//! let fasta = b">chr1 the first\nACGTac\ngtNN\n>chr2\r\nTTGA\r\n";
//! let mut builder = Builder::new();
//! builder.add_file("genome.fa", Format::Fasta, &fasta[..])?;
//! let archive = builder.finish(&BuildOptions::default())?;
//!
//! let region = archive.region("chr1:3-8")?;
//! let mut bases = vec![0; region.length as usize];
//! archive.extract_into(&region.record, region.start, &mut bases)?;
//! assert_eq!(bases, b"GTacgt");
//! assert_eq!(archive.index().extract(0, 14)?, b"ACGTACGTNNTTGA");
//!
//! let mut input = Vec::new();
//! archive.write_input(&mut input)?;
//! assert_eq!(input, fasta);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Limits
//!
//! An archive cannot be changed, but [`Builder::extending`] makes a longer one. It has at most [`MAX_RECORDS`] records, with names of at most
//! [`MAX_NAME_BYTES`] bytes, and a FASTA file's first header must start within 16 MiB. Records,
//! lines and descriptions may have any length. Inputs are taken as they are;
//! `grax-input` walks folders and decompresses. Writing is the default feature `build`.
#![forbid(unsafe_code)]
// Each section's writer stands beside its reader.
#![cfg_attr(not(feature = "build"), allow(dead_code))]

mod entry;
mod error;
mod escape;
mod fasta;
mod format;
mod kind;
mod limits;
mod packing;
mod read;
mod stored_path;
#[cfg(feature = "build")]
mod write;

pub use entry::{Attributes, Folder, InputFile, Link, Origin, Owner, Record};
pub use error::{Error, ErrorKind, NotFasta};
pub use escape::Escaped;
pub use fasta::bed::{Annotation, BedLine, BedReader, Feature, GffReader};
pub use fasta::oddity::{Oddity, OddityKind};
pub use fasta::queue::Queue;
pub use fasta::region::{Cut, Region};
pub use fasta::stats::Stats;
pub use fasta::style::{Style, reverse_complement};
pub use fasta::unread::Unread;
pub use fasta::widths::LineLengths;
pub use fasta::windows::Windows;
pub use format::tree::Tree;
pub use limits::{MAX_NAME_BYTES, MAX_RECORDS};
pub use packing::Packing;
pub use read::archive::Archive;
pub use read::distinct::distinct_names;
pub use read::file_reader::FileReader;
pub use read::path_tree::{Node, NodeKind, PathFault, PathTree};
pub use read::salvage::Piece;
pub use read::sample::Sample;
pub use read::select::{Selection, Selector};
pub use stored_path::{tidy as tidy_path, unpacked_path};
#[cfg(feature = "build")]
pub use write::builder::{Builder, Format};
