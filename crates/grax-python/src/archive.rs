//! `grax.Archive`.

use std::sync::OnceLock;

use grax_archive::{Error, distinct_names};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyIterator, PyList, PyString, PyTuple, PyType};

use crate::file::Reader;
use crate::handle::{Handle, Open};
use crate::place::Place;
use crate::views::{Record, Text};
use crate::{arguments, batch, error, fetch};

/// An open archive, from `grax.open`. It stands in for `pysam.FastaFile`.
///
/// Threads can share one. It pickles by its absolute path or its URL, and works in a forked process.
/// `len`, `in`, iteration and `archive[name]` go by its records.
#[pyclass(frozen, mapping, weakref, module = "grax")]
pub(crate) struct Archive {
    handle: Handle,
    place: Place,
    memory: Option<u64>,
    references: OnceLock<Py<PyList>>,
    lengths: OnceLock<Py<PyList>>,
    files: OnceLock<Py<PyList>>,
}

#[pymethods]
impl Archive {
    #[new]
    #[pyo3(signature = (path, memory=None))]
    fn new(path: &Bound<PyAny>, memory: Option<&Bound<PyAny>>) -> PyResult<Self> {
        let memory = memory.map(|memory| arguments::size("memory", memory)).transpose()?;
        let (py, place) = (path.py(), Place::of(path)?);
        let handle = Handle::new(Open::new(py, &place, memory)?);
        let (references, lengths, files) = Default::default();
        Ok(Self { handle, place, memory, references, lengths, files })
    }

