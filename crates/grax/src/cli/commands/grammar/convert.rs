//! `grax grammar convert`.

use anyhow::Result;

use crate::cli::grammar_file::{Destination, Source};

/// Write a grammar in another format, or draw it for Graphviz
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grax grammar convert genomes.R -o genomes.slg
  grax grammar convert genomes.slg -o genomes.R --to-format bigrepair
  grax grammar convert small.slg -o - --to-format dot | dot -Tsvg > small.svg")]
pub(crate) struct Args {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    destination: Destination,
}

impl Args {
    pub(crate) fn run(self) -> Result<()> {
        let output = self.destination.open(&self.source.files())?;
        output.write(&self.source.read()?)
    }
}
