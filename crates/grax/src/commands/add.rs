//! `grax add`.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use clap::ArgGroup;
use layered_index::Target;

use crate::input_args::{InputArgs, summarise};
use crate::{abort, args, signals};

/// Add files to an index, with the options that it was built with
#[derive(clap::Args)]
#[command(group = ArgGroup::new("text").required(true).multiple(true))]
#[command(override_usage = "grax add [OPTIONS] <INDEX> <INPUT|--files-from <LIST>>...")]
#[command(after_help = "\
Examples:
  grax add genomes.grax S8.fa.gz S9.fa.gz
  grax add logs.grax today/ --exclude '*.tmp'

What the index holds is copied, and not compressed again. It is replaced whole or not at all.")]
pub(crate) struct Args {
    /// A file that `grax build` wrote
    index: PathBuf,
    #[command(flatten)]
    inputs: InputArgs,
    /// Take at most SIZE of memory, now and in later adds [default: as INDEX was built]
    #[arg(long, value_name = "SIZE", value_parser = args::size)]
    memory: Option<u64>,
    /// Make the fastest index of at most SIZE bytes, now and in later adds
    #[arg(long, value_name = "SIZE", value_parser = args::size)]
    budget: Option<u64>,
}

impl Args {
    pub(crate) fn run(self) -> Result<()> {
        let (started, mut options) = (Instant::now(), self.inputs.options());
        options.index.memory = self.memory;
        options.index.target = self.budget.map(Target::Budget).unwrap_or_default();
        signals::guard(&self.index)?;
        abort::explain_lack_of_memory()?;
        let built = self.inputs.run(&self.index, |inputs, on_warning, on_progress| {
            grax_input::add(&self.index, inputs, &options, on_warning, on_progress)
        })?;
        summarise(&self.index, built.archive.index(), built.input_bytes, started);
        Ok(())
    }
}
