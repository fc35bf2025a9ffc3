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
//! `grax-input` walks folders and decompresses.
#![forbid(unsafe_code)]

mod alias;
mod archive;
mod bed;
mod builder;
mod distinct;
mod entry;
mod error;
mod escape;
mod extract;
mod fai;
mod fasta;
mod file_reader;
mod format;
mod headers;
mod label;
mod limits;
mod lines;
mod name;
mod oddity;
mod packing;
mod parts;
mod pass;
mod path_tree;
mod queue;
mod region;
mod restore;
mod salvage;
mod sample;
mod select;
mod stats;
mod stored_path;
mod tally;
mod text;
mod threads;
mod unread;
mod verify;
mod walk;
mod widths;
mod windows;

pub use archive::Archive;
pub use bed::{Annotation, BedLine, BedReader, Feature, GffReader};
pub use builder::{Builder, Format};
pub use distinct::distinct_names;
pub use entry::{Attributes, Folder, InputFile, Link, Origin, Owner, Record};
pub use error::{Error, NotFasta};
pub use escape::Escaped;
pub use extract::{Style, reverse_complement};
pub use file_reader::FileReader;
pub use format::tree::Tree;
pub use limits::{MAX_NAME_BYTES, MAX_RECORDS};
pub use oddity::{Oddity, OddityKind};
pub use packing::Packing;
pub use path_tree::{Node, NodeKind, PathFault, PathTree};
pub use queue::Queue;
pub use region::{Cut, Region};
pub use salvage::Piece;
pub use sample::Sample;
pub use select::{Selection, Selector};
pub use stats::Stats;
pub use stored_path::{tidy as tidy_path, unpacked_path};
pub use unread::Unread;
pub use widths::LineLengths;
pub use windows::Windows;
