//! The builder: bytes become parts of the pool, and those become layers and pages.
//!
//! [`pipeline`] holds the policy. It sends bases to an aligner and other bytes to a [`draft`].
//! Both add volumes to the pool, and parts to a [`batch`], which becomes a segment.

mod bases;
mod batch;
mod budget;
mod bytes;
mod case;
mod draft;
mod far;
mod group;
mod order;
mod output;
mod parse;
mod pipeline;
mod plan;
mod resume;
mod route;
mod spelled;
mod stored;
mod task;
mod tiles;
mod toggles;
mod writer;

use grammar_core::Grammar;

use crate::container::contents::{Checksum, Entry, FIRST_BYTE};
use crate::container::kind;
use crate::error::Error;
use crate::options::{BuildOptions, MAX_LAYERS, Target};
use crate::read::index::Index;
use order::Order;
use output::Output;
pub use writer::Writer;

/// The sections of one volume, by kind.
type Made = Vec<(u32, Vec<u8>)>;

impl Index {
    /// Indexes the text of a byte grammar, in memory and on the current rayon pool.
    ///
    /// Weights are ignored. The bytes that come out do not depend on the threads or the CPU.
    pub fn build(grammar: &Grammar, options: &BuildOptions) -> Result<Self, Error> {
        check(options)?;
        let (mut output, length) = (Output::new(None, 0), grammar.text_length());
        let volume = output.reserve(FIRST_BYTE, length);
        output.add_segment(Entry { length, volume: Some(volume), ..Entry::default() });
        let make = |target| Order { options, target, parse: None }.build(grammar);
        output.finish(options, options.text_checksum.map(Checksum::Whole), Some((volume, make)))
    }
}

/// Refuses options with which no index can be built.
fn check(options: &BuildOptions) -> Result<(), Error> {
    for (index, &(kind, _)) in options.sections.iter().enumerate() {
        if kind < kind::FIRST_CUSTOM || options.sections[..index].iter().any(|s| s.0 == kind) {
            return Err(Error::SectionKind(kind));
        }
    }
    match options.target {
        Target::Layers(layers) if layers > MAX_LAYERS => Err(Error::TooManyLayers(layers)),
        _ => Ok(()),
    }
}
