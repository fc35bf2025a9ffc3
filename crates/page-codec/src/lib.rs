//! Lists of phrases and strings of letters as compressed pages that each decode alone.
//!
//! So are the [`edits`] of related genomes, and the [`toggles`] of letter case. Each is stored as
//! a [`Book`]: a directory from positions to pages, a preface that all pages share, and the pages,
//! each with its own checksum. `docs/format.md` has the bytes.
//!
//! ```
//! use page_codec::{Book, letters};
//!
//! let text = b"to be or not to be ".repeat(10_000);
//! let book = Book::read(letters::write(&text[..], letters::Effort::default())?)?;
//!
//! let page = book.find(100_000)?;
//! let mut bytes = vec![0; letters::page_length(&page)?];
//! letters::Decoder::read(&book)?.decode(&book, &page, &mut bytes)?;
//! assert_eq!(bytes[100_000 - page.span.start as usize], text[100_000]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! No bytes can make a decoder panic, loop for ever or allocate more than a few megabytes.
#![forbid(unsafe_code)]

mod book;
pub mod edits;
pub mod letters;
mod numbers;
pub mod phrases;
mod tables;
#[cfg(feature = "testing")]
pub mod testing;
pub mod toggles;

pub use book::{Book, Page};

/// Bytes that are not what a writer gives. The text says what is wrong with them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Damaged(&'static str);

impl Damaged {
    const PAGE: Self = Self("a page does not decode");
    const PREFACE: Self = Self("the preface of the pages does not decode");
}
