//! The list of `grax grammar` commands.

mod compress;
mod convert;
mod hard;
mod query;
mod stats;
mod transform;

use anyhow::Result;

/// Make, convert and inspect grammar files
#[derive(clap::Subcommand)]
#[command(after_help = "\
Examples:
  grax grammar compress history.txt -o history.slg
  grax grammar convert history.slg -o history.R
  grax grammar stats history.R")]
pub(crate) enum Command {
    Compress(compress::Args),
    Convert(convert::Args),
    Hard(hard::Args),
    Query(query::Args),
    Stats(stats::Args),
    Transform(transform::Args),
}

impl Command {
    pub(crate) fn run(self) -> Result<()> {
        match self {
            Self::Compress(args) => args.run(),
            Self::Convert(args) => args.run(),
            Self::Hard(args) => args.run(),
            Self::Query(args) => args.run(),
            Self::Stats(args) => args.run(),
            Self::Transform(args) => args.run(),
        }
    }
}
