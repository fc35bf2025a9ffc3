//! Prints the size and the height of nice and leafy grammars for several taus.

use anyhow::{Context, Result};
use grammar_io::{Format, Reader};
use nice_leafy::{Keep, Tau, make_leafy_nice, make_nice};

fn main() -> Result<()> {
    let path = std::env::args().nth(1).context("give a grammar file or a text")?;
    let grammar = match Format::from_extension(&path) {
        Some(_) => Reader::new().read(&path)?,
        None => grammar_compress::compress(&std::fs::read(&path).context(path)?)?,
    };
    let b = grammar.text_length().min(64);
    for tau in [2.0, 8.0, 32.0] {
        let nice = make_nice(&grammar, Tau::new(tau)?, Keep::Reachable)?.grammar;
        let leafy = make_leafy_nice(&grammar, b, Tau::new(tau)?, Keep::Reachable)?;
        let (top, leaves) = (&leafy.top, leafy.leaves.count());
        println!(
            "tau = {tau}: nice has size {}, height {}",
            nice.size(),
            nice.height(nice.start())
        );
        let (size, height) = (top.size(), top.height(top.start()));
        println!("  over {leaves} leaves of {b} or more, size {size}, height {height}");
    }
    Ok(())
}
