//! From the paths that were given to a list of files, folders and links.

use std::collections::HashMap;
use std::ffi::OsString;
use std::fs::{self, Metadata};
use std::io::{self, ErrorKind};
use std::num::NonZeroU64;
use std::path::{Path, PathBuf};

use globset::{GlobBuilder, GlobSet};
use grax_archive::{Folder, Link, Origin};
use grax_write::is_dash;
use same_file::Handle;

use crate::error::Error;
use crate::facts::{Stamper, State};
use crate::job::Job;
use crate::name::{bytes_of, path_of, stored_name};
use crate::options::Options;
use crate::overlap::is_index;
use crate::reach::reach;
use crate::warning::{Skip, Warning};
use crate::{live, lock};

/// One file to read.
#[derive(Clone)]
pub(crate) struct Entry {
    pub(crate) path: PathBuf,
    /// What the archive calls it.
    pub(crate) name: Vec<u8>,
    /// How a regular file was when it was listed.
    pub(crate) state: Option<State>,
    pub(crate) origin: Origin,
    /// Which of the given paths led to it.
    pub(crate) given: usize,
    /// Whether it was found in a folder. Such a file was not chosen by anyone, so it is let off more.
    pub(crate) is_found: bool,
}

impl Entry {
    pub(crate) fn size(&self) -> Option<u64> {
        self.state.map(|state| state.size)
    }
}

/// All that the inputs hold, each kind in the order of the walk.
#[derive(Default)]
pub(crate) struct Listing {
    pub(crate) files: Vec<Entry>,
    pub(crate) folders: Vec<Folder>,
    /// Each with its path on the disk.
    pub(crate) links: Vec<(Link, PathBuf)>,
}

impl Listing {
    /// `paths` in their order, with each folder replaced by all under it, sorted by name.
    pub(crate) fn of(
        paths: &[PathBuf],
        options: &Options,
        output: &Path,
        job: &Job,
    ) -> Result<Self, Error> {
        if paths.iter().filter(|path| is_dash(path)).count() > 1 {
            return Err(Error::StdinTwice);
        }
        let mut walk = Walk {
            options,
            stamper: Stamper::new(options.exact)?,
            exclude: Excluded::new(&options.exclude)?,
            // Any other file at the output's place stays in the list, so that the build refuses to run.
            earlier: is_index(output).then(|| Handle::from_path(output).ok()).flatten(),
            earlier_size: fs::metadata(output).map_or(0, |metadata| metadata.len()),
            job,
            given: 0,
            listing: Self::default(),
        };
        for (given, path) in paths.iter().enumerate() {
            job.check()?;
            let name = options.names.get(given).and_then(Option::as_deref);
            let mut name = stored_name(name.unwrap_or(path.as_os_str()));
            // As with cp, a file that is given a folder's name goes into that.
            let base = name.rsplit(|&byte| byte == b'/').next();
            if matches!(base, Some(b"" | b"." | b"..")) && !path.is_dir() {
                let own = path.file_name().unwrap_or_default();
                name = stored_name(path_of(&name).join(own).as_os_str());
            }
            walk.given = given;
            walk.add_given(path, name)?;
        }
        Ok(walk.listing)
    }

    /// Gives the files that are hard links to one file a number, which is above `last`.
    pub(crate) fn number_hard_links(&mut self, last: u64) {
        let mut numbers = HashMap::new();
        for entry in &mut self.files {
            if let Some(state) = entry.state.filter(|state| state.has_hard_links) {
                let next = NonZeroU64::new(last.wrapping_add(numbers.len() as u64 + 1));
                entry.origin.hard_link = *numbers.entry(state).or_insert(next);
            }
        }
    }
}

/// Each glob matches a trailing part of a path, and one that ends in `/` only that of a folder.
pub(crate) struct Excluded(GlobSet);

impl Excluded {
    pub(crate) fn new(globs: &[String]) -> Result<Self, Error> {
        let refuse = |glob: &str, error: globset::Error| Error::Glob {
            glob: glob.into(),
            cause: error.kind().to_string(),
        };
        let mut set = GlobSet::builder();
        for glob in globs {
            let start = if glob.starts_with('/') { "" } else { "**/" };
            let pattern = format!("{start}{}", glob.trim_start_matches("./"));
            let built = GlobBuilder::new(&pattern).literal_separator(true).build();
            set.add(built.map_err(|error| refuse(glob, error))?);
        }
        set.build().map(Self).map_err(|error| refuse(&globs.join(" "), error))
    }

    pub(crate) fn has(&self, path: &Path, is_folder: bool) -> bool {
        self.0.is_match(path) || is_folder && self.0.is_match(path.join(""))
    }
}

struct Walk<'a> {
    options: &'a Options,
    stamper: Stamper,
    exclude: Excluded,
    /// The index that this build replaces.
    earlier: Option<Handle>,
    earlier_size: u64,
    job: &'a Job,
    given: usize,
    listing: Listing,
}

/// A folder that the walk is in.
struct Level {
    path: PathBuf,
    name: Vec<u8>,
    rest: std::vec::IntoIter<OsString>,
}

