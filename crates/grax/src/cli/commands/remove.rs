//! `grax remove`.

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::Result;

use crate::cli::input_args::WorkArgs;
use crate::cli::{args, input};

/// Take files out of an index, and their content with them
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grax remove genomes.grax S7
  grax remove logs.grax 'app.log-202601*' old/

`grax list --tree --in NAME` shows what a name stands for. The rest is compressed again, and the
index is replaced whole or not at all.")]
pub(crate) struct Args {
    /// A file that `grax build` wrote
    index: PathBuf,
    /// The files, links, folders and globs to take out, in all their versions
    #[arg(value_name = "NAME", required = true)]
    names: Vec<OsString>,
    /// Take at most SIZE of memory, now and in later adds [default: as INDEX was built]
    #[arg(long, value_name = "SIZE", value_parser = args::size)]
    memory: Option<u64>,
    #[command(flatten)]
    work: WorkArgs,
}

impl Args {
    pub(crate) fn run(self) -> Result<()> {
        let mut options = self.work.options();
        options.index.memory = self.memory;
        let names = Vec::from_iter(self.names.iter().map(input::bytes_of));
        self.work.run(&self.index, |on_warning, on_progress| {
            grax_input::remove(&self.index, &names, &options, on_warning, on_progress)
        })
    }
}
