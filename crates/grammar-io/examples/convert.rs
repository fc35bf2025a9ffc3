//! Prints a grammar file of any format as `.slg`.

use anyhow::{Context, Result};
use grammar_io::{Reader, write_slg};

fn main() -> Result<()> {
    let path = std::env::args().nth(1).context("give a grammar file")?;
    Ok(write_slg(&Reader::new().read(path)?, std::io::stdout().lock())?)
}
