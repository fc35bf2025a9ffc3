//! Writes a genome collection of any size to standard output, for measuring builds from a pipe.
//!
//! The arguments are the number of genomes, each of about a million bases, and the number of small
//! edits from each to the next.

use std::io::{self, Write};

use grammar_core::testing::texts;

fn main() -> io::Result<()> {
    let numbers: Result<Vec<usize>, _> = std::env::args().skip(1).map(|arg| arg.parse()).collect();
    let Ok(&[genomes, edits]) = numbers.as_deref() else {
        return Err(io::Error::other("usage: collection GENOMES EDITS"));
    };
    let all = texts::versions(texts::random(1_000_000, b"ACGT", 1), edits, b"ACGT", 2);
    all.take(genomes).try_for_each(|genome| io::stdout().write_all(&genome))
}
