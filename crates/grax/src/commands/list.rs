//! `grax list`.

use std::ffi::OsString;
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
  grax list genomes.grax --long --in S7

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
    /// Only this input file, by its path, the end of that, or its stem
    #[arg(long = "in", value_name = "FILE")]
    sample: Option<OsString>,
}

impl Args {
    pub(crate) fn run(self) -> Result<()> {
        let file = self.index.open_archive()?;
        let mut out = BufWriter::with_capacity(1 << 16, output::stdout()?);
        let archive = &file.archive;
        let only = self.sample.map(|name| file.input(&name)).transpose()?;
        let mut records =
            only.as_ref().map_or(archive.whole(), |only| archive.sample(only)).records();
        let all = only.is_none().then(|| archive.files());
        for input in only.map(Ok).into_iter().chain(all.into_iter().flatten()) {
            let input = file.check(input)?;
            if self.files {
                writeln!(out, "{}\t{}", Escaped(&input.name), input.size)?;
                continue;
            }
            let last =
                if self.long { format!("\t{}", Escaped(&input.name)) } else { String::new() };
            for (_, record) in input.records.zip(&mut records) {
                let record = file.check(record)?;
                writeln!(out, "{}\t{}{last}", Escaped(&record.name), record.length)?;
            }
        }
        Ok(out.flush()?)
    }
}
