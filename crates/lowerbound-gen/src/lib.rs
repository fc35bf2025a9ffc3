//! The lower bound of Duyster and Kociumaka, *Random Access in Grammar-Compressed Strings*, as
//! code: grammars that are hard for every data structure, and the reduction that shows it.
//!
//! An [`Instance`] of blocked lopsided set disjointness (BLSD) becomes a binary grammar, and a
//! query to it becomes a few positions of the text. This is the paper's example:
//!
//! ```
//! use lowerbound_gen::{Instance, Shape};
//!
//! let shape = Shape::new(2, 2, 2)?;
//! let instance = Instance::new(shape, [vec![1], vec![], vec![0], vec![1]])?;
//! let text = instance.grammar().expand_bytes().unwrap();
//! assert_eq!(text, [0, 1, 0, 1, 1, 0, 1, 1]);
//!
//! let query = [0, 1, 1, 0];
//! assert_eq!(shape.positions(&query)?, [2, 5]);
//! assert_eq!(instance.intersects(&query)?, text[2] == 1 || text[5] == 1);
//! # Ok::<(), lowerbound_gen::Error>(())
//! ```
//!
//! - [`Shape::for_grammar`] and [`pad`] give a hard text of a chosen length and grammar size.
//! - [`Certificate`] and [`run_protocol`] run the reduction on any [`CellProbe`] structure.
//! - [`access_by_rank`] and [`access_by_select`] carry the hardness over to those queries.
//! - [`bounds`] has the theorems' formulas, each with its range of validity.
//!
//! Running a reduction illustrates the lower bound. The proof also needs the known bounds for BLSD,
//! which no experiment can supply.
#![forbid(unsafe_code)]

pub mod bounds;
mod cell_probe;
mod certificate;
mod error;
mod instance;
mod noisy_or;
mod padding;
mod protocol;
mod rank_select;
mod shape;

pub use cell_probe::{CellProbe, Descent};
pub use certificate::Certificate;
pub use error::Error;
pub use grammar_core::{self, Grammar};
pub use instance::Instance;
pub use noisy_or::noisy_or;
pub use padding::pad;
pub use protocol::{Transcript, run_protocol};
pub use rank_select::{access_by_rank, access_by_select, select_grammar};
pub use shape::Shape;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
