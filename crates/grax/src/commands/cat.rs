//! `grax cat`.

use anyhow::Result;

use crate::index_file::IndexArgs;

/// Write the input back to standard output, byte for byte
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grax cat history.grax > history.txt
  grax cat log.grax | grep -c Author")]
pub(crate) struct Args {
    #[command(flatten)]
    index: IndexArgs,
}

impl Args {
    pub(crate) fn run(self) -> Result<()> {
        let file = self.index.open()?;
        file.print_range(0, file.index.len())
    }
}
