//! What `grax.open` takes: a path, a URL or a file object.

use std::io;
use std::path::{self, PathBuf};

use grax::{Archive, OpenOptions, Source};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBytes, PyString};

use crate::{arguments, error, gil};

pub(crate) enum Place {
    /// As it was given, and as it holds in any folder.
    Path {
        given: PathBuf,
        absolute: PathBuf,
    },
    Url(String),
    File(Py<PyAny>),
}

impl Place {
    pub(crate) fn of(value: &Bound<PyAny>) -> PyResult<Self> {
        let is_path = value.is_instance_of::<PyString>()
            || value.is_instance_of::<PyBytes>()
            || value.hasattr("__fspath__")?;
        if !is_path && value.hasattr("read")? {
            return Ok(Self::File(value.clone().unbind()));
        } else if !is_path {
            return Err(error::wrong_type(
                "a path",
                "a str or os.PathLike, or a binary file",
                value,
            ));
        }
        let given = arguments::path(value)?;
        Ok(match grax::is_url(&given) {
            true => Self::Url(given.to_string_lossy().into()),
            // An empty path has none, and fails as a missing file does.
            false => Self::Path { absolute: path::absolute(&given).unwrap_or_default(), given },
        })
    }

    /// What messages call it, which has no secret.
    pub(crate) fn name(&self) -> String {
        match self {
            Self::Path { given, .. } => grax::cli::shown(given),
            Self::Url(url) => grax::cli::shown(url.as_ref()),
            Self::File(_) => "the file object".into(),
        }
    }

    /// What opens it again, in any process.
    pub(crate) fn argument<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        Ok(match self {
            Self::Path { absolute, .. } => absolute.as_os_str().into_pyobject(py)?.into_any(),
            Self::Url(url) => url.into_pyobject(py)?.into_any(),
            Self::File(file) => file.bind(py).clone(),
        })
    }

    pub(crate) fn open(&self, py: Python, options: OpenOptions) -> PyResult<Archive> {
        let archive = match self {
            // Nothing is shared yet, and a pipe may stall: a fork has no reason to wait for this.
            Self::Path { given, .. } => py.detach(|| options.open(given)),
            Self::Url(url) => py.detach(|| options.open(url)),
            Self::File(file) => {
                let ranges = py.import("grax._ranges")?.call_method1("Ranges", (file,))?;
                let source =
                    File { size: ranges.getattr("size")?.extract()?, ranges: ranges.unbind() };
                gil::released_always(py, || options.open_source(source))
            }
        };
        archive.map_err(|error| {
            error::raise(error, |error| match (self, &error) {
                // It has the name.
                (Self::Url(_), grax::Error::Io(_)) => error.to_string(),
                _ => format!("{}: {error}", self.name()),
            })
        })
    }
}

/// A `grax._ranges.Ranges`.
struct File {
    ranges: Py<PyAny>,
    size: u64,
}

impl Source for File {
    fn size(&self) -> io::Result<u64> {
        Ok(self.size)
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        let read = |py: Python| -> PyResult<PyBackedBytes> {
            Ok(self.ranges.bind(py).call_method1("read", (offset, buffer.len()))?.extract()?)
        };
        let bytes = Python::try_attach(read).ok_or_else(|| io::Error::other("Python is ending"))?;
        match bytes.map_err(io::Error::other)? {
            bytes if bytes.len() == buffer.len() => buffer.copy_from_slice(&bytes),
            _ => return Err(io::Error::other("the file object has shrunk since it was opened")),
        }
        Ok(())
    }
}
