//! `grax repack`.

use std::path::PathBuf;

use anyhow::Result;
use grax_input::Earlier;
use layered_index::Target;

use crate::cli::args;
use crate::cli::in_args::InArgs;
use crate::cli::index_file::{IndexFile, ReadMemory, is_url};
use crate::cli::input::is_dash;
use crate::cli::input_args::{ProfileName, WorkArgs};

/// Make one index of the files of others, or of some of them
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grax repack january.grax february.grax -o 2026.grax
  grax repack genomes.grax --in 'S1*' -o some.grax
  grax repack logs.grax -o logs.grax --profile small
  grax repack damaged.grax -o saved.grax --keep-going")]
pub(crate) struct Args {
    /// Files that `grax build` wrote, their URLs, or - for standard input
    #[arg(value_name = "INDEX", required = true)]
    indexes: Vec<PathBuf>,
    /// The index to write, which may be one of those, or - for standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Replace OUT even if it is another kind of file
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    within: InArgs,
    /// The balance between speed and size [default: as the first INDEX was built]
    #[arg(long)]
    profile: Option<ProfileName>,
    /// Make the fastest index of at most SIZE bytes
    #[arg(long, value_name = "SIZE", value_parser = args::size, conflicts_with = "profile")]
    budget: Option<u64>,
    /// Take at most SIZE of memory [default: as the first INDEX was built]
    #[arg(long, value_name = "SIZE", value_parser = args::size)]
    memory: Option<u64>,
    /// Name the files that are damaged, and take all others
    #[arg(long)]
    keep_going: bool,
    #[command(flatten)]
    work: WorkArgs,
}

impl Args {
    pub(crate) fn run(self) -> Result<()> {
        let mut options = self.work.options();
        (options.index.memory, options.profile) = (self.memory, self.profile.map(Into::into));
        options.index.target = self.budget.map(Target::Budget).unwrap_or_default();
        (options.force, options.keep_going) = (self.force, self.keep_going);
        let open = |path: &PathBuf| match is_url(path) || is_dash(path) {
            true => IndexFile::open(path, true, ReadMemory::default())
                .map(|IndexFile { index, name }| Earlier::Open(index.into(), name)),
            false => Ok(Earlier::Path(path.clone())),
        };
        let indexes = self.indexes.iter().map(open).collect::<Result<Vec<_>>>()?;
        let names = self.within.names()?;
        self.work.run(&self.output, |on_warning, on_progress| {
            grax_input::repack(&indexes, &names, &self.output, &options, on_warning, on_progress)
        })
    }
}
