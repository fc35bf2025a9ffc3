//! `grax unpack`.

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::Result;
use grax_archive::Selector;
use grax_unpack::{Error, Options};

use crate::index_file::IndexArgs;
use crate::report::{count, note};
use crate::{input, progress, signals};

/// Write the input files back as files, with their modes, folders and links
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grax unpack versions.grax
  grax unpack versions.grax versions/v2 -C /tmp/old
  grax unpack genomes.grax S7 --force")]
pub(crate) struct Args {
    #[command(flatten)]
    index: IndexArgs,
    /// Only these files and folders [default: all]
    #[arg(value_name = "NAME")]
    names: Vec<OsString>,
    /// The folder to write under, which is made if need be
    #[arg(short = 'C', long, value_name = "DIR", default_value = ".")]
    directory: PathBuf,
    /// Replace the files and links that are in the way
    #[arg(long)]
    force: bool,
}

impl Args {
    pub(crate) fn run(self) -> Result<()> {
        let file = self.index.open_archive()?;
        let mut selector = Selector::new(&file.archive);
        let selections = file.check(match &self.names[..] {
            [] => selector.all().map(|all| vec![all]),
            names => names.iter().map(|name| selector.select(input::bytes_of(name))).collect(),
        })?;
        let mut options = Options::default();
        options.force = self.force;
        signals::guard_all()?;
        let unpack = || grax_unpack::unpack(&file.archive, &selections, &self.directory, &options);
        let unpacked = progress::spin("unpacking", unpack).map_err(|error| match error {
            Error::Archive(error) => file.explain(error),
            error => error.into(),
        })?;
        for (number, noun, change) in [
            (unpacked.made_relative, "path", "made relative, without a leading `/` or `../`"),
            (unpacked.renamed, "file", "written decompressed, without the compression's extension"),
            (unpacked.lost_set_id, "file", "written without the set-user-ID and set-group-ID bits"),
        ] {
            if number > 0 {
                note(format_args!("grax: {} {change}", count(number, noun)));
            }
        }
        Ok(())
    }
}
