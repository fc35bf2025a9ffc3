//! The ways to write an archive. An `Order` carries each of them out.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use grax_archive::Archive;
use layered_index::Index;

use crate::error::Error;
use crate::job::Progress;
use crate::options::Options;
use crate::rewrite::{Change, Order};
use crate::warning::Warning;

/// A finished build.
#[derive(Debug)]
#[non_exhaustive]
pub struct Built {
    /// The archive that was written.
    pub archive: Archive,
    /// The bytes of the inputs that were read, once decompressed, or else of the files that were kept.
    pub input_bytes: u64,
    /// The number of inputs that were decompressed, and so come back as their content.
    pub decompressed: u64,
    /// The inputs that were left out as unreadable, vanished, or shrank while they were read. Each
    /// was named in a [`Warning::Lost`].
    pub lost: u64,
    /// The inputs that an update found in the archive already.
    pub unchanged: u64,
    /// The files of an earlier archive that were removed or replaced.
    pub removed: u64,
    /// The files of an earlier archive that were left out as damaged.
    pub damaged: u64,
}

/// An archive to [`repack`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Earlier {
    /// The one in this file.
    Path(PathBuf),
    /// One from elsewhere, and what messages call it.
    Open(Box<Index>, String),
}

/// Builds the archive of `inputs`, which are files and folders, and writes it to `output`.
///
/// Both callbacks run on the calling thread, and the work on threads of its own. `on_progress` is
/// called about 20 times a second, even while an input stalls. If it breaks, this returns
/// [`Error::Cancelled`] at once, and the threads end after the read or the indexing that they are in.
///
/// After any error, a file at `output` is as it was.
pub fn build(
    inputs: &[impl AsRef<Path>],
    output: impl AsRef<Path>,
    options: &Options,
    on_warning: impl FnMut(Warning),
    on_progress: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<Built, Error> {
    Order::new(Change::Build, paths(inputs)?, output.as_ref(), options).run(on_warning, on_progress)
}

/// Replaces the archive at `index`, of any format, with one that also has `inputs`.
///
/// That is the archive that one [`build`] of all inputs gives, with the options that `index` was
/// built with. Of `options.index`, only a memory limit, a budget and sections take their place.
/// What it holds is copied, and not compressed again, unless [`Options::update`] replaces a file.
///
/// It waits for any other change to the same file. The callbacks are those of [`build`]. After any
/// error the archive is as it was, and a program that is reading it is never disturbed.
pub fn add(
    index: impl AsRef<Path>,
    inputs: &[impl AsRef<Path>],
    options: &Options,
    on_warning: impl FnMut(Warning),
    on_progress: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<Built, Error> {
    Order::new(Change::Add, paths(inputs)?, index.as_ref(), options).run(on_warning, on_progress)
}

/// Replaces the archive at `index` with one that lacks what `names` stand for, in all its versions.
///
/// The names are those of [`Selector`](grax_archive::Selector). The rest is compressed again, so that
/// no trace of the removed content stays. All else is as for [`add`].
pub fn remove(
    index: impl AsRef<Path>,
    names: &[impl AsRef<[u8]>],
    options: &Options,
    on_warning: impl FnMut(Warning),
    on_progress: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<Built, Error> {
    let change = Change::Remove(names.iter().map(|name| name.as_ref().into()).collect());
    Order::new(change, Vec::new(), index.as_ref(), options).run(on_warning, on_progress)
}

/// Writes one archive with the files of all `indexes`, or only those that `names` stand for.
///
/// Each name must fit in one of them at least. The result has the options of the first, as for
/// [`add`], and `output` may be one of them. All else is as for [`build`].
pub fn repack(
    indexes: &[Earlier],
    names: &[impl AsRef<[u8]>],
    output: impl AsRef<Path>,
    options: &Options,
    on_warning: impl FnMut(Warning),
    on_progress: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<Built, Error> {
    let names = names.iter().map(|name| name.as_ref().into()).collect();
    indexes.first().ok_or(Error::NoInput)?;
    let change = Change::Repack { indexes: indexes.into(), names };
    Order::new(change, Vec::new(), output.as_ref(), options).run(on_warning, on_progress)
}

fn paths(given: &[impl AsRef<Path>]) -> Result<Vec<PathBuf>, Error> {
    let paths = Vec::from_iter(given.iter().map(|path| path.as_ref().to_owned()));
    if paths.is_empty() { Err(Error::NoInput) } else { Ok(paths) }
}
