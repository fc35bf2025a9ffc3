//! `grax list`.

mod tree;

use std::io::{BufWriter, Write};

use anyhow::Result;
use grax_archive::Escaped;

use crate::cli::in_args::InArgs;
use crate::cli::index_file::IndexArgs;
use crate::cli::output;

/// Print the name, a tab and the length of each record
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grax list genomes.grax
  grax list genomes.grax --files
  grax list genomes.grax --long --in S7
  grax list etc.grax --tree --in ssh/

A record is a FASTA sequence, or an input that is not FASTA. Control characters in a name are
shown as \\t, \\n or \\xNN, and the other commands accept that form.")]
pub(crate) struct Args {
    #[command(flatten)]
    index: IndexArgs,
    /// List the input files and their sizes instead
    #[arg(long)]
    files: bool,
    /// Add a tab and the input file of each record
    #[arg(long, conflicts_with = "files")]
    long: bool,
    /// List each record's whole header line instead, without `>`
    #[arg(long, conflicts_with = "files")]
    headers: bool,
    /// As `tar tv`: what `unpack` writes, with type, mode, owner, size and time
    #[arg(long, conflicts_with_all = ["files", "long", "headers"])]
    tree: bool,
    #[command(flatten)]
    within: InArgs,
}

impl Args {
    pub(crate) fn run(self) -> Result<()> {
        let file = self.index.open_archive()?;
        let mut out = BufWriter::with_capacity(1 << 16, output::stdout()?);
        if self.tree {
            tree::print(&file, &self.within.names()?, &mut out)?;
            return Ok(out.flush()?);
        }
        let (archive, only) = (&file.archive, self.within.files(&file)?);
        let all = only.is_none().then(|| archive.files());
        let mut records = archive.whole().records();
        for input in only.into_iter().flatten().map(Ok).chain(all.into_iter().flatten()) {
            let input = file.check(input)?;
            if self.files {
                writeln!(out, "{}\t{}", Escaped(&input.name), input.size)?;
                continue;
            } else if self.within.is_given() {
                records = archive.sample(&input).records();
            }
            let last =
                if self.long { format!("\t{}", Escaped(&input.name)) } else { String::new() };
            if self.headers {
                for header in archive.headers(&input) {
                    match file.check(header)?.1 {
                        name if input.is_raw() => write!(out, "{}", Escaped(&name))?,
                        line => out.write_all(&line)?,
                    }
                    writeln!(out, "{last}")?;
                }
                continue;
            }
            for (_, record) in input.records.zip(&mut records) {
                let record = file.check(record)?;
                writeln!(out, "{}\t{}{last}", Escaped(&record.name), record.length)?;
            }
        }
        Ok(out.flush()?)
    }
}
