//! The whole of a build, of a new archive or of a longer one.

use std::fs::File;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use grax_archive::{Archive, Builder};
use grax_write::{Draft, is_dash};
use layered_index::{BuildOptions, Index, LEAST_BUILD_MEMORY, Target};

use crate::error::Error;
use crate::job::{self, Job, Progress, Stage};
use crate::lock::Lock;
use crate::options::Options;
use crate::overlap::open_index_output;
use crate::warning::Warning;
use crate::{collect, walk};

/// A finished build.
#[derive(Debug)]
#[non_exhaustive]
pub struct Built {
    /// The archive that was written.
    pub archive: Archive,
    /// The bytes of the inputs that were read, once decompressed.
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
    Order::new(inputs, output.as_ref(), options, false).run(on_warning, on_progress)
}

/// Replaces the archive at `index`, of any format, with one that also has `inputs`.
///
/// That is the archive that one [`build`] of all inputs gives, with the options that `index` was
/// built with. Of `options.index`, only a memory limit, a budget and sections take their place.
/// What it holds is copied, and not compressed again.
///
/// It waits for any other `add` to the same file. The callbacks are those of [`build`]. After any
/// error the archive is as it was, and a program that is reading it is never disturbed.
pub fn add(
    index: impl AsRef<Path>,
    inputs: &[impl AsRef<Path>],
    options: &Options,
    on_warning: impl FnMut(Warning),
    on_progress: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<Built, Error> {
    if is_dash(index.as_ref()) {
        return Err(Error::AddToStream);
    }
    Order::new(inputs, index.as_ref(), options, true).run(on_warning, on_progress)
}

struct Order {
    inputs: Vec<PathBuf>,
    output: PathBuf,
    options: Options,
    extends: bool,
}

/// The work makes the draft, but the caller ends it, as it does not wait for cancelled work.
type SharedDraft = Mutex<Option<Draft>>;

impl Order {
    fn new(inputs: &[impl AsRef<Path>], output: &Path, options: &Options, extends: bool) -> Self {
        let inputs = Vec::from_iter(inputs.iter().map(|input| input.as_ref().to_owned()));
        Self { inputs, output: output.into(), options: options.clone(), extends }
    }

    fn run(
        self,
        on_warning: impl FnMut(Warning),
        on_progress: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Built, Error> {
        if let Some(memory) = self.options.index.memory.filter(|&bytes| bytes < LEAST_BUILD_MEMORY)
        {
            return Err(Error::TooLittleMemory(memory));
        }
        let (threads, draft) = (self.options.threads, Arc::new(SharedDraft::default()));
        let theirs = draft.clone();
        let done = job::run(threads, move |job| self.work(&theirs, job), on_warning, on_progress);
        let draft = draft.lock().unwrap_or_else(PoisonError::into_inner).take();
        let (built, lock) = done.map_err(|error| error.with_real_cause(draft.as_ref()))?;
        lock.iter().try_for_each(Lock::check)?;
        draft.expect("finished work has a draft").commit().map_err(Error::Write)?;
        Ok(built)
    }

    fn work(mut self, shared: &SharedDraft, job: &Job) -> Result<(Built, Option<Lock>), Error> {
        let lock = self.extends.then(|| Lock::take(&self.output, job)).transpose()?;
        let earlier = self.extends.then(|| self.open_earlier()).transpose()?;
        let options = &self.options;
        job.watch_memory(options.memory());
        let (entries, tree) = walk::files_under(&self.inputs, options, &self.output, job)?;
        let files = entries.iter().map(|entry| &entry.path);
        let draft = Draft::new(open_index_output(&self.output, files, options.force)?);
        let draft = draft.map_err(Error::Write)?;
        let file = draft.file().map_err(Error::Write)?;
        *shared.lock().unwrap_or_else(PoisonError::into_inner) = Some(draft);

        let mut builder = self.start(earlier, file, job)?;
        let decompressed = collect::read(&mut builder, &entries, options, job)?;
        tree.store(&mut builder)?;
        let input_bytes = builder.input_bytes();
        let archive = collect::index(builder, &entries, options, job)?;
        Ok((Built { archive, input_bytes, decompressed }, lock))
    }

    /// Opens the archive that is to be extended, and takes on its options.
    fn open_earlier(&mut self) -> Result<Archive, Error> {
        // Extending it checks every byte.
        let index = Index::open_unverified(&self.output).map_err(|cause| match cause {
            layered_index::Error::Io(cause) => Error::reading(&self.output)(cause),
            cause => self.refusal(cause.into()),
        })?;
        let BuildOptions { target, memory, sections, .. } = std::mem::take(&mut self.options.index);
        let mut options = index.build_options();
        (options.memory, options.sections) = (memory.or(options.memory), sections);
        if let Target::Budget(_) = target {
            options.target = target;
        }
        self.options.index = options;
        let index = index.with_memory_limit(self.options.memory() / 8);
        Archive::new(index).map_err(|cause| self.refusal(cause))
    }

    fn start(&self, earlier: Option<Archive>, file: File, job: &Job) -> Result<Builder, Error> {
        let builder = match earlier {
            None => Builder::with_options(&self.options.index, Some(file)),
            Some(archive) => {
                job.progress().stage = Stage::Reopening;
                Builder::extending(&archive, &self.options.index, Some(file))
            }
        };
        builder.map_err(|cause| self.refusal(cause))
    }

    fn refusal(&self, cause: grax_archive::Error) -> Error {
        Error::Archive { path: self.output.clone(), cause }
    }
}
