//! `grax cat`.

use std::ffi::OsString;

use anyhow::Result;
use grax_archive::{Escaped, InputFile};

use crate::cli::index_file::IndexArgs;
use crate::cli::report::warn;
use crate::cli::{input, output};

/// Write the input back to standard output; one that was decompressed gives its content
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grax cat history.grax > history.txt
  grax cat versions.grax versions/v2.txt
  grax cat log.grax | wc -w")]
pub(crate) struct Args {
    #[command(flatten)]
    index: IndexArgs,
    /// Only these input files, each a path, its end, its stem, a folder or a glob [default: all, in order]
    #[arg(value_name = "NAME")]
    names: Vec<OsString>,
}

impl Args {
    pub(crate) fn run(self) -> Result<()> {
        let (file, mut out) = (self.index.open_archive()?, output::stdout()?);
        let archive = &file.archive;
        let mut warn_once = Some(|open: &InputFile, next: &InputFile| {
            warn(format_args!(
                "{} has no last newline, so {} starts within its last line, which is not valid \
                 FASTA; `grax faidx --all` prints valid FASTA. Later files are not checked",
                Escaped(&open.name),
                Escaped(&next.name)
            ));
        });
        let on_run_on = |open: &InputFile, next: &InputFile| {
            warn_once.take().into_iter().for_each(|warn| warn(open, next));
        };
        file.check(if !self.names.is_empty() {
            // As with cat, a file that is named twice is written twice.
            let named = self.names.iter().map(|name| archive.files_named([input::bytes_of(name)]));
            let named = file.check(named.collect::<Result<Vec<_>, _>>())?;
            archive.write_joined(named.into_iter().flatten().map(Ok), &mut out, on_run_on)
        } else if archive.has_fasta() {
            archive.write_joined(archive.files(), &mut out, on_run_on)
        } else {
            archive.write_input(&mut out)
        })
    }
}
