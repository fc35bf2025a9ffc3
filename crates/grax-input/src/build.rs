//! The whole of a build.

use std::ops::ControlFlow;
use std::path::Path;

use grax_archive::{Archive, Builder};

use crate::error::Error;
use crate::job::{self, Job, Progress};
use crate::options::Options;
use crate::overlap::open_index_output;
use crate::warning::Warning;
use crate::{collect, walk};

/// A finished build.
#[derive(Debug)]
#[non_exhaustive]
pub struct Built {
    /// The archive that was written, in memory.
    pub archive: Archive,
    /// The bytes of all inputs, once decompressed.
    pub input_bytes: u64,
    /// The number of inputs that were decompressed, and so come back as their content.
    pub decompressed: u64,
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
    let inputs = Vec::from_iter(inputs.iter().map(|input| input.as_ref().to_owned()));
    let (path, threads, options) = (output.as_ref().to_owned(), options.threads, options.clone());
    let work = move |job: &Job| {
        let (entries, tree) = walk::files_under(&inputs, &options, &path, job)?;
        let files = entries.iter().map(|entry| &entry.path);
        let output = open_index_output(&path, files, options.force)?;
        let mut builder = Builder::with_options(&options.index, None)
            .map_err(|cause| Error::Index { inputs: "the inputs".into(), cause })?;
        let decompressed = collect::read(&mut builder, &entries, &options, job)?;
        tree.store(&mut builder)?;
        let input_bytes = builder.input_bytes();
        let archive = collect::index(builder, &entries, &options, job)?;
        Ok((output, Built { archive, input_bytes, decompressed }))
    };
    let (output, built) = job::run(threads, work, on_warning, on_progress)?;
    output.save(built.archive.index().as_bytes()).map_err(Error::Write)?;
    Ok(built)
}
