//! Prints the space and the work of an access under several settings.

use access_engine::{Counts, Error, Footprint, PackedAccess, Space};
use anyhow::{Context, Result};
use grammar_io::{Format, Reader};

fn main() -> Result<()> {
    let path = std::env::args().nth(1).context("give a grammar file or a text")?;
    let grammar = match Format::from_extension(&path) {
        Some(_) => Reader::new().read(&path)?,
        None => grammar_compress::compress(&std::fs::read(&path).context(path)?)?,
    };
    let least = match PackedAccess::new(&grammar, Space::Budget(0)) {
        Err(Error::BudgetTooSmall { least, .. }) => least,
        _ => 0,
    };
    let budgets = [1, 4, 16].map(|factor| Space::Budget(factor * least));
    for space in [Space::default(), Space::Tau(4.0)].into_iter().chain(budgets) {
        let (text, mut counts) = (PackedAccess::new(&grammar, space)?, Counts::default());
        for place in 0..1000 {
            text.get_probed((u128::from(text.len()) * place / 1000) as u64, &mut counts);
        }
        let [steps, reads] = [counts.steps, counts.words].map(|sum| sum as f64 / 1000.0);
        let (words, height) = (text.size_in_bytes() / 8, text.height());
        println!("{space:?}: {words} words, height {height}, {steps:.1} steps, {reads:.1} reads");
    }
    Ok(())
}
