//! `grax unpack`.

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{Result, anyhow, ensure};
use grax_archive::Selector;
use grax_unpack::{Error, Options};

use crate::cli::args::Status;
use crate::cli::index_file::IndexArgs;
use crate::cli::report::{count, note, warn};
use crate::cli::{input, progress, signals};

/// Write the input files back as files, with their modes, times, folders and links
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grax unpack versions.grax
  grax unpack versions.grax versions/v2 -C /tmp/old
  grax unpack genomes.grax S7 --force
  grax unpack logs.grax 'app.log-2026*' --strip-components 2 --keep-going")]
pub(crate) struct Args {
    #[command(flatten)]
    index: IndexArgs,
    /// Only these files, folders and globs [default: all]
    #[arg(value_name = "NAME")]
    names: Vec<OsString>,
    /// The folder to write under, which is made if need be
    #[arg(short = 'C', long, value_name = "DIR", default_value = ".")]
    directory: PathBuf,
    /// Replace the files and links that are in the way
    #[arg(long)]
    force: bool,
    /// Take the first N parts off each path, and leave out what has no more
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    strip_components: usize,
    /// Leave the times at now
    #[arg(short = 'm', long)]
    touch: bool,
    /// Restore the owners that `build --exact` stored, and set-user-ID and set-group-ID bits
    #[arg(long)]
    same_owner: bool,
    /// Name the files that are damaged, and write all others
    #[arg(long)]
    keep_going: bool,
}

impl Args {
    pub(crate) fn run(self) -> Result<()> {
        let file = self.index.open_archive_or_salvage(self.keep_going)?;
        let mut selector = Selector::new(&file.archive).with_versions();
        let selections = file.check(match &self.names[..] {
            [] => selector.all().map(|all| vec![all]),
            names => names.iter().map(|name| selector.select(input::bytes_of(name))).collect(),
        })?;
        let mut options = Options::default();
        (options.force, options.strip_components) = (self.force, self.strip_components);
        (options.touch, options.same_owner) = (self.touch, self.same_owner);
        signals::guard_all()?;
        let (archive, folder, mut damaged) = (&file.archive, &self.directory, Vec::new());
        let unpacked = progress::spin("unpacking", || match self.keep_going {
            false => grax_unpack::unpack(archive, &selections, folder, &options),
            true => grax_unpack::salvage(archive, &selections, folder, &options, |input, error| {
                damaged.push((input.clone(), error));
            }),
        });
        damaged.iter().for_each(|(input, error)| file.note_damage(input, error));
        let unpacked = unpacked.map_err(|error| match error {
            Error::Archive(error) if error.is_damage() && !self.keep_going => {
                anyhow!("{}; --keep-going writes the files that are whole", file.explain(error))
            }
            Error::Archive(error) => file.explain(error),
            error => error.into(),
        })?;
        if self.strip_components > 0 && unpacked.files + unpacked.links + unpacked.damaged == 0 {
            warn(format_args!(
                "no path has more than {}",
                count(self.strip_components as u64, "part")
            ));
        }
        for (number, noun, change) in [
            (unpacked.made_relative, "path", "made relative, without a leading `/` or `../`"),
            (unpacked.renamed, "file", "written decompressed, without the compression's extension"),
            (unpacked.lost_set_id, "file", "written without the set-user-ID and set-group-ID bits"),
        ] {
            if number > 0 {
                note(format_args!("grax: {} {change}", count(number, noun)));
            }
        }
        let (lost, whole) = (count(unpacked.damaged, "damaged file"), unpacked.files);
        ensure!(unpacked.damaged == 0, "{}: {lost} left out, and {whole} written", file.name);
        ensure!(!file.is_salvaged, Status(1));
        Ok(())
    }
}
