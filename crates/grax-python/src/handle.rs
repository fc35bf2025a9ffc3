//! The open file that an archive and its views share.

use std::borrow::Borrow;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use grax::ArchiveFile;
use grax_archive::{Archive, Record};
use layered_index::{DEFAULT_READ_MEMORY, Index};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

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
    pub(crate) fn new(py: Python, path: &Path, memory: Option<u64>) -> PyResult<Self> {
        let name = grax_input::name(path);
        if path.is_dir() {
            return Err(error::Error::new_err(format!("{name}: this is a folder, not an index")));
        }
        // Nothing is shared yet, and a pipe may stall: a fork has no reason to wait for this.
        let archive = py.detach(|| {
            let index = Index::open_lazy(path)?;
            Archive::new(index.with_memory_limit(memory.unwrap_or(DEFAULT_READ_MEMORY)))
        });
        let archive =
            archive.map_err(|error| error::of_archive(&error)(format!("{name}: {error}")))?;
        Ok(Self(Arc::new((ArchiveFile::named(archive, name), PyDict::new(py).unbind()))))
    }

    pub(crate) fn archive(&self) -> &Archive {
        &self.0.0.archive
    }

    /// Raises an error with the command's message.
    pub(crate) fn check<T>(
        &self,
        result: Result<T, impl Into<grax_archive::Error>>,
    ) -> PyResult<T> {
        result.map_err(|error| {
            let error = error.into();
            error::of_archive(&error)(format!("{:#}", self.0.0.explain(error)))
        })
    }

    /// Runs a long call without the GIL.
    pub(crate) fn run<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(&Archive) -> Result<T, grax_archive::Error> + Send,
    ) -> PyResult<T> {
        self.check(gil::released(py, || work(self.archive())))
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