    /// The absolute path of the file, or its URL. It is empty for a file object.
    #[getter]
    fn filename<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        match self.place {
            Place::File(_) => Ok(PyString::new(py, "").into_any()),
            _ => self.place.argument(py),
        }
    }

    /// The names of the records, in order. One that is repeated is given as `NAME#1`, `NAME#2`...
    #[getter]
    fn references<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        self.list(py, &self.references, |open| {
            names(py, open, |archive| archive.records().map(|record| Ok(record?.name)).collect())
        })
    }

    /// The lengths of the records, in order.
    #[getter]
    fn lengths<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        self.list(py, &self.lengths, |open| {
            let lengths: Vec<u64> = open
                .run(py, |archive| archive.records().map(|record| Ok(record?.length)).collect())?;
            PyList::new(py, lengths)
        })
    }

    /// The number of records.
    #[getter]
    fn nreferences(&self) -> PyResult<usize> {
        Ok(self.handle.get()?.archive().record_count() as usize)
    }

    /// The names of the input files, in order.
    #[getter]
    fn files<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        self.list(py, &self.files, |open| {
            names(py, open, |archive| archive.files().map(|file| Ok(file?.name)).collect())
        })
    }

    /// All records joined, as bytes by position.
    #[getter]
    fn text(this: &Bound<Self>) -> PyResult<Text> {
        let handle = this.get().handle.clone();
        handle.get()?;
        Ok(Text { archive: this.clone().into_any().unbind(), handle })
    }

    /// Return the length of a record.
    fn get_reference_length(&self, reference: &Bound<PyAny>) -> PyResult<u64> {
        Ok(self.handle.get()?.record(reference)?.get().0.length)
    }

    /// Return a part of a record as a str, as `pysam.FastaFile.fetch` does.
    ///
    /// `start` and `end` count from 0, and `end` is excluded. Either may be None, and what lies past
    /// the record is left out. A `region`, such as "chr1:101-200", counts from 1 and includes its end.
    ///
    /// Raises KeyError for an unknown name, and ValueError for a negative or backward range.
    #[pyo3(signature = (reference=None, start=None, end=None, region=None))]
    fn fetch<'py>(
        &self,
        reference: Option<&Bound<'py, PyAny>>,
        start: Option<&Bound<'py, PyAny>>,
        end: Option<&Bound<'py, PyAny>>,
        region: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyString>> {
        fetch::fetch(&self.handle.get()?, reference, start, end, region)
    }

    /// Return windows of `length` bytes as a numpy uint8 array, one row a window.
    ///
    /// `names`, `starts` and `strands` are lists, numpy arrays or pandas columns of one length. One
    /// name or strand alone holds for every window. `starts` count from 0. The strand "-" or -1
    /// gives the reverse complement of the same positions; "+", "." and 1 give them as they are.
    ///
    /// Raises IndexError if a window reaches past its record, and ValueError for a negative start.
    #[pyo3(signature = (names, starts, length, strands=None))]
    fn fetch_many<'py>(
        &self,
        names: &Bound<'py, PyAny>,
        starts: &Bound<'py, PyAny>,
        length: &Bound<'py, PyAny>,
        strands: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<batch::Bytes<'py>> {
        batch::fetch_many(&self.handle.get()?, names, starts, length, strands)
    }

    /// Return an input file as a seekable binary file. It stays usable until it is closed itself.
    fn open<'py>(&self, name: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let (py, open) = (name.py(), self.handle.get()?);
        let name =
            if name.hasattr("__fspath__")? { &name.call_method0("__fspath__")? } else { name };
        let file = open.check(open.archive().file(arguments::name(name)?))?;
        let arguments = (Reader::new(open, &file), arguments::string(py, &file.name)?);
        py.import("grax._file")?.call_method1("buffered", arguments)
    }

    /// Expand the archive into memory now, on all cores and whatever its memory limit.
    ///
    /// Reads are then at full speed from the first, and processes forked later share that memory.
    fn load(&self, py: Python) -> PyResult<()> {
        self.handle.get()?.run(py, |archive| Ok(archive.index().load()?))
    }

    /// Whether reads are at full speed: the file is flat, or it has been expanded.
    #[getter]
    fn loaded(&self) -> PyResult<bool> {
        Ok(self.handle.get()?.archive().index().is_loaded())
    }

    /// The memory that the archive takes once it is loaded.
    #[getter]
    fn resident_bytes(&self) -> PyResult<u64> {
        Ok(self.handle.get()?.archive().index().resident_bytes())
    }

    /// Check every byte of the archive, as `grax verify` does. Raises grax.Error if it is damaged.
    fn verify(&self, py: Python) -> PyResult<()> {
        self.handle.get()?.run(py, grax_archive::Archive::verify)
    }

    /// Let go of the file. Reads that other threads have begun still finish.
    fn close(&self) {
        self.handle.close();
    }

    /// Whether the archive is closed.
    #[getter]
    fn closed(&self) -> bool {
        !self.is_open()
    }

    /// Return whether the archive is open.
    fn is_open(&self) -> bool {
        self.handle.get().is_ok()
    }

    fn __enter__(this: Bound<Self>) -> PyResult<Bound<Self>> {
        this.get().handle.get().map(|_| this)
    }

    #[pyo3(signature = (*_exception))]
    fn __exit__(&self, _exception: &Bound<PyTuple>) {
        self.close();
    }

    fn __len__(&self) -> PyResult<usize> {
        self.nreferences()
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyIterator>> {
        self.references(py)?.try_iter()
    }

    fn __contains__(&self, name: &Bound<PyAny>) -> PyResult<bool> {
        let open = self.handle.get()?;
        if !name.is_instance_of::<PyString>() && !name.is_instance_of::<PyBytes>() {
            return Ok(false);
        }
        match open.archive().record(arguments::name(name)?) {
            Err(Error::UnknownRecord(_)) => Ok(false),
            Err(Error::RepeatedName { .. }) => Ok(true),
            found => open.check(found).map(|_| true),
        }
    }

    fn __getitem__(this: &Bound<Self>, name: &Bound<PyAny>) -> PyResult<Record> {
        let handle = this.get().handle.clone();
        let record = handle.get()?.record(name)?.get().0.clone();
        let key = arguments::name(name)?.into_owned();
        Ok(Record { archive: this.clone().into_any().unbind(), handle, key, record })
    }

    fn __repr__(&self) -> String {
        let name = match &self.place {
            Place::Path { absolute, .. } => format!("{absolute:?}"),
            place => format!("{:?}", place.name()),
        };
        format!("<{}grax.Archive {name}>", if self.closed() { "closed " } else { "" })
    }

    fn __reduce__<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<(Bound<'py, PyType>, Arguments<'py>, u64)> {
        let fingerprint = self.handle.get()?.archive().index().fingerprint();
        Ok((py.get_type::<Self>(), (self.place.argument(py)?, self.memory), fingerprint))
    }

    fn __setstate__(&self, fingerprint: u64) -> PyResult<()> {
        if self.handle.get()?.archive().index().fingerprint() == fingerprint {
            return Ok(());
        }
        let name = self.place.name();
        Err(error::Error::new_err(format!(
            "{name}: the archive has changed since the pickled one was opened"
        )))
    }
}

/// What the constructor takes.
type Arguments<'py> = (Bound<'py, PyAny>, Option<u64>);

impl Archive {
    /// A list that is made once, so that `archive.lengths[i]` is cheap in a loop.
    fn list<'py>(
        &self,
        py: Python<'py>,
        slot: &OnceLock<Py<PyList>>,
        make: impl FnOnce(&Open) -> PyResult<Bound<'py, PyList>>,
    ) -> PyResult<Bound<'py, PyList>> {
        let open = self.handle.get()?;
        if let Some(list) = slot.get() {
            return Ok(list.bind(py).clone());
        }
        // This releases the GIL, and so must not run inside the lock.
        let list = make(&open)?.unbind();
        Ok(slot.get_or_init(|| list).bind(py).clone())
    }
}

fn names<'py>(
    py: Python<'py>,
    open: &Open,
    read: fn(&grax_archive::Archive) -> Result<Vec<Vec<u8>>, Error>,
) -> PyResult<Bound<'py, PyList>> {
    let names = open.run(py, |archive| Ok(distinct_names(&read(archive)?)))?;
    let strings = names.iter().map(|name| arguments::string(py, name));
    PyList::new(py, strings.collect::<PyResult<Vec<_>>>()?)
}
