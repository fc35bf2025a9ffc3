//! Builds an archive from files, folders and pipes, as `grax build` does.
//!
//! [`build`] walks folders, decompresses, recognises FASTA, and writes the archive so that no failure
//! harms an input or an earlier file. [`add`], [`remove`] and [`repack`] do the same with what
//! an archive holds, and [`compare`] checks one against a folder.
//!
//! ```
//! use std::ops::ControlFlow;
//!
//! # let folder = tempfile::tempdir()?;
//! # let (genomes, output) = (folder.path().join("genomes"), folder.path().join("g.grax"));
//! # std::fs::create_dir(&genomes)?;
//! std::fs::write(genomes.join("S7.fa"), ">chr1\nACGT\n")?;
//! let built = grax_input::build(
//!     &[genomes],
//!     output,
//!     &grax_input::Options::default(),
//!     |warning| eprintln!("{warning}"),
//!     |_progress| ControlFlow::Continue(()),
//! )?;
//! assert_eq!(built.archive.record("chr1")?.length, 4);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The path `-` is standard input or output. [`Input`] and [`Lines`] read other files in the same way.
#![forbid(unsafe_code)]

mod ahead;
mod build;
mod collect;
mod compare;
mod content;
mod decompress;
mod error;
mod facts;
mod feed;
mod input;
mod job;
mod kept;
mod lines;
mod list;
mod live;
mod lock;
mod name;
mod notice;
mod options;
mod order;
mod overlap;
mod piece;
mod reach;
mod rewrite;
mod source;
mod table;
mod update;
mod walk;
mod warning;

pub use build::{Built, Earlier, add, build, remove, repack};
pub use compare::{Difference, compare};
pub use content::{Content, read_patterns};
pub use error::Error;
pub use grax_write::is_dash;
pub use input::Input;
pub use job::{Progress, Stage};
pub use lines::Lines;
pub use list::read_list;
pub use name::{bytes_of, name};
pub use options::{InputFormat, Options, Sort};
pub use overlap::{open_index_output, refuse_input_as_output};
pub use table::{read_names, read_sheet};
pub use warning::{Inexact, Loss, Skip, Warning};
