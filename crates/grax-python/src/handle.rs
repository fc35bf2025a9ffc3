//! The open file that an archive and its views share.

use std::borrow::Borrow;
use std::sync::{Arc, Mutex, PoisonError};

use grax::ArchiveFile;
use grax_archive::{Archive, Record};
use layered_index::DEFAULT_READ_MEMORY;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use crate::place::Place;
use crate::{arguments, error, gil};

/// The most names that are remembered. Others are looked up in the archive each time.
const KNOWN_NAMES: usize = 1 << 17;

/// An archive that stays open as long as this lives, so closing one does not disturb a read.
#[derive(Clone)]
pub(crate) struct Open(Arc<(ArchiveFile, Py<PyDict>)>);

/// A record, as a value in the `dict` of names. A `str` keeps its hash, and need not be encoded.
#[pyclass(frozen)]
pub(crate) struct Found(pub(crate) Record);

impl Open {
    pub(crate) fn new(py: Python, place: &Place, memory: Option<u64>) -> PyResult<Self> {
        let archive = place.open(py, memory.unwrap_or(DEFAULT_READ_MEMORY))?;
        Ok(Self(Arc::new((ArchiveFile::named(archive, place.name()), PyDict::new(py).unbind()))))
    }

    pub(crate) fn archive(&self) -> &Archive {
        &self.0.0.archive
    }

    /// Raises an error with the command's message.
    pub(crate) fn check<T>(
        &self,
        result: Result<T, impl Into<grax_archive::Error>>,
    ) -> PyResult<T> {
        let message = |error| format!("{:#}", self.0.0.explain(error));
        result.map_err(|error| error::raise(error.into(), message))
    }

    /// Runs `work`, which takes as long as reading this many `bytes` in a row, without the GIL if
    /// that is worthwhile. From afar any read may wait, and a file object needs the GIL itself.
    pub(crate) fn read<T: Send, E: Into<grax_archive::Error> + Send>(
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
        work: impl FnOnce(&Archive) -> Result<T, grax_archive::Error> + Send,
    ) -> PyResult<T> {
        self.read(py, usize::MAX, || work(self.archive()))
    }

    pub(crate) fn record<'py>(&self, name: &Bound<'py, PyAny>) -> PyResult<Bound<'py, Found>> {
        let (known, is_str) = (self.0.1.bind(name.py()), name.is_instance_of::<PyString>());
        if is_str && let Some(found) = known.get_item(name)? {
            return Ok(found.cast_into()?);
        }
        let record = self.check(self.archive().record(arguments::name(name)?))?;
        let found = Bound::new(name.py(), Found(record))?;
        if is_str && known.len() < KNOWN_NAMES {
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
