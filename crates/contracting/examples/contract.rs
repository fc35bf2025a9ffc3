//! Makes a grammar contracting, and prints what that does to its size and height.

use anyhow::{Context, Result};
use contracting::{contract, is_contracting};
use grammar_io::{Format, Reader};

fn main() -> Result<()> {
    let path = std::env::args().nth(1).context("give a grammar file or a text")?;
    let grammar = match Format::from_extension(&path) {
        Some(_) => Reader::new().read(&path)?,
        None => grammar_compress::compress(&std::fs::read(&path).context(path)?)?,
    };
    let contracted = contract(&grammar)?.grammar.prune().grammar;
    for (name, grammar) in [("before", &grammar), ("after", &contracted)] {
        let (size, height) = (grammar.size(), grammar.height(grammar.start()));
        println!("{name:6} size {size}, height {height}, contracting: {}", is_contracting(grammar));
    }
    Ok(())
}
