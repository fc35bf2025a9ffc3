//! `grax mount`.

use std::path::PathBuf;

use anyhow::Result;

use crate::cli::index_file::IndexArgs;

/// Show the input files under a folder, read-only, until Ctrl-C or an unmount
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grax mount genomes.grax genomes
  grax mount s3://bucket/logs.grax /mnt/logs --memory 1G

The paths are those that `grax unpack` gives, and each FASTA file has a .fai beside it. This takes
FUSE, which is the package fuse3 on Linux.")]
pub(crate) struct Args {
    #[command(flatten)]
    index: IndexArgs,
    /// The folder to mount on, whose own content is hidden meanwhile
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

impl Args {
    #[cfg(all(unix, feature = "mount"))]
    pub(crate) fn run(self) -> Result<()> {
        use std::thread;

        use grax_archive::Escaped;
        use grax_mount::{Error, Mount};

        use crate::cli::archive_file::ArchiveFile;
        use crate::cli::report::{note, warn};

        let file = ArchiveFile::new(self.index.open_unscanned()?)?;
        let name = file.name.clone();
        let report = move |path: &[u8], error: &grax_archive::Error| match error {
            // It has the URL.
            grax_archive::Error::Io(_) => note(format_args!("grax: {}: {error}", Escaped(path))),
            _ => note(format_args!("grax: {name}: {}: {error}", Escaped(path))),
        };
        let mut stops = crate::cli::signals::stops()?;
        let mut mount =
            Mount::new(&file.archive, &self.folder, report).map_err(|error| match error {
                Error::Archive(error) => file.explain(error),
                error => error.into(),
            })?;
        mount.faults().iter().for_each(|fault| warn(format_args!("{fault}; one is not shown")));
        let (unmount, end) = (mount.unmounter(), stops.handle());
        let server = thread::Builder::new().spawn(move || {
            let served = mount.serve();
            end.close();
            served
        })?;
        // After a signal, files that are still open must not keep the program alive.
        Ok(match stops.forever().next() {
            Some(_) => unmount(),
            None => server.join().expect("serving does not panic"),
        }?)
    }

    #[cfg(not(all(unix, feature = "mount")))]
    pub(crate) fn run(self) -> Result<()> {
        anyhow::bail!(
            "this grax cannot mount; that takes the feature `mount`, and a system with FUSE"
        )
    }
}
