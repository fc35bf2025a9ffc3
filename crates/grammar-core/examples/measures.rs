//! Prints the measures of a grammar and of its normal form.

use anyhow::{Context, Result};
use grammar_core::Grammar;
use grammar_io::{Format, Reader};

fn main() -> Result<()> {
    let path = std::env::args().nth(1).context("give a grammar file or a text")?;
    let grammar = match Format::from_extension(&path) {
        Some(_) => Reader::new().read(&path)?,
        None => grammar_compress::compress(&std::fs::read(&path).context(path)?)?,
    };
    let show = |name: &str, grammar: &Grammar| {
        let (size, height) = (grammar.size(), grammar.height(grammar.start()));
        println!("{name:12} size {size}, height {height}, longest rule {}", grammar.longest_rule());
    };
    println!("length {}, weight {}", grammar.text_length(), grammar.text_weight());
    show("as given", &grammar);
    show("pruned", &grammar.prune().grammar);
    show("normal form", &grammar.to_normal_form()?.grammar);
    println!("starts with {:?}", Vec::from_iter(grammar.expand(grammar.start()).take(10)));
    Ok(())
}
