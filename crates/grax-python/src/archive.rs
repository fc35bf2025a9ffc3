//! `grax.Archive`.

use std::sync::{Arc, OnceLock};

use grax::search::Syntax;
use grax::{Error, Escaped, distinct_names};
use pyo3::prelude::*;
use pyo3::types::{PyIterator, PyList, PyString, PyTuple};

use crate::file::Reader;
use crate::handle::{Handle, Open};
use crate::place::Place;
use crate::views::{Record, Text};
use crate::{arguments, batch, error, fetch, search, unpack};

/// An open archive, from `grax.open`. It stands in for `pysam.FastaFile`.
///
/// Threads can share one. It pickles by its absolute path or its URL, and works in a forked process.
/// `len`, `in`, iteration and `archive[name]` go by its records.
#[pyclass(frozen, mapping, weakref, module = "grax")]
pub(crate) struct Archive {
    handle: Handle,
    place: Arc<Place>,
    memory: Option<u64>,
    /// What a closed one makes its lists from.
    last_records: OnceLock<Vec<grax::Record>>,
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
        Ok(Self::with(Open::new(py, &place, memory)?, place.into(), memory))
    }

    /// The absolute path of the file, or its URL. It is empty for a file object.
    #[getter]
    fn filename<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        match *self.place {
            Place::File(_) => Ok(PyString::new(py, "").into_any()),
            _ => self.place.argument(py),
        }
    }

    /// The names of the records, in order. One that is repeated is given as `NAME#1`, `NAME#2`...
    #[getter]
    fn references<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        list(py, &self.references, || names(py, self.map_records(py, |record| record.name)?))
    }

    /// The lengths of the records, in order.
    #[getter]
    fn lengths<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        list(py, &self.lengths, || PyList::new(py, self.map_records(py, |record| record.length)?))
    }

    /// The number of records.
    #[getter]
    fn nreferences(&self, py: Python) -> PyResult<usize> {
        self.__len__().or_else(|_| Ok(self.lengths(py)?.len()))
    }

    /// The names of the input files, in order.
    #[getter]
    fn files<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        let open = self.handle.get()?;
        list(py, &self.files, || {
            names(py, open.run(py, |_| open.files(None))?.into_iter().map(|f| f.name).collect())
        })
    }

    /// Return one input file as an archive of its own, in which its names are unique.
    ///
    /// It shares this one's memory, and stays usable until it is closed itself.
    fn sample(&self, name: &Bound<PyAny>) -> PyResult<Self> {
        let open = self.handle.get()?;
        let sample = open.limited_to(name.py(), Some(open.file(name)?))?;
        Ok(Self::with(sample, self.place.clone(), self.memory))
    }

    /// Return a record's whole header line, without ">".
    fn header<'py>(&self, reference: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyString>> {
        let open = self.handle.get()?;
        let header = open.archive().header(&open.record(reference)?.get().0);
        arguments::string(reference.py(), &open.check(header)?)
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
    /// With `pad`, such as "N", a window may pass either end of its record, and has that letter
    /// there. Otherwise that raises IndexError, or ValueError for a negative start.
    #[pyo3(signature = (names, starts, length, strands=None, pad=None))]
    fn fetch_many<'py>(
        &self,
        names: &Bound<'py, PyAny>,
        starts: &Bound<'py, PyAny>,
        length: &Bound<'py, PyAny>,
        strands: Option<&Bound<'py, PyAny>>,
        pad: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<batch::Bytes<'py>> {
        batch::fetch_many(&self.handle.get()?, names, starts, length, strands, pad)
    }

    /// Return a list of the `Hit`s of sequences in FASTA records, as `grax locate` finds them.
    ///
    /// `patterns` is one sequence, several, or a dict of them by name. In its place, `pair` takes two
    /// primers, and gives the stretches of up to `max_length` bases that they would amplify.
    /// `degenerate` reads IUPAC codes. `files` names the input files to look in.
    #[pyo3(signature = (patterns=None, mismatches=0, *, pair=None, max_length=10_000, degenerate=false, forward_only=false, files=None))]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn locate<'py>(
        &self,
        py: Python<'py>,
        patterns: Option<&Bound<PyAny>>,
        mismatches: i64,
        pair: Option<&Bound<PyAny>>,
        max_length: u64,
        degenerate: bool,
        forward_only: bool,
        files: Option<&Bound<PyAny>>,
    ) -> PyResult<Bound<'py, PyList>> {
        let matching = search::matching(mismatches, degenerate, forward_only)?;
        let query = search::query(patterns, pair, max_length, matching)?;
        search::locate(py, &self.handle.get()?, query, files)
    }

    /// Return an iterator over the lines that match, each a `Match`, as `grax grep` finds them.
    ///
    /// `pattern` is one regular expression or several. Lines are `bytes` if that is, and else `str`.
    /// `files` names the input files to look in, and `max_count` is the most lines from each.
    #[pyo3(signature = (pattern, files=None, *, ignore_case=false, fixed=false, whole_words=false, posix=false, invert=false, max_count=None))]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn grep(
        &self,
        pattern: &Bound<PyAny>,
        files: Option<&Bound<PyAny>>,
        ignore_case: bool,
        fixed: bool,
        whole_words: bool,
        posix: bool,
        invert: bool,
        max_count: Option<u64>,
    ) -> PyResult<search::Matches> {
        let (mut syntax, mut options) = <(Syntax, grax::search::Options)>::default();
        (syntax.ignore_case, syntax.fixed) = (ignore_case, fixed);
        (syntax.whole_words, syntax.posix) = (whole_words, posix);
        (options.invert, options.max_count) = (invert, max_count);
        search::grep(self.handle.get()?, pattern, files, syntax, options)
    }

    /// Write the input files under `folder`, with their modes, times and links, as `grax unpack` does.
    ///
    /// `files` names the files and folders to write. What is in the way raises FileExistsError before
    /// anything is written, unless `force` replaces it.
    #[pyo3(signature = (folder, files=None, *, force=false, strip_components=0, touch=false, same_owner=false))]
    fn unpack(
        &self,
        folder: &Bound<PyAny>,
        files: Option<&Bound<PyAny>>,
        force: bool,
        strip_components: usize,
        touch: bool,
        same_owner: bool,
    ) -> PyResult<()> {
        let mut options = grax::unpack::Options::default();
        (options.force, options.strip_components) = (force, strip_components);
        (options.touch, options.same_owner) = (touch, same_owner);
        unpack::unpack(&self.handle.get()?, folder, files, &options)
    }

    /// Return an input file as a seekable binary file. It stays usable until it is closed itself.
    fn open<'py>(&self, name: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let (py, open) = (name.py(), self.handle.get()?);
        let file = open.file(name)?;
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
        self.handle.get()?.run(py, grax::Archive::verify)
    }

    /// Let go of the file. Reads that have begun still finish, and `references` and `lengths` stay.
    fn close(&self, py: Python) {
        let has_lists = self.references.get().and(self.lengths.get()).is_some();
        if self.is_open()
            && !has_lists
            && let Ok(records) = self.map_records(py, |record| record)
        {
            self.last_records.get_or_init(|| records);
        }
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
        self.close(_exception.py());
    }

    fn __len__(&self) -> PyResult<usize> {
        let open = self.handle.get()?;
        let records =
            open.only().map_or(0..open.archive().record_count(), |only| only.records.clone());
        Ok((records.end - records.start) as usize)
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyIterator>> {
        self.references(py)?.try_iter()
    }

    fn __contains__(&self, name: &Bound<PyAny>) -> PyResult<bool> {
        let open = self.handle.get()?;
        let Ok(name) = arguments::record_name(name) else { return Ok(false) };
        match open.sample().record(name) {
            Err(Error::UnknownRecord(_)) => Ok(false),
            Err(Error::RepeatedName { .. }) => Ok(true),
            found => open.check(found).map(|_| true),
        }
    }

    fn __getitem__(this: &Bound<Self>, name: &Bound<PyAny>) -> PyResult<Record> {
        let handle = this.get().handle.clone();
        let record = handle.get()?.record(name)?.get().0.clone();
        let key = arguments::record_name(name)?.into_owned();
        Ok(Record { archive: this.clone().into_any().unbind(), handle, key, record })
    }

    fn __repr__(&self) -> String {
        let name = match &*self.place {
            Place::Path { absolute, .. } => format!("{absolute:?}"),
            place => format!("{:?}", place.name()),
        };
        let only = self.handle.get().ok().and_then(|open| Some(open.only()?.name.clone()));
        let only = only.map(|name| format!(", sample {}", Escaped(&name))).unwrap_or_default();
        format!("<{}grax.Archive {name}{only}>", if self.closed() { "closed " } else { "" })
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let open = self.handle.get()?;
        let Some(only) = open.only() else {
            let arguments = (self.place.argument(py)?, self.memory);
            let fingerprint = open.archive().index().fingerprint();
            return (py.get_type::<Self>(), arguments, fingerprint).into_pyobject(py);
        };
        let whole = Self::with(open.limited_to(py, None)?, self.place.clone(), self.memory);
        let name = match open.archive().file(&only.name) {
            Ok(file) if file == *only => arguments::string(py, &only.name)?.into_any(),
            _ => whole.files(py)?.get_item(only.number() as usize)?,
        };
        let call = py.import("operator")?.call_method1("methodcaller", ("sample", name))?;
        (call, (whole,)).into_pyobject(py)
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

impl Archive {
    fn with(open: Open, place: Arc<Place>, memory: Option<u64>) -> Self {
        let (last_records, references, lengths, files) = Default::default();
        Self { handle: Handle::new(open), place, memory, last_records, references, lengths, files }
    }

    /// What `take` makes of each record, also once it is closed.
    fn map_records<T: Send>(&self, py: Python, take: fn(grax::Record) -> T) -> PyResult<Vec<T>> {
        if let Some(records) = self.last_records.get() {
            return Ok(records.iter().cloned().map(take).collect());
        }
        let open = self.handle.get()?;
        open.run(py, |_| open.sample().records().map(|record| record.map(take)).collect())
    }
}

/// A list that is made once, so that `archive.lengths[i]` is cheap in a loop.
fn list<'py>(
    py: Python<'py>,
    slot: &OnceLock<Py<PyList>>,
    make: impl FnOnce() -> PyResult<Bound<'py, PyList>>,
) -> PyResult<Bound<'py, PyList>> {
    if let Some(list) = slot.get() {
        return Ok(list.bind(py).clone());
    }
    // This releases the GIL, and so must not run inside the lock.
    let list = make()?.unbind();
    Ok(slot.get_or_init(|| list).bind(py).clone())
}

fn names(py: Python<'_>, names: Vec<Vec<u8>>) -> PyResult<Bound<'_, PyList>> {
    let names = py.detach(|| distinct_names(&names));
    let strings = names.iter().map(|name| arguments::string(py, name));
    PyList::new(py, strings.collect::<PyResult<Vec<_>>>()?)
}
