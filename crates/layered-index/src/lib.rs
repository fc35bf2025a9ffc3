//! Random access to grammar-compressed bytes at about the speed of memory, from one mappable file.
//!
//! An [`Index`] is a few layers over a pool of packed letters. Each layer is a list of phrases that
//! says where a text's bytes lie in the next, shorter text. Only the last text, the pool, is stored.
//! A query takes one table look-up and one vector compare in each layer.
//!
//! By default the file holds these as compressed pages. The first queries decode only the pages
//! that they need, and a busy index expands by itself, or on [`Index::load`]. [`Index::build`] takes
//! a grammar, and a [`Writer`] takes any amount of bytes.
//!
//! ```
//! use grammar_core::{Builder, Run};
//! use layered_index::{BuildOptions, Index};
//!
//! // "ab" a trillion times.
//! let mut builder = Builder::new();
//! let letters = [builder.terminal(97)?, builder.terminal(98)?];
//! let ab = builder.rule(letters)?;
//! let start = builder.rule([Run::new(ab, 1_000_000_000_000)])?;
//! let index = Index::build(&builder.finish(start)?, &BuildOptions::default())?;
//!
//! assert!(index.as_bytes().len() < 10_000);
//! assert_eq!(index.get(1_999_999_999_999), Some(b'b'));
//! let mut bytes = [0; 5];
//! index.extract_into(1_000_000_000_000, &mut bytes)?;
//! assert_eq!(&bytes, b"ababa");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Limits
//!
//! An index cannot be changed, but [`Writer::extending`] makes one with more text. The text is made
//! of bytes. In a flat file, text without repeats is only bit-packed. [`Index::open`] maps its file,
//! which must not be truncated or written in place while it is open; [`Index::save`] does neither.

mod blocks;
mod build;
mod components;
mod counts;
mod error;
mod file;
mod flat;
mod index;
mod layer;
mod options;
mod paged;
mod plan;
mod pool;
mod query;
mod segments;
mod structure;
mod writer;

pub use blocks::Blocks;
pub use components::Component;
pub use error::Error;
pub use index::Index;
pub use options::{
    BuildOptions, DEFAULT_BUILD_MEMORY, DEFAULT_READ_MEMORY, LEAST_BUILD_MEMORY, MAX_LAYERS,
    Profile, Target,
};
pub use structure::Layers;
pub use succinct_child::kernel::{Kernel, NoSuchKernel};
pub use writer::Writer;
