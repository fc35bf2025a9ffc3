//! `grax extract`.

use std::ffi::OsString;

use anyhow::Result;
use grax_archive::Error;

use crate::cli::index_file::IndexArgs;
use crate::cli::{input, output};

/// Write part of the text to standard output, as raw bytes
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grax extract history.grax 1000000 80
  grax extract history.grax 0 4096 > head.txt
  grax extract versions.grax --in versions/v2.txt 0 80")]
pub(crate) struct Args {
    #[command(flatten)]
    index: IndexArgs,
    /// The offset of the first byte, from 0
    start: u64,
    /// The number of bytes
    len: u64,
    /// Count START within this record, and give FASTA its letter case back
    #[arg(long = "in", value_name = "NAME")]
    record: Option<OsString>,
}

impl Args {
    pub(crate) fn run(self) -> Result<()> {
        let Some(name) = self.record else {
            return self.index.open()?.print_range(self.start, self.len);
        };
        let file = self.index.open_archive()?;
        let (archive, name) = (&file.archive, input::bytes_of(&name));
        let record = archive.record(name).or_else(|error| match (&error, archive.file(name)) {
            // A file that is stored raw is one record, so its shorter names stand for that.
            (Error::UnknownRecord(_), Ok(input)) if input.is_raw() => {
                archive.record_at(input.records.start)?.ok_or(error)
            }
            (Error::UnknownRecord(_), Err(cause @ Error::AmbiguousFile { .. })) => Err(cause),
            _ => Err(error),
        });
        let record = file.check(record)?;
        file.check(file.archive.write_range(&record, self.start, self.len, &mut output::stdout()?))
    }
}
