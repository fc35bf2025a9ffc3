//! Reading files that other programs rotate, cut short and delete meanwhile.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Seek};
use std::path::{Path, PathBuf};

use crate::error::Error;
use crate::facts::State;
use crate::input::Input;
use crate::job::Job;
use crate::reach::reach;
use crate::walk::Entry;
use crate::warning::{Loss, Warning};

/// A log that was emptied and has grown again starts otherwise within this many bytes.
const HEAD_BYTES: usize = 256;

/// Names what cannot be opened as lost, unless that is an error.
pub(crate) fn pass_over(
    path: &Path,
    cause: io::Error,
    is_found: bool,
    skips_unreadable: bool,
    job: &Job,
) -> Result<(), Error> {
    let loss = match cause.kind() {
        ErrorKind::NotFound | ErrorKind::NotADirectory => Loss::Vanished,
        _ if !is_found => return Err(Error::Read { path: path.into(), cause }),
        _ if !skips_unreadable => return Err(Error::unreadable(path, cause)),
        _ => Loss::Unreadable(cause.to_string()),
    };
    job.lose(path, loss);
    Ok(())
}

/// Opens the file that was listed, under whatever name it has in its folder by now.
pub(crate) fn open(entry: &Entry, job: &Job) -> Result<Input, Error> {
    let Some(listed) = entry.state else { return Input::open(&entry.path) };
    let path = entry.path.clone();
    let (file, state) = match open_at(&path) {
        Ok((file, now)) if now.identity == listed.identity => (file, listed),
        Err(cause) if cause.kind() != ErrorKind::NotFound => {
            return Err(Error::Read { path, cause });
        }
        other => match (find_renamed(&path, listed), other) {
            (Some((file, now)), _) => {
                job.warn_once(&path, Warning::Renamed { path: path.clone(), now });
                (file, listed)
            }
            (None, Ok((file, now))) => {
                // Some network file systems give a file another number each time.
                if (now.size, now.modified) != (listed.size, listed.modified) {
                    job.lose(&path, Loss::Replaced);
                }
                (file, now)
            }
            (None, Err(cause)) => return Err(Error::Read { path, cause }),
        },
    };
    let live =
        Live { file, state, read: 0, head: Vec::new(), path: path.clone(), job: job.clone() };
    Ok(Input { path, size: Some(state.size), reader: Box::new(live), decompressions: 0 })
}

fn open_at(path: &Path) -> io::Result<(File, State)> {
    let file = reach(path, |path| File::open(path))?;
    let state = State::of(&file.metadata()?);
    Ok((file, state))
}

fn find_renamed(path: &Path, listed: State) -> Option<(File, PathBuf)> {
    let folder = path.parent()?;
    let is_it = |now: State| {
        // Without times of birth, a new file that took the number of a deleted one looks the same.
        now.identity == listed.identity
            && (now.identity.2.is_some() || now.modified == listed.modified)
    };
    let entries = reach(&Path::new(".").join(folder), |folder| fs::read_dir(folder)).ok()?;
    let mut found = entries.flatten().filter(|e| e.metadata().is_ok_and(|m| is_it(State::of(&m))));
    found.find_map(|entry| {
        let path = folder.join(entry.file_name());
        open_at(&path).ok().filter(|&(_, now)| is_it(now)).map(|(file, _)| (file, path))
    })
}

/// A regular file that tells at its end whether it has shrunk.
struct Live {
    file: File,
    state: State,
    read: u64,
    head: Vec<u8>,
    path: PathBuf,
    job: Job,
}

impl Live {
    fn has_shrunk(&mut self) -> io::Result<bool> {
        let now = State::of(&self.file.metadata()?);
        // The files of `/sys` are shorter than they say, but do not change.
        if (now.size, now.modified) == (self.state.size, self.state.modified) {
            return Ok(false);
        }
        let mut head = Vec::new();
        self.file.rewind()?;
        (&self.file).take(self.head.len() as u64).read_to_end(&mut head)?;
        self.file.seek(io::SeekFrom::Start(self.read))?;
        Ok(self.read < self.state.size || now.size < self.read || head != self.head)
    }
}

impl Read for Live {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read(buffer)?;
        self.head.extend(&buffer[..count.min(HEAD_BYTES - self.head.len())]);
        self.read += count as u64;
        if count == 0 && !buffer.is_empty() && self.has_shrunk()? {
            self.job.lose(&self.path, Loss::Shrank);
        }
        Ok(count)
    }
}

/// Ends a file's content early, in place of an error that the build must outlive.
pub(crate) struct Lenient<R> {
    pub(crate) reader: Option<R>,
    pub(crate) path: PathBuf,
    pub(crate) skips_unreadable: bool,
    pub(crate) job: Job,
}

impl<R: Read> Read for Lenient<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.reader.as_mut().map_or(Ok(0), |reader| reader.read(buffer)) {
            Err(cause) if cause.kind() == ErrorKind::Interrupted => return Err(cause),
            Err(cause) if self.skips_unreadable && cause.raw_os_error().is_some() => {
                self.job.lose(&self.path, Loss::Cut(cause.to_string()));
            }
            // A compressed file that shrank ends in the middle of its stream.
            Err(cause)
                if cause.kind() == ErrorKind::UnexpectedEof && self.job.has_lost(&self.path) => {}
            other => return other,
        }
        self.reader = None;
        Ok(0)
    }
}

#[cfg(test)]
#[test]
fn a_file_that_is_emptied_in_the_middle_of_reading_is_named_and_one_that_grows_is_not() {
    let (old, new) = ("old line\n".repeat(100), "new line\n".repeat(300));
    for (content, losses) in [(String::new(), 1), (new.clone(), 1), (old.clone() + &new, 0)] {
        let (folder, old) = (tempfile::tempdir().unwrap(), old.clone());
        let work = move |job: &Job| {
            let path = folder.path().join("log");
            fs::write(&path, old).unwrap();
            let paths = std::slice::from_ref(&path);
            let listing = crate::walk::Listing::of(paths, &Default::default(), "".as_ref(), job)?;
            let mut input = open(&listing.files[0], job)?;
            input.reader.read_exact(&mut [0; 450]).unwrap();
            fs::write(&path, content).unwrap();
            input.read_all().map(|_| job.lost())
        };
        let lost = crate::job::run(None, work, drop, |_| std::ops::ControlFlow::Continue(()));
        assert_eq!(lost.unwrap(), losses);
    }
}
