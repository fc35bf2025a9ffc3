//! Shows a Grax archive as a read-only folder, by FUSE. It needs no headers or libraries to build.
//!
//! The folder has what unpacking would write, and beside each FASTA file the `.fai` that samtools
//! would make. Only the user who mounts it can enter it, and owns all in it.
//!
//! ```no_run
//! let archive = grax_archive::Archive::open("genomes.grax")?;
//! let report = |path: &[u8], error: &_| eprintln!("{}: {error}", grax_archive::Escaped(path));
//! grax_mount::Mount::new(&archive, "genomes".as_ref(), report)?.serve()?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The crate is empty on Windows.
#![cfg(unix)]
#![forbid(unsafe_code)]

mod content;
mod filesystem;
mod recent;
mod view;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, fs, io, thread};

use fuser::{Config, MountOption, Session};
use grax_archive::{Archive, PathFault};

use crate::content::Content;
use crate::filesystem::Files;
use crate::view::View;

/// From afar, threads mostly wait, so there are this many more than cores.
const WAITING_THREADS: usize = 12;

/// Why an archive cannot be mounted.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Its tables cannot be read.
    #[error(transparent)]
    Archive(#[from] grax_archive::Error),
    /// The folder cannot be mounted on.
    #[error("{}: {cause}", .path.display())]
    Folder {
        /// The folder.
        path: PathBuf,
        /// What is wrong with it.
        cause: io::Error,
    },
    /// The system has no FUSE, or does not let this user have it.
    #[error(
        "cannot mount: {0}; this takes FUSE: install the package fuse3 (macFUSE on macOS), and give \
         a container --device /dev/fuse --cap-add SYS_ADMIN"
    )]
    Fuse(io::Error),
}

/// A mounted archive. Its readers wait until it [is served](Mount::serve), and dropping unmounts it.
pub struct Mount {
    session: Session<Files>,
    faults: Vec<PathFault>,
}

impl Mount {
    /// Mounts an archive on a folder. All readers share the memory limit of its index.
    ///
    /// A read that fails gives `EIO`. `report` gets the file's path and the cause, once for each file.
    pub fn new(
        archive: &Archive,
        folder: &Path,
        report: impl Fn(&[u8], &grax_archive::Error) + Send + Sync + 'static,
    ) -> Result<Self, Error> {
        fs::read_dir(folder).map_err(|cause| Error::Folder { path: folder.into(), cause })?;
        let (index, cores) =
            (archive.index(), thread::available_parallelism().map_or(1, usize::from));
        let (limit, cores) = (index.memory_limit(), cores.min(16));
        let ahead = (limit / 8).min(32 << 20);
        let archive = Arc::new(Archive::new(index.clone().with_memory_limit(limit - ahead))?);
        let faults = archive.paths()?.faults().to_vec();
        let threads = cores.max(3) + if index.is_far() { WAITING_THREADS } else { 0 };
        let content =
            Content::new(archive.clone(), ahead, if index.is_far() { threads } else { cores });
        let files = Files::new(View::new(archive)?, content, Box::new(report));

        let mut config = Config::default();
        config.mount_options = vec![
            MountOption::RO,
            MountOption::DefaultPermissions,
            MountOption::FSName("grax".into()),
            MountOption::Subtype("grax".into()),
        ];
        config.n_threads = cfg!(any(target_os = "linux", target_os = "macos")).then_some(threads);
        Ok(Self { session: Session::new(files, folder, &config).map_err(Error::Fuse)?, faults })
    }

    /// What the archive has that the folder cannot show.
    pub fn faults(&self) -> &[PathFault] {
        &self.faults
    }

    /// A function that unmounts it from any thread, even while it is in use.
    pub fn unmounter(&mut self) -> impl FnOnce() -> io::Result<()> + Send + use<> {
        let mut unmounter = self.session.unmount_callable();
        move || unmounter.unmount()
    }

    /// Answers its readers on several threads, until it is unmounted and the last has left.
    pub fn serve(self) -> io::Result<()> {
        self.session.run()
    }
}

impl fmt::Debug for Mount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mount").finish_non_exhaustive()
    }
}
