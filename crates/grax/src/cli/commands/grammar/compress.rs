//! `grax grammar compress`.

use std::path::PathBuf;
use std::slice;

use anyhow::{Context, Result};
use clap::ValueEnum;
use grammar_compress::{compress_delta, repair};

use crate::cli::args::Threads;
use crate::cli::grammar_file::Destination;
use crate::cli::input::{self, Input};
use crate::cli::progress;

/// Write a grammar for the bytes of a file
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grax grammar compress history.txt -o history.slg
  grax grammar compress history.txt -o history.R --method repair")]
pub(crate) struct Args {
    /// The file to compress, or - for standard input
    input: PathBuf,
    #[command(flatten)]
    destination: Destination,
    /// How to find the rules
    #[arg(long, default_value = "chunked")]
    method: Method,
    /// The seed for the random choices of the delta method
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    threads: Threads,
}

#[derive(Clone, Copy, ValueEnum)]
enum Method {
    /// Fast and streaming, as in `grax build`
    Chunked,
    /// Exact RePair: smaller, but slow, with the whole input in memory
    Repair,
    /// A size bounded by the substring complexity, with the whole input in memory
    Delta,
}

impl Args {
    pub(crate) fn run(self) -> Result<()> {
        let input = Input::open(&self.input)?;
        let output = self.destination.open(slice::from_ref(&self.input))?;
        self.threads.start()?;
        let grammar = match self.method {
            Method::Chunked => Ok(input::compress(input, &self.input)?),
            Method::Repair => {
                let text = input.read_all()?;
                progress::spin("compressing", || repair(&text))
            }
            Method::Delta => {
                let text = input.read_all()?;
                progress::spin("compressing", || compress_delta(&text, self.seed))
            }
        };
        output.write(&grammar.with_context(|| input::name(&self.input))?)
    }
}
