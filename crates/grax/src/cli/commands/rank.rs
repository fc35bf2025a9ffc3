//! `grax rank` and `grax select`.

use std::io::Write;

use anyhow::{Context, Result};
use layered_index::Index;

use crate::cli::index_file::IndexArgs;
use crate::cli::{args, queries};

/// Count a byte's occurrences before each position, one a line
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grax build genomes.fa -o genomes.grax --rank ACGT
  grax rank genomes.grax G 0 1000000")]
pub(crate) struct Rank {
    #[command(flatten)]
    subject: Subject,
    /// Byte offsets from 0 up to the length [default: read them from standard input]
    #[arg(value_name = "POS")]
    positions: Vec<u64>,
}

/// Print the positions of a byte's occurrences, one a line
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grax build genomes.fa -o genomes.grax --rank N
  grax select genomes.grax N 0 1 2")]
pub(crate) struct Select {
    #[command(flatten)]
    subject: Subject,
    /// Which occurrences, counted from 0 [default: read them from standard input]
    #[arg(value_name = "R")]
    occurrences: Vec<u64>,
}

#[derive(clap::Args)]
struct Subject {
    #[command(flatten)]
    index: IndexArgs,
    /// One character, \n, \t or 0xNN, which was given to `build --rank`
    #[arg(value_parser = args::byte)]
    byte: u8,
}

impl Rank {
    pub(crate) fn run(self) -> Result<()> {
        self.subject.answer(&self.positions, Index::rank)
    }
}

impl Select {
    pub(crate) fn run(self) -> Result<()> {
        self.subject.answer(&self.occurrences, Index::select)
    }
}

impl Subject {
    fn answer(
        self,
        given: &[u64],
        query: fn(&Index, u8, u64) -> Result<u64, layered_index::Error>,
    ) -> Result<()> {
        let file = self.index.open_for_queries(given)?;
        file.count(self.byte)?;
        let ask = |number| query(&file.index, self.byte, number).with_context(|| file.name.clone());
        queries::answer_all(
            given,
            |number| ask(number).map(drop),
            |numbers, lines| {
                numbers.iter().try_for_each(|&number| Ok(writeln!(lines, "{}", ask(number)?)?))
            },
        )
    }
}
