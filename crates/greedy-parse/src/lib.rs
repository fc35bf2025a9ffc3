//! A streaming parse of a text into copies from a shorter text, on one strand or both.
//!
//! The shorter text is the *kept* one: the letters for which no long enough copy was found, in
//! order. This is relative Lempel–Ziv with a reference that grows, so every phrase is one step.
//!
//! ```
//! let noise: Vec<u8> = (0..1000u32).flat_map(|i| (i * i).to_le_bytes()).collect();
//! let mut parser = greedy_parse::Parser::new(64, None);
//! parser.push(&noise.repeat(3));
//!
//! let (phrases, kept) = parser.finish();
//! assert_eq!(kept, noise);
//! assert!(phrases.iter().all(|phrase| (phrase.source, phrase.length) == (0, 4000)));
//! ```
#![forbid(unsafe_code)]

mod anchors;
mod batch;
mod complement;
mod echoes;
mod parser;
mod phrase;
mod search;
mod table;

pub use anchors::repeated_share;
pub use complement::Complement;
pub use parser::{MAX_KEPT, Parser};
pub use phrase::Phrase;
