//! Indexes a grammar as it is, and walks from its root to the middle of its text.

use anyhow::{Context, Result};
use grammar_io::{Format, Reader};
use succinct_child::ChildIndex;

fn main() -> Result<()> {
    let path = std::env::args().nth(1).context("give a grammar file or a text")?;
    let grammar = match Format::from_extension(&path) {
        Some(_) => Reader::new().read(&path)?,
        None => grammar_compress::compress(&std::fs::read(&path).context(path)?)?,
    };
    let index = ChildIndex::build(&grammar, 2.0, 2.0)?;
    for (name, bytes) in index.components() {
        println!("{name}: {bytes} bytes");
    }
    let (mut node, middle) = (index.root(), grammar.text_weight() / 2);
    while let Some(child) = index.child_at(node, middle) {
        node = child.node;
        println!("{} covers {}..{}", node.symbol, node.offset, node.offset + child.weight);
    }
    if let Some(value) = index.value(node.symbol) {
        println!("offset {middle} holds terminal {value}");
    }
    Ok(())
}
