//! Which exception each error of the libraries becomes.

use std::io::{self, ErrorKind};

use pyo3::exceptions::{PyIndexError, PyKeyError, PyMemoryError, PyValueError};
use pyo3::prelude::*;

pyo3::import_exception!(grax._errors, Error);
pyo3::import_exception!(grax._errors, UnknownNumberError);
pyo3::import_exception!(grax._errors, WrongTypeError);

/// Makes an exception of a message.
type Raise = Box<dyn FnOnce(String) -> PyErr>;

/// The exception for an error, with this `message` unless a file object has raised it.
pub(crate) fn raise(error: grax::Error, message: impl FnOnce(grax::Error) -> String) -> PyErr {
    match error {
        grax::Error::Io(error) if error.get_ref().is_some_and(|e| e.is::<PyErr>()) => error.into(),
        error => of_kind(&error)(message(error)),
    }
}

/// The exception for an error whose own message is whole.
pub(crate) fn plain(error: impl Into<grax::Error>) -> PyErr {
    raise(error.into(), |error| error.to_string())
}

fn of_kind(error: &grax::Error) -> Raise {
    use grax::ErrorKind::*;
    match (error.kind(), error.io_error()) {
        (_, Some(error)) => of_io(error),
        (UnknownName | AmbiguousName, _) => Box::new(PyKeyError::new_err),
        (OutOfRange, _) => Box::new(PyIndexError::new_err),
        (OutOfMemory, _) => Box::new(PyMemoryError::new_err),
        (InvalidArgument, _) => Box::new(PyValueError::new_err),
        _ => Box::new(Error::new_err),
    }
}

/// What the system refuses is an `OSError`. What is wrong with a file's content is not.
fn of_io(error: &io::Error) -> Raise {
    use ErrorKind::{InvalidData, InvalidInput, Other, UnexpectedEof};
    let (kind, errno) = (error.kind(), error.raw_os_error().filter(|_| cfg!(unix)));
    if errno.is_none() && matches!(kind, InvalidData | InvalidInput | Other | UnexpectedEof) {
        return Box::new(Error::new_err);
    }
    Box::new(move |message| {
        let error = PyErr::from(io::Error::new(kind, message));
        Python::attach(|py| error.value(py).setattr("errno", errno)).err().unwrap_or(error)
    })
}

/// `what` must be `expected`, and `value` is not.
pub(crate) fn wrong_type(what: &str, expected: &str, value: &Bound<PyAny>) -> PyErr {
    match value.get_type().name() {
        Ok(found) => WrongTypeError::new_err(format!("{what} must be {expected}, not {found}")),
        Err(error) => error,
    }
}

/// The error of looking `name` up. One for a number is also the error that its type once was.
pub(crate) fn of_name(error: PyErr, name: &Bound<PyAny>) -> PyErr {
    let (py, is_number) = (name.py(), name.hasattr("__index__").unwrap_or(false));
    match error.value(py).getattr("args").and_then(|args| args.get_item(0)) {
        Ok(message) if is_number && error.is_instance_of::<PyKeyError>(py) => {
            UnknownNumberError::new_err(message.unbind())
        }
        _ => error,
    }
}
