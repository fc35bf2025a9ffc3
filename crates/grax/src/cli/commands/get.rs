//! `grax get`.

use anyhow::{Context, Result};

use crate::cli::index_file::IndexArgs;
use crate::cli::queries;

/// Print the byte at each position, in decimal, one a line
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grax get history.grax 0 1000000
  seq 0 4096 1000000 | grax get history.grax")]
pub(crate) struct Args {
    #[command(flatten)]
    index: IndexArgs,
    /// Byte offsets from 0 [default: read them from standard input]
    #[arg(value_name = "POS")]
    positions: Vec<u64>,
}

impl Args {
    pub(crate) fn run(self) -> Result<()> {
        let file = self.index.open_for_queries(&self.positions)?;
        let decimal: Vec<String> = (0..=u8::MAX).map(|byte| format!("{byte}\n")).collect();
        let mut bytes = Vec::new();
        let check = |position| file.check_position(position);
        queries::answer_all(&self.positions, check, |positions, lines| {
            bytes.resize(positions.len(), 0);
            file.index.get_many(positions, &mut bytes).with_context(|| file.name.clone())?;
            lines.extend(bytes.iter().flat_map(|&byte| decimal[usize::from(byte)].bytes()));
            Ok(())
        })
    }
}
