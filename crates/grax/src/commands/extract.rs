//! `grax extract`.

use anyhow::Result;

use crate::index_file::IndexArgs;

/// Write part of the text to standard output, as raw bytes
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grax extract history.grax 1000000 80
  grax extract history.grax 0 4096 > head.txt")]
pub(crate) struct Args {
    #[command(flatten)]
    index: IndexArgs,
    /// The offset of the first byte, from 0
    start: u64,
    /// The number of bytes
    len: u64,
}

impl Args {
    pub(crate) fn run(self) -> Result<()> {
        self.index.open()?.print_range(self.start, self.len)
    }
}
