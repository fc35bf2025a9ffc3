//! The one way in which an archive is written: what is kept of earlier ones, and then new inputs.

use std::collections::HashSet;
use std::fs::File;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use grax_archive::{Archive, Builder, tidy_path};
use grax_write::{Draft, is_dash};
use layered_index::{BuildOptions, DEFAULT_READ_MEMORY, Index, LEAST_BUILD_MEMORY, Target};

use crate::build::{Built, Earlier};
use crate::error::Error;
use crate::job::{self, Job, Progress, Stage};
use crate::kept::Kept;
use crate::lock::Lock;
use crate::name::path_of;
use crate::options::Options;
use crate::overlap::open_index_output;
use crate::source::Opener;
use crate::update::Update;
use crate::walk::{Entry, Listing};
use crate::warning::Warning;
use crate::{collect, notice};

/// Which earlier archives there are, and what is kept of them.
pub(crate) enum Change {
    Build,
    Add,
    Remove(Vec<Vec<u8>>),
    Repack { indexes: Vec<Earlier>, names: Vec<Vec<u8>> },
}

pub(crate) struct Order {
    change: Change,
    inputs: Vec<PathBuf>,
    output: PathBuf,
    options: Options,
}

/// The work makes the draft, but the caller ends it, as it does not wait for cancelled work.
type SharedDraft = Mutex<Option<Draft>>;

impl Order {
    pub(crate) fn new(
        change: Change,
        inputs: Vec<PathBuf>,
        output: &Path,
        options: &Options,
    ) -> Self {
        Self { change, inputs, output: output.into(), options: options.clone() }
    }

