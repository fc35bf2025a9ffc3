//! `grax cat`.

use std::ffi::OsString;

use anyhow::Result;

use crate::index_file::IndexArgs;
use crate::{input, output};

/// Write the input back to standard output, byte for byte
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grax cat history.grax > history.txt
  grax cat versions.grax versions/v2.txt
  grax cat log.grax | grep -c Author")]
pub(crate) struct Args {
    #[command(flatten)]
    index: IndexArgs,
    /// Only these input files, named as in `grax list --files` [default: all, in order]
    #[arg(value_name = "NAME")]
    names: Vec<OsString>,
}

impl Args {
    pub(crate) fn run(self) -> Result<()> {
        let (file, mut out) = (self.index.open_archive()?, output::stdout()?);
        if self.names.is_empty() {
            return file.check(file.archive.write_input(&mut out));
        }
        let named = self.names.iter().map(|name| file.archive.file(input::bytes_of(name)));
        let named: Vec<_> = file.check(named.collect())?;
        file.check(file.archive.write_files(&named, &mut out))
    }
}
