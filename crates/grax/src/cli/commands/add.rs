//! `grax add`.

use std::path::PathBuf;

use anyhow::Result;
use clap::ArgGroup;
use layered_index::Target;

use crate::cli::args;
use crate::cli::input_args::InputArgs;

/// Add files to an index, which keeps its profile
#[derive(clap::Args)]
#[command(group = ArgGroup::new("text").required(true).multiple(true))]
#[command(override_usage = "grax add [OPTIONS] <INDEX> <INPUT|--files-from <LIST>>...")]
#[command(after_help = "\
Examples:
  grax add genomes.grax S8.fa.gz S9.fa.gz
  grax add logs.grax today/ --exclude '*.tmp'
  grax add logs.grax /var/log/app --update --quiet

What the index holds is copied, and is compressed again only if --update replaces a file. The index
is replaced whole or not at all.")]
pub(crate) struct Args {
    /// A file that `grax build` wrote
    index: PathBuf,
    #[command(flatten)]
    inputs: InputArgs,
    /// Skip what INDEX has, replace what has changed, and take inputs as its build did; makes INDEX if need be
    #[arg(short, long)]
    update: bool,
    /// Take at most SIZE of memory, now and in later adds [default: as INDEX was built]
    #[arg(long, value_name = "SIZE", value_parser = args::size)]
    memory: Option<u64>,
    /// Make the fastest index of at most SIZE bytes, now and in later adds
    #[arg(long, value_name = "SIZE", value_parser = args::size)]
    budget: Option<u64>,
}

impl Args {
    pub(crate) fn run(self) -> Result<()> {
        let mut options = self.inputs.options();
        (options.index.memory, options.update) = (self.memory, self.update);
        options.index.target = self.budget.map(Target::Budget).unwrap_or_default();
        let inputs = self.inputs.paths(&self.index, &mut options)?;
        self.inputs.work.run(&self.index, |on_warning, on_progress| {
            grax_input::add(&self.index, &inputs, &options, on_warning, on_progress)
        })
    }
}
