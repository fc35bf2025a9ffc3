//! Names, numbers and sizes from Python, and text back to it.

use std::borrow::Cow;
use std::path::PathBuf;

use pyo3::exceptions::{PyOverflowError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyString};

use crate::error::wrong_type;

/// The bytes of a name. It is the inverse of [`string`].
pub(crate) fn name<'a>(value: &'a Bound<PyAny>) -> PyResult<Cow<'a, [u8]>> {
    if let Ok(bytes) = value.cast::<PyBytes>() {
        return Ok(bytes.as_bytes().into());
    }
    let text = value.cast::<PyString>().map_err(|_| wrong_type("a name", "a str", value))?;
    Ok(match text.to_cow() {
        Ok(text) => text.into_owned().into_bytes().into(),
        Err(_) => {
            let bytes = text.call_method1("encode", ("utf-8", "surrogateescape"))?;
            bytes.cast::<PyBytes>()?.as_bytes().to_vec().into()
        }
    })
}

/// The name of a record, which may be an integer, as pandas reads the chromosomes 1 to 22.
pub(crate) fn record_name<'a>(value: &'a Bound<PyAny>) -> PyResult<Cow<'a, [u8]>> {
    name(value).or_else(|error| match value.extract::<i128>() {
        Ok(number) if !value.is_instance_of::<PyBool>() => {
            Ok(number.to_string().into_bytes().into())
        }
        _ => Err(error),
    })
}

/// The name of an input file, which may also be a path.
pub(crate) fn file_name(value: &Bound<PyAny>) -> PyResult<Vec<u8>> {
    match value.hasattr("__fspath__")? {
        true => Ok(name(&value.call_method0("__fspath__")?)?.into()),
        false => Ok(record_name(value)?.into()),
    }
}

/// One such name or several.
pub(crate) fn file_names(value: &Bound<PyAny>) -> PyResult<Vec<Vec<u8>>> {
    file_name(value).map(|name| vec![name]).or_else(|error| {
        value.try_iter().map_err(|_| error)?.map(|name| file_name(&name?)).collect()
    })
}

/// Bytes as a `str`. What is not UTF-8 becomes surrogates, as in Python's file names.
pub(crate) fn string<'py>(py: Python<'py>, bytes: &[u8]) -> PyResult<Bound<'py, PyString>> {
    PyString::from_bytes(py, bytes).or_else(|_| {
        let bytes = PyBytes::new(py, bytes);
        PyString::from_encoded_object(&bytes, Some(c"utf-8"), Some(c"surrogateescape"))
    })
}

/// Any integer. One that is beyond 128 bits is as far out of range as the last that is not.
pub(crate) fn integer(what: &str, value: &Bound<PyAny>) -> PyResult<i128> {
    match value.extract::<i64>() {
        Ok(number) => Ok(number.into()),
        Err(error) if error.is_instance_of::<PyOverflowError>(value.py()) => {
            let limit = if value.lt(0)? { -i128::MAX } else { i128::MAX };
            Ok(value.extract().unwrap_or(limit))
        }
        Err(_) => Err(wrong_type(what, "an integer", value)),
    }
}

/// An integer from `least` to `most`.
pub(crate) fn bounded(what: &str, value: &Bound<PyAny>, least: u64, most: u64) -> PyResult<u64> {
    let number = u64::try_from(integer(what, value)?).ok();
    number.filter(|number| (least..=most).contains(number)).ok_or_else(|| {
        PyValueError::new_err(format!("{what} must be from {least} to {most}, not {value}"))
    })
}

/// A number of bytes, or a SIZE of the command such as `"512K"`.
pub(crate) fn size(what: &str, value: &Bound<PyAny>) -> PyResult<u64> {
    match value.cast::<PyString>() {
        Ok(text) => grax::cli::size(&text.to_cow()?)
            .map_err(|cause| PyValueError::new_err(format!("{what}={value:?}: {cause}"))),
        Err(_) => bounded(what, value, 0, u64::MAX),
    }
}

/// A path to build from or to write, which a URL cannot be.
pub(crate) fn local_path(value: &Bound<PyAny>) -> PyResult<PathBuf> {
    let path = path(value)?;
    match grax::is_url(&path) {
        true => Err(PyValueError::new_err(format!(
            "{} is a URL, and can only be opened for reading; use a local copy",
            grax::cli::shown(&path)
        ))),
        false => Ok(path),
    }
}

/// Whatever Python's own `open` takes as a path.
pub(crate) fn path(value: &Bound<PyAny>) -> PyResult<PathBuf> {
    let os = value.py().import("os")?;
    let text = os.call_method1("fsdecode", (value,));
    let text = text.map_err(|_| wrong_type("a path", "a str or os.PathLike", value))?;
    if os.call_method1("fsencode", (&text,))?.contains(0)? {
        return Err(PyValueError::new_err("a path cannot have a null byte"));
    }
    text.extract()
}
