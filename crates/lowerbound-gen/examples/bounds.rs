//! Prints the paper's bounds for a grammar's n, g and σ, and a hard instance for its n and g.

use anyhow::{Context, Result};
use grammar_io::{Format, Reader};
use lowerbound_gen::bounds::Problem;
use lowerbound_gen::{Descent, Instance, Shape, run_protocol};

fn main() -> Result<()> {
    let path = std::env::args().nth(1).context("give a grammar file or a text")?;
    let grammar = match Format::from_extension(&path) {
        Some(_) => Reader::new().read(&path)?,
        None => grammar_compress::compress(&std::fs::read(&path).context(path)?)?,
    };
    let (n, g) = (grammar.text_length(), grammar.size() as u64);
    let problem = Problem::new(n, g, grammar.terminals().count() as u64, 64);
    println!("n = {n}, g = {g}");
    for words in [g, 4 * g, 16 * g] {
        let [upper, lower] = [problem.upper(words), problem.lower(words, 0.1)]
            .map(|time| time.map_or_else(|error| error.to_string(), |time| format!("{time:.1}")));
        println!("M = {words}\n  upper: {upper}\n  lower: {lower}");
    }
    match Shape::for_grammar(n, g, 64, 0.1) {
        Err(error) => println!("no hard instance: {error}"),
        Ok(shape) => {
            let instance = Instance::random(shape, 1);
            let query = instance.intersecting_query(1).context("every set is empty")?;
            let run = run_protocol(&Descent::new(&instance.grammar())?, shape, &query, 1)?;
            println!("hard instance: {shape:?}\n{run:#?}");
        }
    }
    Ok(())
}
