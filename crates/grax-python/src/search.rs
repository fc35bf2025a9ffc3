//! `Archive.grep` and `Archive.locate`.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use grax::InputFile;
use grax::search::{Error, Found, Lazy, Matching, Motif, Options, Pattern, Query, Syntax};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList, PyMapping, PyString};

use crate::handle::Open;
use crate::{arguments, error};

/// How long Ctrl-C may have to wait.
const PATIENCE: Duration = Duration::from_millis(50);

/// The next item, with other threads and signals served meanwhile.
fn next<T: Send>(py: Python, open: &Open, lazy: &mut Lazy<T>) -> PyResult<Option<T>> {
    // A reader that is ahead of nothing need not give up the GIL.
    let mut is_ready = lazy.wait(Duration::ZERO);
    while !is_ready {
        is_ready = py.detach(|| lazy.wait(PATIENCE));
        py.check_signals()?;
    }
    lazy.next().transpose().or_else(|error| match error {
        Error::Archive(error) => open.check(Err(error)),
        error => Err(error::plain(error)),
    })
}

fn warn(py: Python, message: Option<&str>) -> PyResult<()> {
    let Some(message) = message else { return Ok(()) };
    let kind = py.import("grax._errors")?.getattr("InputWarning")?;
    py.import("warnings")?.call_method1("warn", (message, kind)).map(drop)
}

fn chosen(py: Python, open: &Open, files: Option<&Bound<PyAny>>) -> PyResult<Vec<InputFile>> {
    let names = files.map(arguments::file_names).transpose()?;
    open.run(py, |_| open.files(names))
}

/// One pattern, or each of several.
fn each<'py>(patterns: &Bound<'py, PyAny>) -> PyResult<Vec<Bound<'py, PyAny>>> {
    match patterns.is_instance_of::<PyString>() || patterns.is_instance_of::<PyBytes>() {
        true => Ok(vec![patterns.clone()]),
        false => {
            let wrong = |_| error::wrong_type("a pattern", "a str, or a list of them", patterns);
            patterns.try_iter().map_err(wrong)?.collect()
        }
    }
}

fn bytes(pattern: &Bound<PyAny>) -> PyResult<Vec<u8>> {
    let wrong = |_| error::wrong_type("a pattern", "a str", pattern);
    Ok(arguments::name(pattern).map_err(wrong)?.into())
}

/// The lines of `Archive.grep`. The search runs on other threads, a little ahead.
#[pyclass(module = "grax._grax")]
pub(crate) struct Matches {
    open: Open,
    /// Python's own borrow keeps threads apart, but a class must be `Sync`.
    lazy: Mutex<Lazy<Found>>,
    gives_bytes: bool,
    kind: Py<PyAny>,
}

#[pymethods]
impl Matches {
    fn __iter__(this: PyRef<Self>) -> PyRef<Self> {
        this
    }

    fn __next__<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let lazy = self.lazy.get_mut().unwrap_or_else(PoisonError::into_inner);
        while let Some(found) = next(py, &self.open, lazy)? {
            match found {
                Found::Line { file, number, line, .. } => {
                    let line = match self.gives_bytes {
                        true => PyBytes::new(py, &line).into_any(),
                        false => arguments::string(py, &line)?.into_any(),
                    };
                    let fields = (arguments::string(py, &file)?, number, line);
                    return self.kind.bind(py).call1(fields).map(Some);
                }
                Found::Notice(message) => warn(py, Some(&message))?,
                _ => {}
            }
        }
        Ok(None)
    }
}

pub(crate) fn grep(
    open: Open,
    pattern: &Bound<PyAny>,
    files: Option<&Bound<PyAny>>,
    mut syntax: Syntax,
    options: Options,
) -> PyResult<Matches> {
    let (py, patterns) = (pattern.py(), each(pattern)?);
    // As in `re`, a `str` sees characters.
    let gives_bytes = patterns.iter().any(|pattern| pattern.is_instance_of::<PyBytes>());
    syntax.unicode = !gives_bytes;
    let patterns = patterns.iter().map(bytes).collect::<PyResult<Vec<_>>>()?;
    let pattern = Pattern::new(&patterns, syntax).map_err(error::plain)?;
    warn(py, pattern.warning())?;
    let (files, kind) = (chosen(py, &open, files)?, py.import("grax._results")?.getattr("Match")?);
    let lazy = grax::search::matches(open.clone(), files, pattern, options).into();
    Ok(Matches { open, lazy, gives_bytes, kind: kind.unbind() })
}

pub(crate) fn matching(
    mismatches: i64,
    degenerate: bool,
    forward_only: bool,
) -> PyResult<Matching> {
    let mut matching = Matching::default();
    matching.mismatches = usize::try_from(mismatches)
        .map_err(|_| PyValueError::new_err("mismatches cannot be negative"))?;
    (matching.degenerate, matching.forward_only) = (degenerate, forward_only);
    Ok(matching)
}

pub(crate) fn query(
    patterns: Option<&Bound<PyAny>>,
    pair: Option<&Bound<PyAny>>,
    max_length: u64,
    matching: Matching,
) -> PyResult<Query> {
    let motifs = |given: &Bound<PyAny>| {
        let is_named = given.cast::<PyMapping>().is_ok();
        let motif = |item: &Bound<PyAny>| match is_named {
            true => Ok(Motif::named(arguments::record_name(item)?, bytes(&given.get_item(item)?)?)),
            false => bytes(item).map(Motif::new),
        };
        each(given)?.iter().map(motif).collect::<PyResult<Vec<_>>>()
    };
    match (patterns, pair) {
        (Some(patterns), None) => Query::new(&motifs(patterns)?, matching),
        (None, Some(pair)) => match <[Motif; 2]>::try_from(motifs(pair)?) {
            Ok([forward, reverse]) => Query::pair(forward, reverse, max_length, matching),
            Err(_) => return Err(PyValueError::new_err("a pair is two primers")),
        },
        _ => return Err(PyValueError::new_err("give either patterns or a pair")),
    }
    .map_err(error::plain)
}

pub(crate) fn locate<'py>(
    py: Python<'py>,
    open: &Open,
    query: Query,
    files: Option<&Bound<PyAny>>,
) -> PyResult<Bound<'py, PyList>> {
    warn(py, query.warning())?;
    let (hits, kind) = (PyList::empty(py), py.import("grax._results")?.getattr("Hit")?);
    let mut lazy = grax::search::hits(open.clone(), chosen(py, open, files)?, query);
    while let Some(hit) = next(py, open, &mut lazy)? {
        // A sample's names need no file.
        let plain = open.only().and_then(|_| open.archive().record(&hit.name).ok());
        let plain =
            plain.map(|record| record.name).filter(|name| open.sample().record(name).is_ok());
        let [name, pattern, file, bases] =
            [plain.as_deref().unwrap_or(&hit.name), &hit.pattern, &hit.file, &hit.bases]
                .map(|text| arguments::string(py, text));
        let strand = if hit.is_forward { "+" } else { "-" };
        let fields = (name?, hit.start, hit.end, pattern?, hit.mismatches, strand, file?, bases?);
        hits.append(kind.call1(fields)?)?;
    }
    Ok(hits)
}
