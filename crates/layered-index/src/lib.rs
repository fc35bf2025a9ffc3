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
//! Building is the default feature `build`. A program that only reads can leave it out.
//!
//! # Limits
//!
//! An index cannot be changed, but [`Writer::extending`] makes one with more text. The text is made
//! of bytes. In a flat file, text without repeats is only bit-packed. [`Index::open`] maps its file,
//! which must not be truncated or written in place while it is open; [`Index::save`] does neither.

// Some of what only the builder uses lies beside the reader of the same bytes.
#![cfg_attr(not(feature = "build"), allow(dead_code))]

#[cfg(feature = "build")]
mod build;
mod container;
mod error;
mod flat;
mod options;
mod read;

#[cfg(feature = "build")]
pub use build::Writer;
pub use container::Source;
pub use error::Error;
pub use options::{
    BuildOptions, DEFAULT_BUILD_MEMORY, DEFAULT_READ_MEMORY, LEAST_BUILD_MEMORY, MAX_LAYERS,
    Profile, Target,
};
pub use page_codec::edits::Part;
pub use read::blocks::Blocks;
pub use read::components::Component;
pub use read::index::Index;
pub use read::structure::{Edits, Layers, Pool, Stretch};
pub use succinct_child::kernel::{Kernel, NoSuchKernel};
