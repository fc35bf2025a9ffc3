//! From the paths that were given to a list of files.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use globset::{GlobBuilder, GlobSet};
use grax_write::is_dash;
use walkdir::WalkDir;

use crate::error::Error;
use crate::job::Job;
use crate::name::bytes_of;
use crate::options::Options;
use crate::overlap::is_index;
use crate::tree::{self, Tree};
use crate::warning::{Skip, Warning};

/// One file to read.
#[derive(Clone)]
pub(crate) struct Entry {
    pub(crate) path: PathBuf,
    /// The size of a regular file.
    pub(crate) size: Option<u64>,
    pub(crate) mode: Option<u32>,
    /// Which of the given paths led to it.
    pub(crate) origin: usize,
    /// Whether it was found in a folder. Such a file was not chosen by anyone, so it is let off more.
    pub(crate) is_found: bool,
}

/// `paths` in their order, with each folder replaced by the files under it, sorted by their names.
pub(crate) fn files_under(
    paths: &[PathBuf],
    options: &Options,
    output: &Path,
    job: &Job,
) -> Result<(Vec<Entry>, Tree), Error> {
    if paths.is_empty() {
        return Err(Error::NoInput);
    } else if paths.iter().filter(|path| is_dash(path)).count() > 1 {
        return Err(Error::StdinTwice);
    }
    // Any other file at the output's place stays in the list, so that the build refuses to run.
    let earlier = is_index(output).then_some(output);
    let (exclude, tree) = (glob_set(&options.exclude)?, Tree::default());
    let mut walk = Walk { options, exclude, earlier, job, files: Vec::new(), tree };
    for (origin, path) in paths.iter().enumerate() {
        job.check()?;
        if options.keep_links && !is_dash(path) && tree::is_plain_link(path) {
            walk.tree.add_link(path, 0)?;
            continue;
        }
        let metadata = (!is_dash(path)).then(|| fs::metadata(path)).transpose();
        match metadata.map_err(Error::reading(path))? {
            Some(metadata) if metadata.is_dir() => walk.add_folder(path, origin)?,
            metadata => {
                let mode = metadata.as_ref().and_then(tree::mode);
                let size = metadata.filter(fs::Metadata::is_file).map(|file| file.len());
                walk.files.push(Entry { path: path.clone(), size, mode, origin, is_found: false });
            }
        }
    }
    Ok((walk.files, walk.tree))
}

/// Each glob matches a trailing part of a path, and one that ends in `/` only that of a folder.
fn glob_set(globs: &[String]) -> Result<GlobSet, Error> {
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
    set.build().map_err(|error| refuse(&globs.join(" "), error))
}

struct Walk<'a> {
    options: &'a Options,
    exclude: GlobSet,
    /// The index that this build replaces.
    earlier: Option<&'a Path>,
    job: &'a Job,
    files: Vec<Entry>,
    tree: Tree,
}

impl Walk<'_> {
    fn add_folder(&mut self, folder: &Path, origin: usize) -> Result<(), Error> {
        let before = self.files.len();
        let Options { sort, keep_links, .. } = *self.options;
        let mut entries = WalkDir::new(folder)
            .min_depth(1)
            .follow_links(!keep_links)
            .sort_by(move |a, b| sort.compare(bytes_of(a.file_name()), bytes_of(b.file_name())))
            .into_iter();
        self.tree.enter(folder, 0)?;
        while let Some(entry) = entries.next() {
            self.job.check()?;
            let entry = match entry {
                Ok(entry) => entry,
                Err(error) => {
                    self.pass_over(folder, error)?;
                    continue;
                }
            };
            let (path, kind) = (entry.path(), entry.file_type());
            let is_earlier = |index| same_file::is_same_file(path, index).unwrap_or(false);
            if self.is_excluded(path, kind.is_dir()) {
                kind.is_dir().then(|| entries.skip_current_dir());
            } else if kind.is_dir() {
                self.tree.enter(path, entry.depth())?;
            } else if kind.is_symlink() {
                self.tree.add_link(path, entry.depth())?;
            } else if !kind.is_file() {
                self.skip(path, Skip::NotRegular);
            } else if self.earlier.is_some_and(is_earlier) {
                self.skip(path, Skip::ReplacedIndex);
            } else {
                self.tree.found(entry.depth());
                let metadata = entry.metadata().ok();
                let mode = metadata.as_ref().and_then(tree::mode);
                let size = metadata.map(|file| file.len());
                self.files.push(Entry {
                    path: entry.into_path(),
                    size,
                    mode,
                    origin,
                    is_found: true,
                });
            }
        }
        self.tree.found(0);
        if self.files.len() == before {
            self.job.warn(Warning::EmptyFolder(folder.into()));
        }
        Ok(())
    }

    fn is_excluded(&self, path: &Path, is_folder: bool) -> bool {
        self.exclude.is_match(path) || is_folder && self.exclude.is_match(path.join(""))
    }

    /// Skips a link that leads to nothing new. What exists but cannot be read is an error.
    fn pass_over(&self, folder: &Path, error: walkdir::Error) -> Result<(), Error> {
        let path = error.path().unwrap_or(folder).to_owned();
        if error.depth() > 0 && self.is_excluded(&path, path.is_dir()) {
            return Ok(());
        }
        let is_broken = path.is_symlink()
            && fs::metadata(&path).is_err_and(|cause| cause.kind() != ErrorKind::PermissionDenied);
        match error.into_io_error() {
            None => self.skip(&path, Skip::LoopingLink),
            Some(_) if is_broken => self.skip(&path, Skip::BrokenLink),
            Some(cause) => return Err(Error::Read { path, cause }),
        }
        Ok(())
    }

    fn skip(&self, path: &Path, reason: Skip) {
        self.job.warn(Warning::Skipped { path: path.into(), reason });
    }
}
