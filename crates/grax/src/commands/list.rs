//! `grax list`.

use std::io::{BufWriter, Write};

use anyhow::Result;
use grax_archive::Escaped;

use crate::index_file::IndexArgs;
use crate::output;

/// Print the name, a tab and the length of each record
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grax list genomes.grax
  grax list genomes.grax --files

A record is a FASTA sequence, or an input that is not FASTA. Control characters in a name are
shown as \\t, \\n or \\xNN, and the other commands accept that form.")]
pub(crate) struct Args {
    #[command(flatten)]
    index: IndexArgs,
    /// List the input files and their sizes instead
    #[arg(long)]
    files: bool,
}

impl Args {
    pub(crate) fn run(self) -> Result<()> {
        let file = self.index.open_archive()?;
        let mut out = BufWriter::with_capacity(1 << 16, output::stdout()?);
        let mut print = |name: &[u8], length: u64| writeln!(out, "{}\t{length}", Escaped(name));
        if self.files {
            for input in file.archive.files() {
                let input = file.check(input)?;
                print(&input.name, input.size)?;
            }
        } else {
            for record in file.archive.records() {
                let record = file.check(record)?;
                print(&record.name, record.length)?;
            }
        }
        Ok(out.flush()?)
    }
}