impl Walk<'_> {
    fn add_given(&mut self, path: &Path, name: Vec<u8>) -> Result<(), Error> {
        if is_dash(path) {
            self.add_file(path.into(), name, None, false);
            return Ok(());
        }
        let look = |path: &Path| match self.options.keeps_links() && is_plain_link(path) {
            true => fs::symlink_metadata(path),
            false => fs::metadata(path),
        };
        let metadata = reach(path, look).map_err(Error::reading(path))?;
        if metadata.is_symlink() {
            return self.add_link(path, name, &metadata).map_err(Error::reading(path));
        } else if !metadata.is_dir() {
            self.add_file(path.into(), name, Some(&metadata), false);
            return Ok(());
        }
        let before = self.listing.files.len();
        let mut levels = vec![self.enter(path, name, &metadata).map_err(Error::reading(path))?];
        while let Some(level) = levels.last_mut() {
            self.job.check()?;
            let Some(next) = level.rest.next() else {
                levels.pop();
                continue;
            };
            let slash: &[u8] = if let [] | [.., b'/'] = level.name[..] { b"" } else { b"/" };
            let (path, name) =
                (level.path.join(&next), [&level.name, slash, bytes_of(&next)].concat());
            match self.add_found(&path, name, &levels) {
                Ok(level) => levels.extend(level),
                Err(_) if self.exclude.has(&path, path.is_dir()) => {}
                Err(cause) => {
                    live::pass_over(&path, cause, true, self.options.skip_unreadable, self.job)?
                }
            }
        }
        if self.listing.files.len() == before {
            self.job.warn(Warning::EmptyFolder(path.into()));
        }
        Ok(())
    }

    /// Notes what is at `path`, and returns it if it is a folder to go into.
    fn add_found(
        &mut self,
        path: &Path,
        name: Vec<u8>,
        above: &[Level],
    ) -> io::Result<Option<Level>> {
        let own = reach(path, |path| fs::symlink_metadata(path))?;
        let follows = own.is_symlink() && !self.options.keeps_links();
        let metadata = match if follows { reach(path, |path| fs::metadata(path)) } else { Ok(own) }
        {
            Err(cause) if cause.kind() == ErrorKind::PermissionDenied => return Err(cause),
            found => found.ok(),
        };
        let is_folder = metadata.as_ref().is_some_and(Metadata::is_dir);
        if self.exclude.has(path, is_folder) || lock::is_lock(path) {
            return Ok(None);
        }
        let handle = |path: &Path| reach(path, |path| Handle::from_path(path)).ok();
        let is_above =
            |own: Handle| above.iter().any(|level| handle(&level.path).as_ref() == Some(&own));
        let is_earlier = |metadata: &Metadata| {
            self.earlier.is_some()
                && metadata.len() == self.earlier_size
                && handle(path) == self.earlier
        };
        let reason = match &metadata {
            None => Skip::BrokenLink,
            Some(_) if is_folder && follows && handle(path).is_some_and(is_above) => {
                Skip::LoopingLink
            }
            Some(metadata) if is_folder => return self.enter(path, name, metadata).map(Some),
            Some(link) if link.is_symlink() => {
                return self.add_link(path, name, link).map(|()| None);
            }
            Some(metadata) if !metadata.is_file() => Skip::NotRegular,
            Some(metadata) if is_earlier(metadata) => Skip::ReplacedIndex,
            Some(metadata) => {
                self.add_file(path.into(), name, Some(metadata), true);
                return Ok(None);
            }
        };
        self.job.warn(Warning::Skipped { path: path.into(), reason });
        Ok(None)
    }

    fn enter(&mut self, path: &Path, name: Vec<u8>, metadata: &Metadata) -> io::Result<Level> {
        let list = |path: &Path| fs::read_dir(path)?.map(|entry| Ok(entry?.file_name())).collect();
        let mut names: Vec<OsString> = reach(path, list)?;
        names.sort_by(|a, b| self.options.sort.compare(bytes_of(a), bytes_of(b)));
        self.listing.folders.push(Folder::new(name.clone(), self.stamper.attributes(metadata)));
        Ok(Level { path: path.into(), name, rest: names.into_iter() })
    }

    fn add_link(&mut self, path: &Path, name: Vec<u8>, metadata: &Metadata) -> io::Result<()> {
        let target = stored_name(reach(path, |path| fs::read_link(path))?.as_os_str());
        let link = Link::new(name, target, self.stamper.attributes(metadata));
        self.listing.links.push((link, path.into()));
        Ok(())
    }

    fn add_file(
        &mut self,
        path: PathBuf,
        name: Vec<u8>,
        metadata: Option<&Metadata>,
        is_found: bool,
    ) {
        let origin = metadata.map(|m| self.stamper.attributes(m)).unwrap_or_default().into();
        let state = metadata.filter(|metadata| metadata.is_file()).map(State::of);
        self.listing.files.push(Entry { path, name, state, origin, given: self.given, is_found });
    }
}

/// Whether a path that was given is a link, other than one to a stream such as `/dev/stdin`.
fn is_plain_link(path: &Path) -> bool {
    let is_stream = || fs::metadata(path).is_ok_and(|target| !target.is_file() && !target.is_dir());
    path.is_symlink() && !path.starts_with("/dev") && !is_stream()
}