    pub(crate) fn run(
        self,
        on_warning: impl FnMut(Warning),
        on_progress: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Built, Error> {
        if let Some(memory) = self.options.index.memory.filter(|&bytes| bytes < LEAST_BUILD_MEMORY)
        {
            return Err(Error::TooLittleMemory(memory));
        } else if matches!(self.change, Change::Add | Change::Remove(_)) && is_dash(&self.output) {
            return Err(Error::AddToStream);
        }
        let (threads, draft) = (self.options.threads, Arc::new(SharedDraft::default()));
        let theirs = draft.clone();
        let work = move |job: &Job| {
            let lock = self.lock(job)?;
            Ok((self.work(lock.as_ref().is_some_and(Lock::has_archive), &theirs, job)?, lock))
        };
        let done = job::run(threads, work, on_warning, on_progress);
        let draft = draft.lock().unwrap_or_else(PoisonError::into_inner).take();
        let (built, lock) = done.map_err(|error| error.with_real_cause(draft.as_ref()))?;
        lock.iter().try_for_each(Lock::check)?;
        // An update that finds nothing to do has none.
        draft.map_or(Ok(()), Draft::commit).map_err(Error::Write)?;
        Ok(built)
    }

    fn lock(&self, job: &Job) -> Result<Option<Lock>, Error> {
        let is_output = |index: &Earlier| match index {
            Earlier::Path(path) if path.is_file() && self.output.is_file() => {
                same_file::is_same_file(path, &self.output).unwrap_or(false)
            }
            _ => false,
        };
        let may_be_new = match &self.change {
            Change::Add => self.options.update,
            Change::Remove(_) => false,
            Change::Repack { indexes, .. } if indexes.iter().any(is_output) => false,
            _ => return Ok(None),
        };
        Lock::take(&self.output, may_be_new, job).map(Some)
    }

    fn work(mut self, has_archive: bool, shared: &SharedDraft, job: &Job) -> Result<Built, Error> {
        let mut earlier = self.open_earlier(has_archive, job)?;
        let before = earlier.iter().map(|kept| kept.files.len()).sum::<usize>();
        self.choose(&mut earlier)?;
        let options = &self.options;
        job.watch_memory(options.memory());
        let mut listing = Listing::of(&self.inputs, options, &self.output, job)?;
        let last = earlier.iter_mut().fold(0, |last, kept| kept.number_hard_links(last));
        if options.exact {
            listing.number_hard_links(last);
        }
        let output =
            open_index_output(&self.output, listing.files.iter().map(|e| &e.path), options.force)?;

        let (opener, mut update, mut damaged) = (Opener::new(options, job), Update::default(), 0);
        for kept in &mut earlier {
            job.progress().stage = Stage::Reopening;
            match self.change {
                Change::Add if options.update => update = Update::new(kept, &mut listing, &opener)?,
                Change::Add => notice::known_paths(kept, &listing, job),
                Change::Repack { .. } if options.keep_going => damaged += kept.drop_damaged(job)?,
                _ => {}
            }
        }
        let unchanged = update.unchanged;
        if let Some(Kept { archive, .. }) = earlier.pop_if(|_| update.is_idle) {
            let index = archive.index().clone().with_memory_limit(DEFAULT_READ_MEMORY);
            let archive = Archive::new(index).map_err(Error::of_archive(&self.output))?;
            let (input_bytes, decompressed, removed, lost) = (0, 0, 0, job.lost());
            return Ok(Built {
                archive,
                input_bytes,
                decompressed,
                lost,
                unchanged,
                removed,
                damaged,
            });
        }
        let draft = Draft::new(output).map_err(Error::Write)?;
        let file = draft.file().map_err(Error::Write)?;
        *shared.lock().unwrap_or_else(PoisonError::into_inner) = Some(draft);

        let mut builder = self.take_over(&earlier, &listing.files, file, job)?;
        let collected = collect::read(&mut builder, &listing.files, &opener)?;
        // A file stays if the input that was to replace it cannot be read.
        let left_out =
            HashSet::<_>::from_iter(collected.left_out.iter().map(|e| tidy_path(&e.name)));
        update.replaced.retain(|(file, _)| left_out.contains(&tidy_path(&file.name)));
        if !update.replaced.is_empty() {
            earlier[0].copy(&update.replaced, &mut builder, job)?;
        }
        self.store_tree(&mut builder, &earlier, &listing)?;
        let after =
            earlier.iter().map(|kept| kept.files.len()).sum::<usize>() + update.replaced.len();
        let kept_bytes = earlier.iter().flat_map(|kept| &kept.files).map(|(file, _)| file.size);
        let input_bytes = if self.inputs.is_empty() { kept_bytes.sum() } else { collected.bytes };
        // Their caches would take the memory that indexing needs.
        let first = earlier.into_iter().next().filter(|_| !collected.fasta.is_empty());
        let first =
            first.map(|kept| Archive::new(kept.archive.index().clone().with_memory_limit(0)));
        let archive = collect::index(builder, &listing.files, options, job)?;

        let noticed = notice::inexact(&archive, &listing, &collected.decompressed, job);
        noticed.map_err(Error::of_archive(&self.output))?;
        if let Some(Ok(first)) = first {
            notice::samples(&first, &archive, &collected.fasta, job);
        }
        let decompressed = collected.decompressed.len() as u64;
        let (removed, lost) = ((before - after) as u64 - damaged, job.lost());
        Ok(Built { archive, input_bytes, decompressed, lost, unchanged, removed, damaged })
    }

    /// Opens the earlier archives, and takes on the options of the first.
    fn open_earlier(&mut self, has_archive: bool, job: &Job) -> Result<Vec<Kept>, Error> {
        let indexes = match &self.change {
            Change::Repack { indexes, .. } => indexes.clone(),
            _ => Vec::from_iter(has_archive.then(|| Earlier::Path(self.output.clone()))),
        };
        let (mut all, count) = (Vec::new(), indexes.len() as u64);
        for earlier in indexes {
            let (index, path) = match earlier {
                Earlier::Path(path) => (self.open(&path)?, path),
                Earlier::Open(index, name) => (*index, name.into()),
            };
            if all.is_empty() {
                self.options.index = self.index_options(&index);
            }
            let archive = Archive::new(index.kept_cold(self.options.memory() / 8 / count));
            let check =
                |archive| Builder::check_source(&archive, &self.options.index).map(|()| archive);
            all.push(Kept::all(&path, archive.and_then(check).map_err(Error::of_archive(&path))?)?);
        }
        if let (Change::Add, [kept]) = (&self.change, &all[..]) {
            let built = Options::of_settings(kept.tree.settings());
            self.options.exact |= built.exact;
            match self.options.lacking(&built, &self.inputs) {
                _ if self.options.update => self.options.inherit(built),
                words if words.is_empty() => {}
                words => job.warn(Warning::SettingsDropped(words)),
            }
        }
        Ok(all)
    }

    /// All but the pages is checked, so that no damage gets a new checksum.
    fn open(&self, path: &Path) -> Result<Index, Error> {
        let opened = match self.options.keep_going && matches!(self.change, Change::Repack { .. }) {
            true => Archive::open_damaged(path).map(|archive| archive.index().clone()),
            false => Index::open_lazy(path).map_err(grax_archive::Error::from),
        };
        opened.map_err(|cause| match cause {
            grax_archive::Error::Io(cause) => Error::reading(path)(cause),
            cause => Error::of_archive(path)(cause),
        })
    }

    fn index_options(&self, index: &Index) -> BuildOptions {
        let BuildOptions { target, memory, sections, .. } = self.options.index.clone();
        let mut options = index.build_options();
        (options.memory, options.sections) = (memory.or(options.memory), sections);
        match (target, self.options.profile, &self.change) {
            (Target::Budget(_), ..) => options.target = target,
            (_, Some(profile), Change::Repack { .. }) => options.target = Target::Profile(profile),
            _ => {}
        }
        options
    }

    /// Applies the names that were given.
    fn choose(&self, earlier: &mut [Kept]) -> Result<(), Error> {
        let (names, are_unwanted) = match &self.change {
            Change::Remove(names) => (names, true),
            Change::Repack { names, .. } if !names.is_empty() => (names, false),
            _ => return Ok(()),
        };
        let mut selections = vec![Vec::new(); earlier.len()];
        for name in names {
            let mut misses = 0;
            for (kept, selections) in earlier.iter().zip(&mut selections) {
                match kept.select(name) {
                    Err(grax_archive::Error::UnknownFile(_)) if misses + 1 < earlier.len() => {
                        misses += 1
                    }
                    found => selections.push(found.map_err(|cause| kept.refusal(cause))?),
                }
            }
        }
        earlier.iter_mut().zip(selections).for_each(|(kept, s)| kept.filter(&s, are_unwanted));
        Ok(())
    }

    /// A builder that has the files that are kept.
    fn take_over(
        &self,
        earlier: &[Kept],
        inputs: &[Entry],
        file: File,
        job: &Job,
    ) -> Result<Builder, Error> {
        let options = &self.options.index;
        // Whoever repacks with a target or a memory limit wants all to be compressed anew.
        let may_copy = |first: &Kept| {
            let built = first.archive.index().build_options();
            let is_alike = (built.target, built.memory) == (options.target, options.memory);
            let Options { profile, keep_going, .. } = self.options;
            !matches!(self.change, Change::Repack { .. })
                || is_alike && profile.is_none() && !keep_going
        };
        let (builder, decoded) = match earlier {
            [first, rest @ ..] if first.has_all_files() && may_copy(first) => {
                let extending = Builder::extending(&first.archive, options, Some(file));
                let mut builder = extending.map_err(|cause| first.refusal(cause))?;
                builder.reset_tree(first.files.iter().map(|&(_, origin)| origin));
                (Ok(builder), rest)
            }
            _ => (Builder::with_options(options, Some(file)), earlier),
        };
        let mut builder = builder.map_err(Error::of_archive(&self.output))?;
        let sizes = decoded.iter().flat_map(|kept| &kept.files).map(|(file, _)| Some(file.size));
        let total = sizes.chain(inputs.iter().map(Entry::size)).sum();
        *job.progress() = Progress { stage: Stage::Reading, read: 0, total };
        decoded.iter().try_for_each(|kept| kept.copy(&kept.files, &mut builder, job))?;
        Ok(builder)
    }

    fn store_tree(
        &self,
        builder: &mut Builder,
        earlier: &[Kept],
        listing: &Listing,
    ) -> Result<(), Error> {
        let refuse = |name: &[u8], cause| Error::Content { path: path_of(name), cause };
        for folder in earlier.iter().flat_map(|kept| &kept.folders).chain(&listing.folders) {
            builder.put_folder(folder.clone()).map_err(|cause| refuse(&folder.name, cause))?;
        }
        let new_links = listing.links.iter().map(|(link, _)| link);
        for link in earlier.iter().flat_map(|kept| &kept.links).chain(new_links) {
            builder.put_link(link.clone()).map_err(|cause| refuse(&link.name, cause))?;
        }
        let mut settings = self.options.settings();
        if let Some(first) = earlier.first() {
            let mut built = Options::of_settings(first.tree.settings());
            // The result is that of one build with these ways to walk. A format is not taken on, as
            // it is often meant for one pipe.
            if matches!(self.change, Change::Add) && !self.options.update {
                built.inherit(Options { format: built.format, ..self.options.clone() });
            }
            settings = built.settings();
        }
        builder.set_settings(settings).map_err(Error::of_archive(&self.output))
    }
}
