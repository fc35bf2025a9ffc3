//! `grax stats`.

use std::io::{BufWriter, Write};

use anyhow::Result;
use grax_archive::{Escaped, Stats};

use crate::cli::in_args::InArgs;
use crate::cli::index_file::IndexArgs;
use crate::cli::output;

/// Print a table of each FASTA file's records, bases, N50, GC content and unknown bases
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grax stats genomes.grax
  grax stats genomes.grax --in 'S7*' | column -t

The column `gc` is the percentage of all bases that are G or C, and `n` the number that are N.")]
pub(crate) struct Args {
    #[command(flatten)]
    index: IndexArgs,
    #[command(flatten)]
    within: InArgs,
}

impl Args {
    pub(crate) fn run(self) -> Result<()> {
        let file = self.index.open_archive()?;
        let chosen = match self.within.files(&file)? {
            Some(chosen) => chosen,
            None => file.check(file.archive.files().collect())?,
        };
        let inputs = Vec::from_iter(file.only_fasta(&chosen)?.into_iter().cloned());
        let rows = file.check(file.archive.stats(&inputs))?;
        let mut out = BufWriter::new(output::stdout()?);
        writeln!(out, "file\trecords\tbases\tn50\tgc\tn")?;
        for (input, Stats { records, bases, n50, gc, n, .. }) in inputs.iter().zip(rows) {
            let (name, gc) = (Escaped(&input.name), 100.0 * gc as f64 / bases.max(1) as f64);
            writeln!(out, "{name}\t{records}\t{bases}\t{n50}\t{gc:.2}\t{n}")?;
        }
        Ok(out.flush()?)
    }
}
