//! Rewriting a grammar so that its symbols fall apart into short pieces.
//!
//! [`cut`] finds the pieces of a byte grammar's text for every length threshold at once.
#![forbid(unsafe_code)]

pub mod cut;
