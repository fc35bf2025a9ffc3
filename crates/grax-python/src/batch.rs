//! The calls that take and return numpy arrays. `grax._arrays` makes their arguments regular.

use grax::{Record, Windows};
use numpy::{PyArrayDyn, PyArrayMethods, PyUntypedArrayMethods};
use pyo3::call::PyCallArgs;
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyInt, PyList};

use crate::handle::{Found, Open};
use crate::{arguments, slice};

/// About how many bytes in a row take as long to read as going to a random place.
const JUMP: usize = 64;
const RECENT_NAMES: usize = 1 << 14;

pub(crate) type Bytes<'py> = Bound<'py, PyArrayDyn<u8>>;

/// Calls a function of `grax._arrays`. Without numpy this raises, where the `numpy` crate would panic.
fn arrays<'py>(
    py: Python<'py>,
    function: &str,
    args: impl PyCallArgs<'py>,
) -> PyResult<Bound<'py, PyAny>> {
    static MODULE: PyOnceLock<Py<PyModule>> = PyOnceLock::new();
    // No lock is held during the import, which lets other threads run and fork.
    let module = match MODULE.get(py) {
        Some(module) => module,
        None => {
            let module = py.import("grax._arrays")?.unbind();
            MODULE.get_or_init(py, || module)
        }
    };
    module.bind(py).call_method1(function, args)
}

pub(crate) fn fetch_many<'py>(
    open: &Open,
    names: &Bound<'py, PyAny>,
    starts: &Bound<'py, PyAny>,
    length: &Bound<'py, PyAny>,
    strands: Option<&Bound<'py, PyAny>>,
    pad: Option<&Bound<'py, PyAny>>,
) -> PyResult<Bytes<'py>> {
    let py = names.py();
    let length = arguments::bounded("length", length, 0, isize::MAX as u64)?;
    let pad = pad.map(pad_byte).transpose()?;
    let starts = match plain_integers(starts) {
        Some(starts) => starts,
        None => arrays(py, "starts", (starts,))?.cast_into::<PyArrayDyn<i64>>()?.to_vec()?,
    };
    let column = |what: &str, values: &Bound<'py, PyAny>| -> PyResult<Bound<'py, PyList>> {
        Ok(arrays(py, "column", (what, values, starts.len()))?.cast_into()?)
    };
    let names = column("names", names)?;
    let strands = strands.map(|strands| column("strands", strands)).transpose()?;
    let (mut windows, mut recent) = (Windows::new(length), Recent::new(starts.len()));
    for (row, &start) in starts.iter().enumerate() {
        let name = names.get_item(row)?;
        let found = recent.record(open, &name)?;
        let is_minus = strands.as_ref().map_or(Ok(false), |all| is_minus(&all.get_item(row)?))?;
        if let Some(pad) = pad {
            windows.push_padded(found, start, is_minus, pad);
            continue;
        }
        let place = |cause: &dyn std::fmt::Display| {
            format!("window {row}, of {name:?}: {cause}; pad='N' fills what a record lacks")
        };
        let start = u64::try_from(start).map_err(|_| {
            PyValueError::new_err(place(&format_args!("start out of range ({start})")))
        })?;
        let added = windows.push(found, start, is_minus);
        added.map_err(|error| PyIndexError::new_err(place(&error)))?;
    }
    let rows: Bytes = arrays(py, "empty", ((starts.len(), length),))?.cast_into()?;
    let mut writable = rows.try_readwrite()?;
    let bytes = writable.as_slice_mut()?;
    let work = bytes.len().saturating_add(starts.len() * JUMP);
    open.read(py, work, || open.archive().extract_windows(&windows, bytes))?;
    drop(writable);
    Ok(rows)
}

fn pad_byte(pad: &Bound<PyAny>) -> PyResult<u8> {
    match (arguments::name(pad).as_deref(), pad.is_instance_of::<PyBool>()) {
        (Ok(&[byte]), _) => Some(byte),
        (Err(_), false) => pad.extract().ok(),
        _ => None,
    }
    .ok_or_else(|| PyValueError::new_err(format!("pad must be one letter or byte, not {pad:?}")))
}

/// A list of Python's own integers. numpy takes several times as long, and other threads wait.
fn plain_integers(values: &Bound<PyAny>) -> Option<Vec<i64>> {
    let list = values.cast_exact::<PyList>().ok()?;
    list.iter().map(|value| value.cast_exact::<PyInt>().ok()?.extract().ok()).collect()
}

/// The records of a batch's names, by their address. A column mostly repeats the same few objects.
struct Recent<'py>(Vec<Option<(Bound<'py, PyAny>, Bound<'py, Found>)>>);

impl<'py> Recent<'py> {
    fn new(windows: usize) -> Self {
        Self(vec![None; windows.min(RECENT_NAMES).next_power_of_two()])
    }

    fn record(&mut self, open: &Open, name: &Bound<'py, PyAny>) -> PyResult<&Record> {
        // Objects are aligned to 16 bytes.
        let place = (name.as_ptr().addr() / 16) & (self.0.len() - 1);
        let slot = &mut self.0[place];
        let entry = match slot.take() {
            Some(entry) if entry.0.is(name) => entry,
            _ => (name.clone(), open.record(name)?),
        };
        Ok(&slot.insert(entry).1.get().0)
    }
}

fn is_minus(strand: &Bound<PyAny>) -> PyResult<bool> {
    let py = strand.py();
    // Python has one object for each of these, so comparing addresses nearly always decides.
    if strand.is(intern!(py, "+")) {
        return Ok(false);
    } else if strand.is(intern!(py, "-")) {
        return Ok(true);
    }
    // Nobody could tell which strand `True` is.
    let number = strand.extract::<i8>().ok().filter(|_| !strand.is_instance_of::<PyBool>());
    match (number, number.map_or_else(|| arguments::name(strand).ok(), |_| None).as_deref()) {
        (Some(1), _) | (_, Some(b"+" | b".")) => Ok(false),
        (Some(-1), _) | (_, Some(b"-")) => Ok(true),
        _ => Err(PyValueError::new_err(format!(
            "a strand must be '+', '-', '.', 1 or -1, not {strand:?}"
        ))),
    }
}

pub(crate) fn take<'py>(open: &Open, positions: &Bound<'py, PyAny>) -> PyResult<Bytes<'py>> {
    let (py, index) = (positions.py(), open.archive().index());
    let positions: Bound<PyArrayDyn<i64>> =
        arrays(py, "integers", ("positions", positions))?.cast_into()?;
    let answers: Bytes = arrays(py, "empty", (positions.shape(),))?.cast_into()?;
    let (readable, mut writable) = (positions.try_readonly()?, answers.try_readwrite()?);
    let (positions, bytes) = (readable.as_slice()?, writable.as_slice_mut()?);
    let (first, length) = open.text();
    // A position before the start wraps around to one past the end.
    let from_start =
        |position: i64| (position as u64).wrapping_add(length & (position >> 63) as u64);
    let result = open.read(py, positions.len().saturating_mul(JUMP), || {
        let in_index = |position: u64| if position < length { first + position } else { u64::MAX };
        index.gather(positions, |&position| in_index(from_start(position)), bytes)
    });
    if result.is_err()
        && let Some(&position) = positions.iter().find(|&&position| from_start(position) >= length)
    {
        return Err(slice::out_of_range(position.into(), length));
    }
    result?;
    drop(writable);
    Ok(answers)
}
