//! A record and the whole text, as sequences that read only what is asked of them.

use pyo3::prelude::*;
use pyo3::types::{PySlice, PyString};

use crate::handle::Handle;
use crate::slice::Slice;
use crate::{arguments, batch};

/// A function and its arguments, for `pickle`.
type Recipe<'py, T> = PyResult<(Bound<'py, PyAny>, (Py<PyAny>, T))>;

/// One FASTA sequence, or one input that is not FASTA: `archive[name]`.
///
/// It indexes and slices as a `str` does, reading only that part. `str(record)` is all of it.
#[pyclass(frozen, sequence, module = "grax")]
pub(crate) struct Record {
    pub(crate) archive: Py<PyAny>,
    pub(crate) handle: Handle,
    /// The name that found it.
    pub(crate) key: Vec<u8>,
    pub(crate) record: grax::Record,
}

#[pymethods]
impl Record {
    /// The first word of its header, or the name of its file.
    #[getter]
    fn name<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyString>> {
        arguments::string(py, &self.record.name)
    }

    /// The name of the input file that holds it.
    #[getter]
    fn file<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyString>> {
        let open = self.handle.get()?;
        arguments::string(py, &open.check(open.archive().file_of(&self.record))?.name)
    }

    fn __len__(&self) -> usize {
        usize::try_from(self.record.length).unwrap_or(usize::MAX)
    }

    fn __getitem__<'py>(&self, key: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyString>> {
        let open = self.handle.get()?;
        Slice::of(key, self.record.length)?.of_record(key.py(), &open, &self.record)
    }

    fn __str__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyString>> {
        Slice::range(0, self.record.length).of_record(py, &self.handle.get()?, &self.record)
    }

    // Without these two, code written for pysam's `str` would get wrong answers in silence.

    fn __eq__(&self, other: &Bound<PyAny>) -> PyResult<bool> {
        let is_text = other.is_instance_of::<PyString>() || other.is_instance_of::<Self>();
        Ok(is_text && self.__str__(other.py())?.as_any().eq(other.str()?)?)
    }

    fn __contains__(&self, part: &Bound<PyAny>) -> PyResult<bool> {
        self.__str__(part.py())?.contains(part)
    }

    fn __repr__(&self, py: Python) -> PyResult<String> {
        Ok(format!("<grax.Record {:?} of length {}>", self.name(py)?, self.record.length))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> Recipe<'py, Vec<u8>> {
        let getitem = py.import("operator")?.getattr("getitem")?;
        Ok((getitem, (self.archive.clone_ref(py), self.key.clone())))
    }
}

/// All records joined in order, as `grax extract` reads them: `archive.text`.
///
/// FASTA has only its bases here, in upper case. It indexes and slices as `bytes` does.
#[pyclass(frozen, sequence, module = "grax")]
pub(crate) struct Text {
    pub(crate) archive: Py<PyAny>,
    pub(crate) handle: Handle,
}

#[pymethods]
impl Text {
    /// Return the byte at each position, as a numpy uint8 array of the same shape.
    ///
    /// As in `numpy.take`, a negative position counts from the end.
    fn take<'py>(&self, positions: &Bound<'py, PyAny>) -> PyResult<batch::Bytes<'py>> {
        batch::take(&self.handle.get()?, positions)
    }

    fn __len__(&self) -> PyResult<usize> {
        Ok(usize::try_from(self.handle.get()?.text().1).unwrap_or(usize::MAX))
    }

    fn __getitem__<'py>(&self, key: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let open = self.handle.get()?;
        let bytes = Slice::of(key, open.text().1)?.of_text(key.py(), &open)?;
        if key.is_instance_of::<PySlice>() { Ok(bytes.into_any()) } else { bytes.get_item(0) }
    }

    fn __bytes__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.__getitem__(PySlice::full(py).as_any())
    }

    fn __contains__(&self, part: &Bound<PyAny>) -> PyResult<bool> {
        self.__bytes__(part.py())?.contains(part)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> Recipe<'py, &'static str> {
        Ok((py.import("builtins")?.getattr("getattr")?, (self.archive.clone_ref(py), "text")))
    }
}
