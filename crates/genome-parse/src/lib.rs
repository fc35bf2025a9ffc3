//! A streaming parse of genomes into copies from a growing pool of bases, on both strands.
//!
//! The pool takes two bits a base, and gets only what no earlier sequence has. Equal variants give
//! equal [parts](Part) on either strand, so that [`page_codec::edits`] stores them once.
//!
//! ```
//! use genome_parse::{Aligner, Part};
//!
//! let mut rng = fastrand::Rng::with_seed(1);
//! let genome: Vec<u8> = (0..5000).map(|_| b"ACGT"[rng.usize(..4)]).collect();
//! let mut aligner = Aligner::new(64 << 20);
//! let nothing_forgotten = |_: u64, _: &mut [u8]| unreachable!();
//! aligner.align(&genome, &[0], &nothing_forgotten);
//!
//! let parts = aligner.align(&genome[1000..], &[0], &nothing_forgotten);
//! assert_eq!(parts, [Part::Copy { head: 1000, length: 4000 }]);
//! assert_eq!(aligner.pool_length(), 5000);
//! ```
#![forbid(unsafe_code)]

mod aligner;
mod anchors;
mod bases;
mod search;
mod spell;
mod table;
mod walk;

pub use aligner::Aligner;
pub use bases::Recall;
pub use page_codec::edits::Part;
