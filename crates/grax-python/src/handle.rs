//! The open file that an archive and its views share.

use std::borrow::Borrow;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use grax::cli::ArchiveFile;
use grax::{Archive, Error, Escaped, InputFile, Record, Sample};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt, PyString};

use crate::place::Place;
use crate::{arguments, error, gil};

/// The most names that are remembered. Others are looked up in the archive each time.
const KNOWN_NAMES: usize = 1 << 17;

/// An archive that stays open as long as this lives, so closing one does not disturb a read.
#[derive(Clone)]
pub(crate) struct Open(Arc<Scope>);

struct Scope {
    file: Arc<ArchiveFile>,
    /// The one input file that it is limited to, if it is a sample.
    only: Option<InputFile>,
    /// Its part of the text.
    text: Range<u64>,
    names: Py<PyDict>,
}

/// A record, as a value in the `dict` of names. A `str` keeps its hash, and need not be encoded.
#[pyclass(frozen)]
pub(crate) struct Found(pub(crate) Record);

impl Open {
    pub(crate) fn new(py: Python, place: &Place, memory: Option<u64>) -> PyResult<Self> {
        let options = grax::OpenOptions::new();
        let archive = place.open(py, memory.map_or(options, |memory| options.memory(memory)))?;
        let (text, names) = (0..archive.index().len(), PyDict::new(py).unbind());
        let file = Arc::new(ArchiveFile::named(archive, place.name()));
        Ok(Self(Arc::new(Scope { file, only: None, text, names })))
    }

    /// The same archive as one of its files, or as a whole.
    pub(crate) fn limited_to(&self, py: Python, only: Option<InputFile>) -> PyResult<Self> {
        let archive = self.archive();
        let text = match &only {
            Some(InputFile { records, .. }) if records.is_empty() => 0..0,
            Some(InputFile { records, .. }) => {
                let first = self.check(archive.record_at(records.start))?;
                let last = self.check(archive.record_at(records.end - 1))?;
                first.zip(last).map_or(0..0, |(first, last)| first.start..last.start + last.length)
            }
            None => 0..archive.index().len(),
        };
        let (file, names) = (self.0.file.clone(), PyDict::new(py).unbind());
        Ok(Self(Arc::new(Scope { file, only, text, names })))
    }

    pub(crate) fn archive(&self) -> &Archive {
        &self.0.file.archive
    }

    pub(crate) fn only(&self) -> Option<&InputFile> {
        self.0.only.as_ref()
    }

    /// Where names are looked up.
    pub(crate) fn sample(&self) -> Sample<'_> {
        self.only().map_or(self.archive().whole(), |only| self.archive().sample(only))
    }

    /// Where its text starts in that of the index, and its length.
    pub(crate) fn text(&self) -> (u64, u64) {
        (self.0.text.start, self.0.text.end.saturating_sub(self.0.text.start))
    }

    /// Those of its files that `names` stand for, or all.
    pub(crate) fn files(&self, names: Option<Vec<Vec<u8>>>) -> Result<Vec<InputFile>, Error> {
        match (names, self.only()) {
            (None, None) => self.archive().files().collect(),
            (None, Some(only)) => Ok(vec![only.clone()]),
            (Some(names), None) => self.archive().files_named(names),
            (Some(names), Some(only)) => match self.archive().files_named(&names)? {
                files if files.is_empty() => Ok(files),
                files if files.contains(only) => Ok(vec![only.clone()]),
                _ => Err(Error::UnknownFile(names[0].clone())),
            },
        }
    }

    /// The one of its files that `name` stands for.
    pub(crate) fn file(&self, name: &Bound<PyAny>) -> PyResult<InputFile> {
        let name = arguments::file_name(name)?;
        let file = self.archive().file(&name).and_then(|file| match self.only() {
            Some(only) if *only != file => Err(Error::UnknownFile(name)),
            _ => Ok(file),
        });
        self.check(file)
    }

    /// Raises an error with the command's message.
    pub(crate) fn check<T>(&self, result: Result<T, impl Into<Error>>) -> PyResult<T> {
        let message = |error| match (&error, self.only()) {
            (Error::UnknownRecord(_) | Error::UnknownFile(_), Some(only)) => {
                format!("{}: {error} in {}", self.0.file.name, Escaped(&only.name))
            }
            (Error::RepeatedName { name, .. }, None) if self.archive().file(name).is_err() => {
                let message = self.0.file.message(error);
                format!("{message}; the name is ambiguous, but not in `archive.sample(FILE)`")
            }
            _ => self.0.file.message(error),
        };
        result.map_err(|error| error::raise(error.into(), message))
    }

    /// Runs `work`, which takes as long as reading this many `bytes` in a row, without the GIL if
    /// that is worthwhile. From afar any read may wait, and a file object needs the GIL itself.
    pub(crate) fn read<T: Send, E: Into<Error> + Send>(
        &self,
        py: Python,
        bytes: usize,
        work: impl FnOnce() -> Result<T, E> + Send,
    ) -> PyResult<T> {
        self.check(match self.archive().index().is_far() {
            true => gil::released_always(py, work),
            false => gil::released_for(py, bytes, work),
        })
    }

    /// Runs a long call without the GIL.
    pub(crate) fn run<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(&Archive) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        self.read(py, usize::MAX, || work(self.archive()))
    }

    pub(crate) fn record<'py>(&self, name: &Bound<'py, PyAny>) -> PyResult<Bound<'py, Found>> {
        // `True` equals 1, and must not find its record.
        let is_key = name.is_instance_of::<PyString>() || name.is_exact_instance_of::<PyInt>();
        let known = self.0.names.bind(name.py());
        if is_key && let Some(found) = known.get_item(name)? {
            return Ok(found.cast_into()?);
        }
        let record = self.check(self.sample().record(arguments::record_name(name)?));
        let found = Bound::new(name.py(), Found(record.map_err(|e| error::of_name(e, name))?))?;
        if is_key && known.len() < KNOWN_NAMES {
            known.set_item(name, &found)?;
        }
        Ok(found)
    }
}

impl Borrow<Archive> for Open {
    fn borrow(&self) -> &Archive {
        self.archive()
    }
}

/// An archive that can be closed. The lock is taken only under the GIL, so no fork finds it held.
#[derive(Clone)]
pub(crate) struct Handle(Arc<Mutex<Option<Open>>>);

impl Handle {
    pub(crate) fn new(open: Open) -> Self {
        Self(Arc::new(Mutex::new(Some(open))))
    }

    pub(crate) fn get(&self) -> PyResult<Open> {
        let open = self.0.lock().unwrap_or_else(PoisonError::into_inner).clone();
        open.ok_or_else(|| PyValueError::new_err("I/O operation on closed archive"))
    }

    pub(crate) fn close(&self) {
        // Dropping the names may run Python code, so that comes after the lock is given back.
        let open = self.0.lock().unwrap_or_else(PoisonError::into_inner).take();
        drop(open);
    }
}
